"""Simulate the level and power of every test, into results/calibration/."""

import os

import pandas as pd
from joblib import Parallel, delayed
from tqdm.auto import tqdm

from benchmarks.chapters import RESULTS, chosen_chapters, record_commit

os.environ["TQDM_DISABLE"] = "1"  # for the workers: one bar for a chapter is enough
folder = RESULTS / "calibration"
folder.mkdir(parents=True, exist_ok=True)
for name, chapter in chosen_chapters("benchmarks.calibration", __doc__).items():
    studies = list(chapter.studies())
    workers = Parallel(n_jobs=-1, return_as="generator", batch_size=1)
    rows = tqdm(workers(delayed(study.run)() for study in studies), name, len(studies))
    pd.DataFrame(rows).to_csv(folder / f"{name}.csv", index=False)
    record_commit(f"calibration/{name}.csv")
