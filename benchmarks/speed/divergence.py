"""Life-table fits beside a binomial GLM, and the exposure form beside its own fit."""

from functools import partial

import numpy as np
import statsmodels.api as sm

import survgof as sg
from benchmarks.speed import Measurement, seconds


def measure():
    """A small table, its bootstrap, and a million exact times."""
    table = sg.LifeTable.from_frame(sg.datasets.load("weaning_table"))
    counts = np.column_stack([table.failures, table.at_risk - table.failures])
    design = np.vander((table.edges[1:] + table.edges[:-1]) / 2, 3)
    glm = seconds(lambda: sm.GLM(counts, design, sm.families.Binomial()).fit().deviance, 20)

    def quadratic(**options):
        fit = sg.fit_life_table(table, sg.divergence.logit_polynomial(2), lambda_=0)
        return sg.divergence_test(fit, **options)

    name = "Logit quadratic and divergence test, weaning table"
    yield Measurement(name, seconds(quadratic, 20), "statsmodels GLM", glm)
    resampled = seconds(partial(quadratic, method="bootstrap", rng=0))
    yield Measurement(f"{name}, 999 resamples", resampled, "999 statsmodels GLMs", 999 * glm)

    rng = np.random.default_rng(0)
    lifetime, limit = rng.weibull(1.5, 1_000_000), rng.uniform(0, 3, 1_000_000)
    sample = np.minimum(lifetime, limit), lifetime <= limit
    name = "Divergence test, exposure form, a million rows"
    large, small = sg.fit(*sample), sg.fit(*(column[:100_000] for column in sample))
    ours, tenth = (seconds(partial(sg.divergence_test, fit), 3) for fit in (large, small))
    yield Measurement(name, ours, "the Weibull fit", seconds(partial(sg.fit, *sample), 3))
    yield Measurement(name, ours, "a tenth of the rows", tenth, 13)
