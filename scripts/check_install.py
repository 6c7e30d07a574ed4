"""Install the committed project in clean environments, as users will, and try it there.

The wheel and a git URL each get the newest dependencies and run the README's example and the
command. The first, with the notebooks extra alone, also runs every guide and chapter. A third
environment gets the lowest versions that pyproject.toml allows, and runs pytest.
"""

import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TEST_TOOLS = ["pytest", "pytest-xdist", "hypothesis", "lifelines", "polars"]
TEST_TOOLS += ["openpyxl", "build", "setuptools>=77"]


def environment(folder: Path, *requirements: str | Path) -> Path:
    """The bin folder of a new virtual environment with these installed."""
    venv.create(folder, with_pip=True)
    subprocess.run([folder / "bin/pip", "install", "--quiet", *requirements], check=True)
    return folder / "bin"


def try_out(programs: Path) -> None:
    """Run the README's Python and the command, away from the checkout."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    code = "\n".join(re.findall(r"```python\n(.*?)```", readme, flags=re.S))
    code += "\nimport importlib.util\nassert not importlib.util.find_spec('nbdev')"
    subprocess.run([programs / "python", "-I", "-c", code], cwd=programs.parent, check=True)
    subprocess.run([programs / "survgof", "--example", "lung"], cwd=programs.parent, check=True)


def main() -> None:
    """Run the three checks."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lowest = [x.split(",")[0].replace(">=", "==") for x in project["dependencies"]]
    with tempfile.TemporaryDirectory() as name:
        scratch, clone = Path(name), Path(name, "clone")
        subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
        build = [sys.executable, "-m", "build", "--wheel", "--outdir", scratch, clone]
        subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
        (wheel,) = scratch.glob("*.whl")
        try_out(reader := environment(scratch / "wheel", f"{wheel}[notebooks]"))
        book = [page for page in clone.glob("nbs/**/*.ipynb") if "source" not in page.parts]
        subprocess.run([reader / "python", clone / "scripts/run_notebooks.py", *book], check=True)
        try_out(environment(scratch / "git", f"git+{ROOT.as_uri()}"))
        oldest = environment(scratch / "oldest", wheel, *lowest, *TEST_TOOLS)
        subprocess.run([oldest / "pytest", "--quiet", "-n", "auto"], cwd=clone, check=True)


if __name__ == "__main__":
    main()
