"""Run notebooks top to bottom, each in a fresh Jupyter kernel."""

import argparse
import os
import sys
import time
from pathlib import Path

import nbformat
from joblib import Parallel, delayed
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

NOTEBOOKS = Path(__file__).resolve().parents[1] / "nbs"
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def run(path: Path, save: bool) -> bool:
    """Run one notebook, and say whether it passed."""
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(
        notebook,
        kernel_name="python3",
        record_timing=False,
        coalesce_streams=True,
        extra_arguments=["--log-level=ERROR"],
        resources={"metadata": {"path": path.parent}},
    )
    started = time.perf_counter()
    try:
        client.execute()
    except CellExecutionError as error:
        print(f"FAILED {os.path.relpath(path)}\n{error}", flush=True)
        return False
    # A stray warning would put the author's file paths on the site.
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                print(f"FAILED {os.path.relpath(path)} wrote to stderr:\n{output.text}", flush=True)
                return False
    if save:
        notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
        for cell in notebook.cells:
            cell.metadata = {}
        nbformat.write(notebook, path)
    print(f"ok {time.perf_counter() - started:5.1f} s  {os.path.relpath(path)}", flush=True)
    return True


def main() -> None:
    """Run the notebooks named on the command line, or all of them."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--save", action="store_true", help="write the outputs back")
    options = parser.parse_args()
    paths = options.paths or sorted(
        path for path in NOTEBOOKS.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts
    )
    os.environ["TQDM_DISABLE"] = "1"
    workers = Parallel(n_jobs=-1 if len(paths) > 1 else 1, batch_size=1)
    if not all(workers(delayed(run)(path, options.save) for path in paths)):
        sys.exit(1)


if __name__ == "__main__":
    main()
