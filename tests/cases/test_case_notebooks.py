"""Whatever a notebook says in prose about its tables and pictures is asserted here."""

from pathlib import Path

import ipywidgets
import nbformat
import networkx as nx
import pytest

import evoscope as es

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


@pytest.fixture
def run():
    names = {}

    def executed(name):
        for cell in nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4).cells:
            if cell.cell_type == "code":
                exec(cell.source, names)
        return names

    yield executed
    for value in names.values():
        if isinstance(value, ipywidgets.Widget):
            value.close()


def test_assembly_line(run):
    names = run("assembly_line")
    front, tasks = names["front"], names["tasks"].to_numpy()
    assert front["stations"].tolist() == list(range(52, 59))
    assert tasks.shape[1] == 297
    assert sorted(map(sorted, names["view"].graph.edges)) == [[row, row + 1] for row in range(6)]
    moved = dict(zip(front["stations"], (tasks[1:] != tasks[:-1]).sum(axis=1), strict=False))
    assert min(moved, key=moved.get) == 57
    assert moved[54] > 297 / 2
    assert front["stations"][[names["choice"], names["fallback"]]].tolist() == [55, 56]
    assert names["decision"].steps["summary"].item() == f"{moved[55]} of 297 tasks move"


def test_classifier_ensembles(run):
    names = run("classifier_ensembles")
    cancer, front, graph = names["cancer"].frame, names["front"], names["view"].graph
    assert len(cancer) <= 6
    assert cancer["validation accuracy"].max() > 0.98
    assert (cancer["test accuracy"] < cancer["validation accuracy"]).all()
    right = front["validation accuracy"] * names["validation_examples"]
    assert right.tolist() == pytest.approx(right.round().tolist())
    assert (len(front), front["trees"][10], front["trees"].is_monotonic_increasing) == (15, 11, True)
    assert front["trees"].max() < 75 / 2
    changes = {(a, b): round(75 * (1 - similarity)) for a, b, similarity in graph.edges(data="similarity")}
    assert max(changes.values()) < 75 * 0.15
    small = graph.subgraph(range(11))
    assert nx.is_connected(small)
    assert max(changes[link] for link in changes if max(link) <= 10) == 4
    assert min(changes[link] for link in changes if min(link) <= 10 < max(link)) > 4
    assert all((12 in link) == (count == max(changes.values())) for link, count in changes.items())
    betweenness = nx.betweenness_centrality(graph)
    assert names["choice"] == max(betweenness, key=betweenness.get) == 8


def test_boolean_queries(run):
    names = run("boolean_queries")
    front, graph = names["front"], names["view"].graph
    assert (front["relevant retrieved"] / 28 == front["recall"]).all()
    precise, broadest = front["precision"].idxmax(), front["recall"].idxmax()
    assert graph.degree[precise] == 1
    assert sum("AND" not in query for query in front.nlargest(5, "recall")["query"]) >= 4
    assert not nx.has_path(nx.restricted_view(graph, [6], []), precise, broadest)
    assert all(degree < graph.degree[6] for row, degree in graph.degree if row != 6)
    assert names["choice"] == 6
    assert graph.has_edge(6, names["wider"])
    assert "foot" in front["query"][6]


def test_evacuation(run):
    names = run("evacuation")
    calm, quick, short = names["controls"].values()

    def ends(table, control):
        return [int(end) for end in table["range"][control].split("–")]

    assert calm["concentration"].idxmax() == "start interval (s)"
    assert [round(seconds / 60) for seconds in ends(calm, "start interval (s)")] == [3, 4]
    assert quick["matters"][["east underground (%)", "south gate to west (%)"]].all()
    assert ends(quick, "east underground (%)") == pytest.approx([40, 40], abs=3)
    assert ends(quick, "south gate to west (%)")[0] > 50
    shares, east = names["drivers"].importance["share"], names["east"]["effect"]
    assert shares["east underground (%)"] > 0.5 and shares["west underground (%)"] < 0.01
    assert names["quickest"] == pytest.approx(100 * 1.2 / 2.8, abs=4)
    assert min(east.iloc[0], east.iloc[-1]) > east.min() + 10
    # The simulator itself agrees, with nobody sent west.
    times = {share: names["model"].simulate(0, 0, 0, share, 0)["completion time (min)"] for share in range(101)}
    assert min(times, key=times.get) == pytest.approx(names["quickest"], abs=4)
    assert names["trials"]["north gate to west (%)"].median() < 5
    for side, gate in (("east", "north"), ("west", "south")):
        assert ends(short, f"{side} underground (%)")[-1] <= 15
        assert ends(short, f"{gate} gate to west (%)")[-1] <= 5
    assert names["results"].pareto[[*names["picks"].values(), names["choice"]]].all()
    assert names["model"].simulate(0, 0, 0, 0, 0)["distance (m)"] == names["trials"]["distance (m)"].min()


@pytest.mark.parametrize("name", ["assembly_line", "classifier_ensembles", "boolean_queries", "evacuation"])
def test_a_shipped_table_has_its_credit_and_command(name):
    about = es.datasets.describe(name)
    assert about["credit"]
    assert f"es.cases.{name.title().replace('_', '')}(" in about["command"]
    assert f"'{name}.csv'" in about["command"]
