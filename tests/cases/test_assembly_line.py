import itertools
import re

import numpy as np
import pytest

import evoscope as es


def alb_text(times, precedences, cycle_time):
    return "\n".join(
        [
            *("<number of tasks>", str(len(times)), "<cycle time>", str(cycle_time), "<order strength>", "0,268"),
            *("<task times>", *(f"{task} {time}" for task, time in enumerate(times, 1))),
            *("<precedence relations>", *(f"{a},{b}" for a, b in precedences), "<end>"),
        ]
    )


@pytest.fixture
def write(tmp_path):
    def written(text, encoding="utf-8"):
        (tmp_path / "line.alb").write_bytes(text.encode(encoding))
        return tmp_path / "line.alb"

    return written


@pytest.mark.parametrize("ending", ["", "-1,-1", " -1, -1\r\n\x1a"])
def test_an_in2_file_is_the_same_line_but_for_its_cycle_time(write, ending):
    text = f"3\r\n 6\r\n 2\r\n 5\r\n1,2\r\n1,3\r\n{ending}"
    line = es.cases.AssemblyLine(write(text), cycle_time=7)
    assert (line.times.tolist(), line.precedences, line.cycle_time) == ([6, 2, 5], [(1, 2), (1, 3)], 7)
    with pytest.raises(ValueError, match="cycle_time=, of at least 6"):
        es.cases.AssemblyLine(write(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3\n6\n2\n1,2", "line 4: expected the time of task 3"),
        ("3\n6\n2", "after 2 of 3"),
        ("2\n6\n9", "line 3: task 2 takes 9"),
        ("2\n6\n2\n1,4", "line 4: there is no task 4"),
        ("2\n6\n2\n-1,-1\n1,2", "line 5: expected nothing after"),
    ],
)
def test_a_faulty_in2_file_is_refused_by_line(write, text, message):
    with pytest.raises(ValueError, match=message):
        es.cases.AssemblyLine(write(text), cycle_time=7)


def random_instance(tasks, seed):
    random = np.random.default_rng(seed)
    names = random.permutation(tasks) + 1
    links = [(int(a), int(b)) for a, b in itertools.combinations(names, 2) if random.random() < 2 / tasks]
    return random.integers(1, 10, tasks).tolist(), links, 16


def objectives_if_valid(line, times, precedences, cycle_time, areas):
    stations = [[task for task, at in enumerate(line) if at == station] for station in range(1, max(line) + 1)]
    in_order = all(line[a - 1] <= line[b - 1] for a, b in precedences)
    if min(line) == 1 and in_order and all(held and sum(times[t] for t in held) <= cycle_time for held in stations):
        return len(stations), max(sum(areas[task] for task in held) for held in stations)
    return None


def check_front(results, times, precedences, cycle_time, areas=None):
    assert results.variables == [f"task {task + 1}" for task in range(len(times))]
    assert results.pareto.all()
    lines = results.frame[results.variables].to_numpy().tolist()
    for line, stated in zip(lines, results.frame[["stations", "area"]].to_numpy().tolist(), strict=True):
        assert objectives_if_valid(line, times, precedences, cycle_time, areas or times[::-1]) == pytest.approx(stated)


def parsed(path):
    text = path.read_text()
    times = [int(time) for time in re.findall(r"^\d+ (\d+)\s*$", text, re.M)]
    precedences = [(int(a), int(b)) for a, b in re.findall(r"^(\d+),(\d+)\s*$", text, re.M)]
    assert times and precedences
    return times, precedences, int(re.search(r"<cycle time>\s+(\d+)", text)[1])


@pytest.mark.parametrize("seed", range(4))
def test_a_small_front_is_the_one_found_by_trying_every_line(write, seed):
    times, precedences, cycle_time = instance = random_instance(6, seed)
    every = {objectives_if_valid(line, *instance, times[::-1]) for line in itertools.product(range(1, 7), repeat=6)}
    every -= {None}
    exact = sorted(p for p in every if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in every))
    results = es.cases.AssemblyLine(write(alb_text(*instance))).solve(evaluations=1000)
    check_front(results, times, precedences, cycle_time)
    assert list(zip(results.frame.stations, results.frame.area, strict=True)) == exact


@pytest.mark.parametrize("seed", range(4))
def test_lines_keep_precedences_and_cycle_time_with_given_areas(write, seed):
    times, precedences, _ = random_instance(40, seed)
    areas = np.random.default_rng(seed).uniform(0, 3, 40).tolist()
    problem = es.cases.AssemblyLine(write(alb_text(times, precedences, 9)), areas=areas, cycle_time=30)
    check_front(problem.solve(evaluations=500, seed=seed), times, precedences, 30, areas)


@pytest.mark.parametrize("instance", [([4], [], 4), ([0, 0, 3], [], 3), ([2, 2, 2], [(3, 2), (2, 1)], 2)])
def test_lines_with_no_choice_are_solved(write, instance):
    results = es.cases.AssemblyLine(write(alb_text(*instance))).solve(evaluations=100)
    check_front(results, *instance)
    assert len(results) == 1


def test_aligning_moves_fewer_tasks_and_a_seed_repeats(write, monkeypatch):
    def moves(results):
        return (np.diff(results.frame[results.variables], axis=0) != 0).mean()

    problem = es.cases.AssemblyLine(write(alb_text(*random_instance(60, 1)[:2], 40)))
    aligned = problem.solve(evaluations=1000)
    assert aligned.frame.equals(problem.solve(evaluations=1000).frame)
    monkeypatch.setattr("evoscope.cases.assembly_line._ALIGNING_STEPS", 0)
    plain = problem.solve(evaluations=1000)
    assert moves(aligned) < moves(plain) / 2
    for stations, area in plain.frame[["stations", "area"]].to_numpy():
        assert ((aligned.frame.stations <= stations) & (aligned.frame.area <= area)).any()


@pytest.mark.parametrize("name", ["P11_10_JACKSON", "P111_5755_ARC"])
def test_benchmark_lines_are_valid(public_data, name):
    path = public_data / "assembly" / f"{name}.alb"
    check_front(es.cases.AssemblyLine(path).solve(evaluations=1000), *parsed(path))


def test_the_shipped_lines_are_valid(public_data):
    check_front(es.datasets.load("assembly_line"), *parsed(public_data / "assembly" / "P297_1394_SCHOLL.alb"))


GOOD = alb_text([3, 4, 5], [(1, 2), (2, 3)], 9)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(write, encoding):
    problem = es.cases.AssemblyLine(write(GOOD.replace("\n", " \r\n\r\n").replace("2 4", "2\t4"), encoding))
    assert (problem.cycle_time, problem.precedences) == (9, [(1, 2), (2, 3)])
    assert (problem.times.tolist(), problem.areas.tolist()) == ([3, 4, 5], [5, 4, 3])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (GOOD, "", "line 1: the file is empty"),
        ("<number of tasks>\n3", "<number of tasks>\n2001", "line 2: 2,001 tasks is past the limit"),
        ("<cycle time>\n9", "<cycle time>\n0", "line 4: expected a whole number above 0"),
        ("<order strength>", "<setup times>", "line 5: expected one of the headings"),
        ("<order strength>", "<cycle time>", "line 5: <cycle time> already began on line 3"),
        ("2 4\n", "", "line 7: this section has no time for task 2"),
        ("2 4", "2 four", "line 9: expected a task and its time"),
        ("2 4", "2 -4", "line 9: expected a time of 0 or more"),
        ("2 4", "1 4", "line 9: task 1 already has a time"),
        ("2 4", "2 10", "line 9: task 2 takes 10, longer than the cycle time"),
        ("2,3", "2,4", "line 13: there is no task 4"),
        ("2,3", "2,3\n3,1", "line 14: this precedence closes the loop 1 → 2 → 3 → 1"),
        ("2,3", "2,2", "line 13: this precedence closes the loop 2 → 2"),
        ("\n<end>", "", "line 13: the file ends without <end>"),
        ("<end>", "<end>\n1,3", "line 15: expected nothing after <end>"),
    ],
)
def test_a_malformed_file_is_refused_with_its_line(write, old, new, message):
    with pytest.raises(ValueError, match=f"line.alb, {message}"):
        es.cases.AssemblyLine(write(GOOD.replace(old, new)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"areas": [1, 2]}, "each of the 3 tasks"),
        ({"areas": [1, np.nan, 2]}, "task 2"),
        ({"areas": ["a", "b", "c"]}, "list of numbers"),
        ({"cycle_time": 0}, "cycle_time must be"),
    ],
)
def test_a_bad_argument_is_named(write, options, message):
    with pytest.raises(ValueError, match=message):
        es.cases.AssemblyLine(write(GOOD), **options)
