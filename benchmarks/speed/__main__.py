"""Measure speed beside the peers, into results/speed.csv (written only by a full run)."""

import json
import os
import platform
import sys
from importlib.metadata import version

import pandas as pd

from benchmarks.chapters import RESULTS, chosen_chapters, record_commit

rows = []
for chapter in chosen_chapters("benchmarks.speed", __doc__).values():
    for found in chapter.measure():
        ratio = found.ours / found.theirs
        rows.append({**found._asdict(), "ratio": ratio})
        missed = found.target is not None and ratio > found.target
        print(
            f"{found.work}: {found.ours:.3g} {found.unit}; {found.yardstick}: {found.theirs:.3g}; "
            f"ratio {ratio:.3g}, target {found.target}{' MISSED' if missed else ''}",
            flush=True,
        )

if len(sys.argv) == 1:
    pd.DataFrame(rows).to_csv(RESULTS / "speed.csv", index=False, float_format="%.4g")
    record_commit("speed.csv")
    machine = {
        "processor": platform.machine(),
        "cores": os.cpu_count(),
        "system": platform.system(),
    }
    machine["python"] = platform.python_version()
    packages = {
        name: version(name) for name in ("numpy", "scipy", "pandas", "lifelines", "surpyval")
    }
    (RESULTS / "speed_machine.json").write_text(json.dumps(machine | packages, indent=2) + "\n")
