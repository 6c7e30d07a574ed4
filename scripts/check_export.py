"""Fail if the library or the reference is not what the notebooks export. Changes nothing."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from api_reference import site_files

ROOT = Path(__file__).resolve().parents[1]
NOT_EXPORTED = {"__init__.py", "__main__.py", "_modidx.py"}


def modules(root: Path) -> dict[Path, str]:
    """The text of each exported module under `root`."""
    return {
        path.relative_to(root): path.read_text(encoding="utf-8")
        for path in (root / "survgof").rglob("*.py")
        if path.name not in NOT_EXPORTED
    }


def main() -> None:
    """Export into a scratch folder and compare."""
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(ROOT / "nbs", Path(scratch, "nbs"))
        shutil.copy(ROOT / "settings.ini", scratch)
        subprocess.run([Path(sys.executable).with_name("nbdev_export")], cwd=scratch, check=True)
        fresh = modules(Path(scratch))
    current = modules(ROOT)
    stale = sorted(str(p) for p in fresh.keys() | current.keys() if fresh.get(p) != current.get(p))
    for path, text in site_files().items():
        if not (ROOT / path).exists() or (ROOT / path).read_text(encoding="utf-8") != text:
            stale.append(path)
    if stale:
        sys.exit(f"Out of step with the notebooks (run `make export`): {', '.join(stale)}")
    print(f"All {len(fresh)} modules match their notebooks.")


if __name__ == "__main__":
    main()
