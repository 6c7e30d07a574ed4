"""Fail if the library differs from what the notebooks export. Changes nothing in the checkout."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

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
    if stale:
        sys.exit(f"Out of step with the notebooks (run `make export`): {', '.join(stale)}")
    print(f"All {len(fresh)} modules match their notebooks.")


if __name__ == "__main__":
    main()
