"""Run notebooks top to bottom, each in a process of its own, and check or save their outputs."""

import argparse
import multiprocessing
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

NOTEBOOKS = Path(__file__).resolve().parents[1] / "nbs"
KERNEL = {"display_name": "python3", "language": "python", "name": "python3"}
SLOW_IMPORTS = ["survgof", "scipy.stats", "matplotlib.pyplot", "formulaic", "execnb.shell"]
SLOW_IMPORTS += ["matplotlib_inline.backend_inline", "pandas.io.formats.style", "joblib"]


def run_in_kernel(path: Path) -> nbformat.NotebookNode:
    """The notebook as Jupyter runs it."""
    return NotebookClient(
        nbformat.read(path, as_version=4),
        kernel_name="python3",
        record_timing=False,
        coalesce_streams=True,
        extra_arguments=["--log-level=ERROR"],
        resources={"metadata": {"path": path.parent}},
    ).execute()


def run_in_process(path: Path) -> nbformat.NotebookNode:
    """The notebook as nbdev_test runs it, which spares the seconds that a kernel takes to start."""
    from execnb.shell import CaptureShell

    notebook, shell = nbformat.read(path, as_version=4), CaptureShell()
    os.chdir(path.parent)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = shell.run(cell.source)
            if shell.exc:
                raise CellExecutionError(f"{cell.source}\n{shell.exc!r}", "", "")
    return notebook


def fault(saved: nbformat.NotebookNode, fresh: nbformat.NotebookNode) -> str | None:
    """What is wrong with the outputs, if anything."""
    for before, now in zip(saved.cells, fresh.cells, strict=True):
        for output in now.get("outputs", []):
            if output.get("name") == "stderr":  # it would put the author's file paths on the site
                return f"wrote to stderr:\n{''.join(output['text'])}"
            if not before.outputs:
                return f"has no saved output for this cell (run `make outputs`):\n{now.source}"
    return None


def save_clean(notebook: nbformat.NotebookNode, path: Path) -> None:
    """Save in the form that nbdev_clean leaves alone."""
    from nbdev.clean import clean_nb

    notebook.metadata = {"kernelspec": KERNEL}
    clean_nb(notebook)
    nbformat.write(nbformat.from_dict(notebook), path)


def run(path: Path, save: bool, in_kernel: bool) -> bool:
    """Run one notebook, and say whether it passed."""
    name, started = os.path.relpath(path), time.perf_counter()
    try:
        fresh = (run_in_kernel if in_kernel or path.parent == NOTEBOOKS else run_in_process)(path)
        problem = fault(fresh if save else nbformat.read(path, as_version=4), fresh)
    except CellExecutionError as error:
        problem = f"\n{error}"
    if problem:
        print(f"FAILED {name} {problem}", flush=True)
        return False
    if save:
        save_clean(fresh, path)
    print(f"ok {time.perf_counter() - started:5.1f} s  {name}", flush=True)
    return True


def main() -> None:
    """Run the named notebooks, or all. A check of all starts a kernel only for the front page."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--save", action="store_true", help="write the outputs back")
    options = parser.parse_args()
    paths = [path.resolve() for path in options.paths] or sorted(
        path for path in NOTEBOOKS.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts
    )
    os.environ["TQDM_DISABLE"] = "1"
    in_kernel = options.save or bool(options.paths)
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["__main__", *([] if in_kernel else SLOW_IMPORTS)])
    with ProcessPoolExecutor(mp_context=context, max_tasks_per_child=1) as workers:
        passed = list(workers.map(partial(run, save=options.save, in_kernel=in_kernel), paths))
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
