"""Render the site into _site/ from the notebooks' saved outputs, and check its links.

Quarto renders it if it is installed. Otherwise smalldocs does, from the same settings.
"""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

from nbdev.serve import proc_nbs

ROOT = Path(__file__).resolve().parents[1]


def keep_file_name(path: Path) -> None:
    """Drop nbdev's renaming of 1_name to name, which only one of the two renderers obeys."""
    notebook = json.loads(path.read_text(encoding="utf-8"))
    front = notebook["cells"][0]
    lines = "".join(front["source"]).splitlines(keepends=True)  # Quarto misreads a single string
    front["source"] = [line for line in lines if not line.startswith("output-file:")]
    path.write_text(json.dumps(notebook), encoding="utf-8")


def require_plain_titles() -> None:
    """Stop if a first cell has more than a title and a subtitle, since nbdev drops the rest."""
    for path in ROOT.glob("nbs/**/*.ipynb"):
        first = "".join(json.loads(path.read_text(encoding="utf-8"))["cells"][0]["source"])
        if ".ipynb_checkpoints" not in path.parts and re.search(r"(?m)^(?!# |>)\S", first):
            sys.exit(f"Move the text below the subtitle of {path.name} to a cell of its own.")


def main() -> None:
    """Process the notebooks with nbdev, render, and check."""
    require_plain_titles()
    folder = proc_nbs(force=True, n_workers=0)
    settings = (ROOT / "_quarto.yml").read_text(encoding="utf-8")
    for path in folder.rglob("*.ipynb"):
        keep_file_name(path)
        page = path.relative_to(folder)
        if not any(x.as_posix() in settings for x in (page, page.with_name("*.ipynb"))):
            sys.exit(f"Add {page} to the sidebar in _quarto.yml.")
    shutil.copy(ROOT / "nbs/source/_metadata.yml", folder / "source")  # nbdev passes it over

    smalldocs = Path(sys.executable).with_name("smalldocs")
    if shutil.which("quarto"):
        subprocess.run([smalldocs, "check", folder], check=True)
        subprocess.run(["quarto", "render", folder], check=True)
    else:
        subprocess.run([smalldocs, "render", "--quiet", "--strict", folder], check=True)
    shutil.rmtree(ROOT / "_site", ignore_errors=True)
    shutil.move(folder / "_site", ROOT / "_site")
    print("The site is in _site/index.html.")


if __name__ == "__main__":
    main()
