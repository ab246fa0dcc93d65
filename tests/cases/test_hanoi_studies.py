"""The shipped tables come from the shipped command, and the findings page says what they hold."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import evoscope as es
from evoscope.cases import hanoi_studies as studies

PAGE = Path(__file__).parents[2] / "docs" / "hanoi-studies.md"
RESAMPLES = 2000
PARAMETERS = {
    "population": "Population, 60 → 300",
    "crossover_index": "Crossover index, 1 → 20",
    "mutation_index": "Mutation index, 1 → 20",
    "crossover_rate": "Crossover rate, 0.45 → 0.9",
    "mutation_rate": "Mutation rate, 1/34 → 1/17",
}


class Outcomes:
    """One outcome of a study, summed up for each combination: as observed, and with the seeds resampled."""

    def __init__(self, name, column, aggregate):
        factors = list(studies.STUDIES[name].grid)
        runs = es.datasets.load(name).pivot(index=factors, columns="seed", values=column).astype(float)
        self.runs, self.levels = runs.to_numpy(), runs.index.to_frame(index=False)
        self.seeds = self.runs.shape[1]
        picks = np.random.default_rng(0).integers(self.seeds, size=(RESAMPLES, self.seeds))
        self.observed, self.resampled = aggregate(self.runs, axis=1), aggregate(self.runs[:, picks], axis=2)

    def effect(self, factor, values):
        high = (self.levels[factor] == self.levels[factor].max()).to_numpy()
        return values[high].mean(axis=0) - values[~high].mean(axis=0)

    def share(self, factors, values):
        return sum((self.effect(factor, values) / 2) ** 2 for factor in factors) / values.var(axis=0)

    def interval(self, statistic):
        return statistic(self.observed), *np.quantile(statistic(self.resampled), [0.025, 0.975], method="nearest")

    def text(self, statistic, form):
        return "{0:{form}} ({1:{form}} to {2:{form}})".format(*self.interval(statistic), form=form).replace("-", "−")

    def change(self, factor, scale, form):
        """A main effect, in bold where its interval leaves out 0."""
        _, low, high = self.interval(lambda values: self.effect(factor, values))
        text = self.text(lambda values: scale * self.effect(factor, values), form)
        return f"**{text}**" if low * high > 0 else text


def row(*cells):
    return f"| {' | '.join(map(str, cells))} |"


def frequency(runs):
    low, high = stats.binomtest(int(runs.sum()), len(runs)).proportion_ci(method="wilson")
    return f"{runs.mean():.0%} ({low:.0%} to {high:.0%})"


def nsga2_claims(found, cost):
    order = np.lexsort((cost.observed, -found.observed))
    best = found.levels.iloc[order[0]]
    papers_best = np.isclose(found.levels, [300, 1, 20, 0.9, 1 / 34]).all(axis=1).argmax()
    large = found.levels["population"].to_numpy() == 300
    pairs = (["crossover_index", "mutation_index"], ["crossover_rate", "mutation_rate"])
    return [
        found.seeds,
        frequency(found.runs[order[0]]),
        "{:g}, {:g}, {:g}, {:g}, 1/{:.0f}".format(*best.iloc[:4], 1 / best.iloc[4]),
        frequency(found.runs[papers_best]),
        int(large[order[:16]].sum()),
        int((found.observed[large] > 0.4).sum()),
        *(
            found.text(lambda values, names=names: found.share(names, values), ".0%")
            for names in (["population"], *pairs)
        ),
        found.text(lambda values: 100 * (found.share(pairs[1], values) - found.share(pairs[0], values)), "+.0f"),
        f"${cost.observed.min() / 1e6:.3f}M to ${cost.observed.max() / 1e6:.3f}M",
    ]


def nsga2_rows():
    versions = [
        [Outcomes(name, column, np.mean) for column in ("found", "best_cost")]
        for name in ("hanoi_nsga2", "hanoi_nsga2_limit")
    ]
    yield from (row(*pair) for pair in zip(*(nsga2_claims(*version) for version in versions), strict=True))
    for factor, label in PARAMETERS.items():
        frequencies = (found.change(factor, 100, "+.1f") for found, _ in versions)
        yield row(label, *frequencies, *(cost.change(factor, 1e-3, "+.0f") for _, cost in versions))


def borg_rows():
    volume, table = Outcomes("hanoi_borg", "hypervolume", np.median), es.datasets.load("hanoi_borg")
    names = [" + ".join([*(name.upper() for name in on.index[on]), "UM"]) for _, on in volume.levels.iterrows()]
    asked = ["DE + UNDX + UM", "UNDX + UM", "SBX + DE + PCX + SPX + UNDX + UM", "SBX + SPX + UM"]
    order = np.argsort(-volume.observed)
    for at in order:
        if names[at] in asked or at in order[[0, 1, 2, -1]]:
            rank = volume.text(lambda values, at=at: 1 + (values > values[at]).sum(axis=0), "d")
            yield row(names[at], volume.text(lambda values, at=at: values[at], ".4f"), rank)
    for name in studies.OPERATORS:
        use = table.loc[table[name] if name in table else slice(None), f"use_{name}"].mean()
        change = volume.change(name, 1000, "+.1f") if name in table else "always on"
        yield row(name.upper(), change, f"{use:.0%}")
    default = volume.runs[-1] / studies.BEST_KNOWN_HYPERVOLUME
    yield f"median run reaches {np.median(default):.1%}"
    yield f"{(default >= 0.97).sum()} of {len(default)} runs reach 97%, and the worst reaches {default.min():.1%}"


def test_the_findings_page_gives_the_figures_of_the_shipped_tables():
    page = " ".join(PAGE.read_text(encoding="utf-8").split())
    assert [figures for figures in (*nsga2_rows(), *borg_rows()) if figures not in page] == []


@pytest.mark.parametrize("name", studies.STUDIES)
def test_a_table_is_complete_and_a_run_of_it_can_be_repeated(name):
    table, (function, grid, full_size) = es.datasets.load(name), studies.STUDIES[name]
    seeds = table["seed"].nunique()
    assert table.groupby(list(grid))["seed"].apply(list).tolist() == [list(range(seeds))] * 32
    assert es.datasets.describe(name)["command"].endswith(name if seeds == full_size else f"{name} --seeds {seeds}")
    stored = table.iloc[-2].to_dict()
    outcomes = function(seed=stored["seed"], **{factor: stored[factor] for factor in grid})
    assert outcomes == pytest.approx({outcome: stored[outcome] for outcome in outcomes}, rel=1e-9)


def test_the_command_carries_on_from_its_store(tmp_path, monkeypatch):
    budgets, borg = [], studies.borg

    def brief_borg(problem, evaluations, *arguments, **options):
        budgets.append(evaluations)
        return borg(problem, 300, *arguments, **options)

    monkeypatch.setattr(studies, "borg", brief_borg)
    for seeds in ("1", "2"):
        studies.main(["hanoi_borg", "--folder", str(tmp_path), "--workers", "1", "--seeds", seeds])
    assert budgets == [600_000] * 64
    table = pd.read_csv(tmp_path / "hanoi_borg.csv.gz")
    assert (len(table), list(table)) == (64, list(es.datasets.load("hanoi_borg")))
