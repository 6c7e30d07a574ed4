"""Find the modules of a study, and the folder for its results."""

import argparse
import importlib
import pkgutil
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
