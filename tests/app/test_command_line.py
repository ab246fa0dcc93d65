import socket
import subprocess
import sys

import pandas as pd
import pytest

import evoscope as es
from evoscope import cli
from evoscope.app import server
from evoscope.app.request import Request
from evoscope.app.sources import make_view, open_source, results_of
from evoscope.views.dashboard.widget import Dashboard
from tests.readers.test_formats import RUNTIME

TABLE = 'kind,size,"cost, $",risk\na,1,1.5,9\nb,2,2.5,5\na,2,4.5,3\nb,1,8.5,2\na,3,9.5,8\n'
ROLES = ["--min", "cost, $", "risk"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text(TABLE)
    (tmp_path / "doubt.csv").write_text("x;f\n1;1,234\n2;2,500\n")
    (tmp_path / "bare.txt").write_text("1 2.5\n2 1.5\n")
    (tmp_path / "run.txt").write_text(RUNTIME)
    return tmp_path


@pytest.fixture
def shown(monkeypatch):
    """Run `show` up to the point of serving, and return what it would serve."""
    requests = []
    monkeypatch.setattr(server, "serve", lambda request, port, browser: requests.append(request))

    def show(*arguments):
        assert cli.main(["show", *arguments]) == 0
        return requests.pop()

    return show


@pytest.mark.parametrize("view", ["dashboard", "parallel", "preference", "mogram", "table", "compass"])
def test_every_view_exports_as_a_page_and_a_figure(folder, view):
    for name in ("out.html", "out.svg"):
        assert cli.main(["export", "in.csv", name, "--view", view, *ROLES]) == 0
    assert f'"bundle":"{view}"' in (folder / "out.html").read_text(encoding="utf-8")
    assert "cost, $" in (folder / "out.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(("name", "start"), [("out.png", b"\x89PNG"), ("out.PDF", b"%PDF")])
def test_a_runtime_file_exports_its_charts(folder, name, start):
    assert cli.main(["export", "run.txt", name, "--view", "runtime", "--names", "x,a,b", "--min", "a,b"]) == 0
    assert (folder / name).read_bytes().startswith(start)


def test_export_restores_saved_choices(folder, monkeypatch):
    board = es.explore(es.read("in.csv", ROLES[1:]))
    board.selected = [1, 3]
    board.save_choices("choices.json")
    board.close()
    saved = []
    monkeypatch.setattr(Dashboard, "save", lambda view, path: saved.append(view.selected))
    assert cli.main(["export", "in.csv", "out.html", "--choices", "choices.json", *ROLES]) == 0
    assert saved == [[1, 3]]
    assert cli.main(["export", "in.csv", "other.html", "--choices", "choices.json", "--min", "risk"]) == 1


def test_export_waits_for_umap_only_when_asked(monkeypatch):
    waited = []
    monkeypatch.setattr(es.Preference, "wait", lambda view: waited.append(view))
    for count, flags in enumerate([[], ["--umap"]]):
        assert cli.main(["export", "in.csv", "out.html", *ROLES, *flags]) == 0
        assert len(waited) == count


def test_export_passes_on_what_the_reader_noticed(folder, capsys):
    (folder / "in.csv").write_text("My study\n\n" + TABLE)
    assert cli.main(["export", "--view", "table", "--min", "risk", "in.csv", "out.html"]) == 0
    assert "Skipped 1 line above the table" in capsys.readouterr().err


@pytest.mark.parametrize(
    "arguments",
    [
        ["in.csv", "--min", "size", "risk", "--max", "cost, $"],
        ["in.csv", "--min", "size", "--max", "cost, $", "--min", "risk"],
        ["--min", "size,risk", "in.csv", "--max", "cost, $"],
        ["--max", "cost, $", "--min", "size", "risk", "--no-browser", "in.csv"],
    ],
)
def test_columns_and_the_file_come_in_any_order(shown, folder, arguments):
    objectives = {"size": "min", "risk": "min", "cost, $": "max"}
    assert shown(*arguments) == Request(str(folder / "in.csv"), objectives=objectives)


def test_show_leaves_open_what_the_page_can_ask(shown):
    assert shown() == Request()
    assert shown("bare.txt").objectives == {}


def test_names_reach_the_kernel_as_data(shown, folder):
    name = 'it\'s "$(é)" {{x}}'
    (folder / f"{name}.csv").write_text(f"x\t{name}\n1\t2\n", encoding="utf-8")
    request = shown(f"{name}.csv", "--max", name)
    request.write(folder / "request.json")
    assert Request.read(folder / "request.json") == request
    assert results_of(open_source(request), request).objectives == {name: "max"}


def test_a_study_opens_as_a_compass_of_its_factors(monkeypatch):
    study = pd.DataFrame({"rate": [1, 1, 2, 2], "seed": [1, 2, 1, 2], "hypervolume": [1, 2, 3, 5], "cost": 1})
    monkeypatch.setattr(es.datasets, "load", lambda name: study)
    request = Request(example=es.datasets.names()[0])
    source = open_source(request)
    compass = make_view(source, request, results_of(source, request))
    assert compass.ranking[["rate", "hypervolume"]].values.tolist() == [[2, 4], [1, 1.5]]


def test_the_demo_has_the_map_of_its_network(shown):
    request = shown("--example", "hanoi_many")
    source = open_source(request)
    view = make_view(source, request, results_of(source, request))
    assert view.water_map is not None
    view.close()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "name a command"),
        (["show", "absent.csv", "--min", "f"], "No such file"),
        (["show", "in.csv", "--min", "rsk"], "Did you mean 'risk'"),
        (["show", "in.csv", "--factors", "knd"], "Did you mean 'kind'"),
        (["show", "in.csv", "--min", "kind"], "row 0 holds 'a'"),
        (["show", "in.csv", "--min", "risk", "--max", "risk"], "both --min and --max"),
        (["show", "in.csv", "--min", "risk", "--view", "runtime"], "no snapshots"),
        (["show", "in.csv", "--minimum"], "no option --minimum"),
        (["show", "in.csv", "--example", "hanoi_many"], "give FILE or --example"),
        (["show", "--min", "risk"], "need a FILE"),
        (["show", "--example", "hanoi_mny"], "no example 'hanoi_mny'"),
        (["show", "--port", "70000"], "Port 70000"),
        (["show", "doubt.csv", "--min", "f"], 'Set --decimal ","'),
        (["export", "bare.txt", "out.html", "--min", "f"], "columns with --names"),
        (["export", "bare.txt", "out.html", "--names", "a", "b", "c"], "--names has 3 names"),
        (["export", "in.csv", "out.html"], "as in --min COLUMN or --max COLUMN"),
        (["export", "in.csv"], "and then OUT"),
        (["export", "in.csv", "out.docx", *ROLES], "end its name in .html"),
        (["export", "in.csv", "absent/out.html", "--view", "table", *ROLES], "does not exist"),
        (["export", "in.csv", "out.html", "--view", "pie"], "invalid choice"),
    ],
)
def test_a_failure_is_one_line_and_writes_nothing(folder, capsys, arguments, message):
    try:
        status = cli.main(arguments)
    except SystemExit as stop:
        status = stop.code
    (line,) = capsys.readouterr().err.splitlines()
    assert status and message in line
    assert not list(folder.glob("out.*"))


def test_a_port_in_use_is_refused(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert cli.main(["show", "--port", str(taken.getsockname()[1])]) == 1
    assert "in use" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["show", "export"])
def test_help_has_examples_and_loads_no_library(command):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "evoscope", command, "--help"], capture_output=True, text=True
    )
    assert run.returncode == 0 and f"evoscope {command} results.csv" in run.stdout
    assert "pandas" not in run.stderr
