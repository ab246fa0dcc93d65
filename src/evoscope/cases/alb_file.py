"""Read an assembly line from the `.alb` or `.IN2` format of Scholl's benchmark set."""

from dataclasses import dataclass, replace

import networkx as nx

from evoscope.cases.inputs import FilePath, Line, read_lines

MAX_TASKS = 2_000
_NEEDED = ("<number of tasks>", "<cycle time>", "<task times>", "<precedence relations>", "<end>")
_KNOWN = (*_NEEDED, "<order strength>")


@dataclass(frozen=True)
class LineInstance:
    """Tasks are numbered from 1, as in the file."""

    cycle_time: int
    times: list[int]
    precedences: list[tuple[int, int]]


def read_alb(path: FilePath, cycle_time: int | None = None) -> LineInstance:
    """Return the file's instance, with `cycle_time` in place of its own if one is given."""
    lines = read_lines(path)
    if lines[0].text.isdecimal():
        return _read_in2(lines, cycle_time)
    sections = _sections(lines)
    count = _single_number(sections["<number of tasks>"])
    if count > MAX_TASKS:
        raise sections["<number of tasks>"][1].error(f"{count:,} tasks is past the limit of {MAX_TASKS:,}.")
    stated = _single_number(sections["<cycle time>"])
    cycle_time = cycle_time or stated
    times = _times(sections["<task times>"], count, cycle_time)
    return LineInstance(cycle_time, times, _precedences(sections["<precedence relations>"], count))


def _read_in2(lines: list[Line], cycle_time: int | None) -> LineInstance:
    """The older form: the number of tasks, a line with each one's time, the precedences, and perhaps "-1,-1"."""
    first = lines[0]
    (count,) = first.integers(1, "the number of tasks")
    if not 1 <= count <= MAX_TASKS:
        raise first.error(f"the number of tasks must be from 1 to {MAX_TASKS:,}, not {count:,}.")
    timed, rest = lines[1 : count + 1], lines[count + 1 :]
    times = [line.integers(1, f"the time of task {task} of {count}")[0] for task, line in enumerate(timed, 1)]
    if len(times) < count:
        raise lines[-1].error(f"the file ends after {len(times)} of {count} task times. Check that it is complete.")
    for at, line in enumerate(rest):
        if "".join(line.text.split()) == "-1,-1":
            for extra in rest[at + 1 :]:
                raise extra.unexpected("nothing after -1,-1")
            rest = rest[:at]
            break
    if cycle_time is None:
        raise ValueError(
            f"{first.file} is an .IN2 file, which holds no cycle time. Give cycle_time=, of at least {max(times):,}, "
            "the longest task's time."
        )
    numbered = [replace(line, text=f"{task} {line.text}") for task, line in enumerate(timed, 1)]
    return LineInstance(cycle_time, _times([first, *numbered], count, cycle_time), _precedences([first, *rest], count))


def _sections(lines: list[Line]) -> dict[str, list[Line]]:
    """Return each section's lines, its heading first."""
    sections: dict[str, list[Line]] = {}
    heading = None
    for line in lines:
        if heading == "<end>":
            raise line.unexpected("nothing after <end>")
        if heading is None or line.text.startswith("<"):
            heading = " ".join(line.text.lower().split())
            # Other sections add constraints, so skipping one would solve another problem.
            if heading not in _KNOWN:
                raise line.unexpected(f"one of the headings {', '.join(_KNOWN)}")
            if heading in sections:
                raise line.error(f"{heading} already began on line {sections[heading][0].number}. Keep one.")
        sections.setdefault(heading, []).append(line)
    for heading in _NEEDED:
        if heading not in sections:
            raise lines[-1].error(f"the file ends without {heading}. Add it, or check that the file is complete.")
    return sections


def _single_number(section: list[Line]) -> int:
    heading, *body = section
    if len(body) != 1:
        raise (body[1] if body else heading).error(f"{heading.text} takes one line, with one number. Correct it.")
    expected = "a whole number above 0"
    (number,) = body[0].integers(1, expected)
    if number < 1:
        raise body[0].unexpected(expected)
    return number


def _check_task(line: Line, task: int, count: int) -> None:
    if not 1 <= task <= count:
        raise line.error(f"there is no task {task}. Use a number from 1 to {count}.")


def _times(section: list[Line], count: int, cycle_time: int) -> list[int]:
    times: dict[int, int] = {}
    for line in section[1:]:
        task, time = line.integers(2, "a task and its time as whole numbers, such as '3 25'")
        _check_task(line, task, count)
        if task in times:
            raise line.error(f"task {task} already has a time. Keep one.")
        if time < 0:
            raise line.unexpected("a time of 0 or more")
        if time > cycle_time:
            raise line.error(
                f"task {task} takes {time}, longer than the cycle time of {cycle_time}, so no station can do it. "
                "Give a longer cycle_time."
            )
        times[task] = time
    for task in range(1, count + 1):
        if task not in times:
            raise section[0].error(f"this section has no time for task {task} of {count}. Add it.")
    return [times[task] for task in range(1, count + 1)]


def _precedences(section: list[Line], count: int) -> list[tuple[int, int]]:
    line_of: dict[tuple[int, int], Line] = {}
    for line in section[1:]:
        before, after = line.integers(2, "two tasks, such as '3,7'")
        _check_task(line, before, count)
        _check_task(line, after, count)
        line_of.setdefault((before, after), line)
    graph = nx.DiGraph(list(line_of))
    if not nx.is_directed_acyclic_graph(graph):
        loop = nx.find_cycle(graph)
        tasks = " → ".join(str(task) for task in [*(before for before, _ in loop), loop[0][0]])
        last = max((line_of[pair] for pair in loop), key=lambda line: line.number)
        raise last.error(f"this precedence closes the loop {tasks}. Remove one of its links.")
    return list(line_of)
