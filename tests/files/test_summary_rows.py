"""Totals and means are left out or noted, and units that resemble them are kept."""

import io

import numpy as np
import pandas as pd
import pytest

import survgof as sg

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TIMES = [120, 340, 410, 560, 690, 720, 880, 950, 1030, 1150, 1310, 1525]


def read(rows, header="unit,time"):
    data = sg.read_table(io.StringIO("\n".join([header, *rows])), "time")
    return data.time.tolist(), " ".join(data.attrs["reading"]["notes"])


def units(times):
    return [f"U{j},{time}" for j, time in enumerate(times)]


FIRST_COLUMNS = {
    "a covariate with one gap": lambda n, rng: np.where(np.arange(n) == n // 2, "", "60"),
    "a covariate with gaps": lambda n, rng: rng.choice(["", "50", "60", "70"], n),
    "a lot named on its first row": lambda n, rng: [f"L{j}" * (j % 5 == 0) for j in range(n)],
    "levels named like statistics": lambda n, rng: np.resize(["min", "average", "max"], n),
    "serial numbers": lambda n, rng: [f"{rng.choice(['N', 'Std', 'Max'])}-{j}" for j in range(n)],
    "remarks": lambda n, rng: rng.choice(["total loss", "standby", *"abcdefgh"], n),
}


@pytest.mark.parametrize("kind", FIRST_COLUMNS)
@pytest.mark.parametrize("step", [1, -1])
def test_units_censored_together_are_not_taken_for_means(kind, step):
    rng = np.random.default_rng(0)
    for n in (8, 12, 20, 40, 150):
        times = np.sort(np.minimum(np.ceil(1000 * rng.weibull(2, n)), 700))[::step]
        table = pd.DataFrame({"x": FIRST_COLUMNS[kind](n, rng), "time": times})
        assert read(table.to_csv(index=False, header=False).splitlines())[0] == times.tolist()


def test_one_gap_beside_a_chance_sum_is_not_a_subtotal():
    assert read(["76,1", "64,13", "39,25", ",39", "72,63", "27,121"])[0] == [1, 13, 25, 39, 63, 121]


def test_a_row_that_was_counted_in_a_total_is_a_unit():
    assert read(["Ada,5", "Bo,7", "Cy,9", "Max Li,4", "Total,25"])[0] == [5, 7, 9, 4]


@pytest.mark.parametrize(
    "summaries",
    [["Subtotal,{sum}", "Average,{mean:.1f}"], ["{name} Average,{mean:.0f}"], ["Sum,{rounded}"]],
)
def test_summaries_of_each_block(summaries):
    rows = []
    for name, block in {"A": TIMES[:4], "B": TIMES[4:9], "C": TIMES[9:]}.items():
        figures = {"sum": sum(block), "mean": np.mean(block), "rounded": sum(block) + 2}
        rows += units(block) + [x.format(name=name, **figures) for x in summaries]
    times, notes = read(rows)
    assert times == TIMES and "as a total" in notes


def test_a_last_row_that_is_the_mean_is_kept_with_a_note():
    times, notes = read([*units(TIMES), f"Keskiarvo,{np.mean(TIMES):.1f}"])
    assert len(times) == 13 and "line 14, whose time is the mean" in notes


def test_a_last_row_that_is_a_weighted_total_is_kept_with_a_note():
    counts = np.arange(12) % 3 + 1
    rows = [f"{row},{count}" for row, count in zip(units(TIMES), counts, strict=True)]
    rows.append(f"Fleet,{counts @ TIMES},{counts.sum()}")
    assert "line 14, whose time is the weighted sum" in read(rows, "unit,time,qty")[1]


def test_subtotals_that_do_not_add_up_are_kept_with_a_note():
    rows = [*units(TIMES[:4]), "Subtotal,4100", *units(TIMES[4:8]), "Subtotal,9700"]
    assert "Kept lines 6, 11, labelled 'Subtotal'" in read(rows + units(TIMES[8:]))[1]


@pytest.mark.parametrize(
    "foot",
    [
        ["Count,12", "Mean,807", "StDev,412", "CV,0.51", "Range,1405"],
        ["Total hours,9685", "Failures,9", "MTBF,1076"],
        ["Total,9685", "Beta,1.6", "Eta,925"],
        ["Median life,800"],
        ["Total test time (h),21000"],
    ],
)
def test_the_foot_runs_from_a_summary_to_the_end(foot):
    assert read(units(TIMES) + foot)[0] == TIMES


@pytest.mark.parametrize("foot", [["Char. life,925"], ["Min,120", "Max,1525"], ["Fleet,9600"]])
def test_a_last_row_unlike_the_others_is_kept_with_a_note(foot):
    times, notes = read(units(TIMES) + foot)
    assert len(times) == len(TIMES + foot) and "is unlike those above" in notes


def test_a_unit_unlike_the_others_stays_above_the_foot():
    assert read([*units(TIMES), "spare,77", "Count,13"])[0] == [*TIMES, 77]


def test_a_row_just_below_a_total_is_kept_with_a_note():
    rows = [*(f"{time}," for time in TIMES), f"{sum(TIMES)},total", "1076,per failure"]
    assert "Kept line 15, below a total" in read(rows, "time,remark")[1]


@pytest.mark.parametrize("last", ["Mean", "Total"])
def test_statistics_that_hardly_move_the_summary_below_them_are_left_out(last):
    times = np.arange(500, 1500, 2).tolist()
    figure = {"Mean": np.mean(times), "Total": sum(times)}[last]
    assert read([*units(times), "Min,500", "Max,1498", f"{last},{figure}"])[0] == times


@pytest.mark.parametrize(("label", "figure"), [("Average", np.mean), ("Summa", np.sum)])
def test_summaries_of_blocks_with_many_ties(label, figure):
    blocks = [[120, 340, 700, 700, 700], [410, 700, 700, 700, 700], [700] * 5]
    rows = [row for block in blocks for row in (*units(block), f"{label},{figure(block)}")]
    assert read(rows)[0] == np.ravel(blocks).tolist()


def test_a_sorted_time_that_is_the_sum_of_the_smaller_ones_is_kept():
    times = [1, 1, 1, 2, 5, 6, 8, 9, 10, 14, 27, 84, 94, 105, 142, 277]
    assert read(map(str, times), "time")[0] == times
