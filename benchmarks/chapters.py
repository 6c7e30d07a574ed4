"""Find the modules of a study, and record where its results came from."""

import argparse
import importlib
import json
import pkgutil
import subprocess
from pathlib import Path
from types import ModuleType

RESULTS = Path(__file__).parent / "results"


def chosen_chapters(package: str, description: str | None) -> dict[str, ModuleType]:
    """The modules of `package` that the command line names, or all of them."""
    found = pkgutil.iter_modules(importlib.import_module(package).__path__)
    names = [module.name for module in found if not module.name.startswith("_")]
    parser = argparse.ArgumentParser(prog=f"python -m {package}", description=description)
    parser.add_argument("chapters", nargs="*", help=f"any of {', '.join(names)}; default all")
    chosen = parser.parse_args().chapters or names
    if unknown := set(chosen) - set(names):
        parser.error(f"no such chapter: {', '.join(sorted(unknown))}")
    return {name: importlib.import_module(f"{package}.{name}") for name in chosen}


def record_commit(name: str) -> None:
    """Note in results/commits.json the last commit to change the library behind this file."""

    def git(*arguments: str) -> str:
        command = ["git", *arguments, "--", "survgof"]
        return subprocess.check_output(command, cwd=RESULTS.parents[1], text=True).strip()

    commit = git("log", "-1", "--format=%h") + ", with changes" * bool(git("status", "--porcelain"))
    path = RESULTS / "commits.json"
    commits = json.loads(path.read_text()) if path.exists() else {}
    path.write_text(json.dumps(commits | {name: commit}, indent=2, sort_keys=True) + "\n")
