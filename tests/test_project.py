import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import survgof as sg

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_readme_prints_what_it_shows(capsys):
    code, shown = re.search(r"```python\n(.*?)```\s+```text\n(.*?)```", README, flags=re.S).groups()
    exec(code, {})
    assert capsys.readouterr().out.split() == shown.split()


def test_the_readmes_links_exist():
    targets = re.findall(r"\]\(([^)#]+)", README)
    assert len(targets) > 10
    assert [target for target in targets if not (ROOT / target).exists()] == []


def test_the_readmes_figures_are_those_of_the_results():
    results = ROOT / "benchmarks" / "results"
    studies = pd.concat(map(pd.read_csv, results.glob("calibration/*.csv"))).fillna({"options": ""})
    advised = ~studies.options.str.contains("observed|asymptotic|lambda_")
    level = studies[
        studies.truth.isna() & studies.test.str.endswith(("_test", "diagnose")) & advised
    ]
    outside = level[~level.at_5.between(0.035, 0.065)]
    silent = outside.at_5[outside.warned <= outside.tested / 2]
    tables = level.query("test == 'divergence_test' and n == 300 and options == ''").at_5
    speed = pd.read_csv(results / "speed.csv").drop_duplicates("work").set_index("work")
    small, large = (speed.loc[f"Weibull fit and Y², {x}"] for x in ("lung", "a million rows"))
    edf = speed.loc["edf_test, Weibull, lung, 999 resamples"]
    claims = [
        f"in {len(level) - len(outside)} of {len(level)} simulated designs",
        f"In {len(outside) - len(silent)} of the others",
        f"the other {len(silent)} lie between {silent.min():.1%} and {silent.max():.1%}",
        f"in {tables.min():.0%} of samples, or {tables.max():.0%}",
        f"{1000 * small.ours:.0f} ms on the lung data and {large.ours:.2f} s on a million rows",
        f"{1 / small.ratio:.0f} and {1 / large.ratio:.0f} times as fast",
        f"{1000 * edf.ours:.0f} ms, about {round(1 / edf.ratio, -1):.0f} times as fast",
    ]
    assert [claim for claim in claims if claim not in " ".join(README.split())] == []


def test_the_citation_has_the_version():
    assert f"\nversion: {sg.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


def test_importing_the_package_loads_nothing_heavy():
    heavy = ("matplotlib", "scipy.stats", "formulaic", "statsmodels", "joblib", "nbdev", "fastcore")
    code = f"import sys, survgof; print([name for name in {heavy} if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_the_wheel_runs_the_demo_outside_the_checkout(tmp_path):
    pytest.importorskip("build")
    source = tmp_path / "source"
    shutil.copytree(ROOT / "survgof", source / "survgof")
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = [
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--no-isolation",
        "--outdir",
        tmp_path,
        source,
    ]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    assert (tmp_path / "site/survgof/py.typed").exists()

    # None in sys.modules makes an import fail, as if the package were not installed.
    code = (
        "import runpy, sys\n"
        "sys.modules.update(dict.fromkeys(['nbdev', 'fastcore', 'lifelines']))\n"
        "import survgof\n"
        "print(survgof.__file__)\n"
        "runpy.run_module('survgof', run_name='__main__')"
    )
    shown = subprocess.check_output(
        [sys.executable, "-c", code, "--example", "lung"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        text=True,
    )
    assert shown.startswith(str(tmp_path / "site"))
    assert "no evidence against weibull" in shown
