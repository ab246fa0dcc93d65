"""Rewrite what EPANET 2.3 added to its input files for the 2.2 toolkit, and name what that cannot model."""

import re
from dataclasses import dataclass

import numpy as np

from evoscope.data.errors import listed
from evoscope.water.network import FOOT, US_UNITS

# In feet of water, with EPANET's own factors.
_PRESSURE_UNITS = {
    "PSI": 1 / 0.4333,
    "KPA": 1 / (0.4333 * 6.895),
    "BAR": 1 / (0.4333 * 0.068948),
    "METERS": 1 / FOOT,
    "FEET": 1.0,
}
_CLOSED_VALVE = 1e12  # A loss coefficient.


@dataclass
class Line:
    """One line of an input file, without its comment."""

    section: str
    text: str

    @property
    def words(self) -> list[str]:
        """Its words. A quoted name is one."""
        return re.findall(r'"[^"]*"|\S+', self.text)

    def word(self, at: int) -> str:
        """Return a word in capitals, or nothing where the line is shorter."""
        return "".join(self.words[at:][:1]).upper()

    def scale(self, at: int, factor: float) -> None:
        """Multiply a number. Anything else is left for EPANET to complain of."""
        words = self.words
        if not np.isnan(value := _number(self.word(at))):
            self.text = " ".join([*words[:at], repr(value * factor), *words[at + 1 :]])


class _File:
    def __init__(self, lines: list[Line]) -> None:
        self._sections: dict[str, list[Line]] = {}
        for line in lines:
            if line.text and not line.text.startswith("["):
                self._sections.setdefault(line.section, []).append(line)

    def __getitem__(self, section: str) -> list[Line]:
        return [line for line in self._sections.get(f"[{section}]", ()) if line.text]

    def option(self, name: str, *values: str) -> list[Line]:
        return [line for line in self["OPTIONS"] if line.word(0) == name and line.word(-1) in values]

    def valves(self, *kinds: str) -> list[Line]:
        return [line for line in self["VALVES"] if line.word(4) in kinds]

    def sets(self, valves: list[Line]) -> bool:
        """Tell whether a status, control or rule gives any of these valves a setting."""
        names = {line.word(0) for line in valves}
        settings = [(line.word(0), line.word(1)) for line in self["STATUS"]]
        settings += [(line.word(1), line.word(2)) for line in self["CONTROLS"]]
        settings += [(line.word(2), line.word(-1)) for line in self["RULES"] if line.word(3) == "SETTING"]
        return any(name in names and not np.isnan(_number(value)) for name, value in settings)


def downgrade(lines: list[Line]) -> list[str]:
    """Change the lines in place, and return a warning for each part that is left out. Other files stay as they are."""
    file, notes = _File(lines), []
    backflow = [line for line in file["OPTIONS"] if "BACKFLOW" in (line.word(0), line.word(1))]
    newer = bool(backflow) or any(line.section == "[LEAKAGE]" for line in lines)
    leaky = [line.words[0] for line in file["LEAKAGE"] if _number(line.word(1)) > 0 or _number(line.word(2)) > 0]
    if leaky:
        notes.append(
            f"The [LEAKAGE] of pipe{'s' * (len(leaky) > 1)} {listed(leaky)} is not modelled, so pressures come out too "
            "high. Write the leaks as emitters or demands."
        )
    if any(line.word(-1) == "NO" for line in backflow) and file["EMITTERS"]:
        notes.append("BACKFLOW ALLOWED NO is not modelled: an emitter draws water in where its pressure is negative.")
    for line in (*backflow, *(line for line in lines if line.section == "[LEAKAGE]")):
        line.text = ""
    _drop_disabled(file)
    _positional_valves(file)
    _pressure_units(file, newer)
    _cubic_metres(file)
    return notes


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return np.nan


def _drop_disabled(file: _File) -> None:
    for line in file["CONTROLS"]:
        if line.word(-1) == "DISABLED":
            line.text = ""
    rules: list[list[Line]] = [[]]
    for line in file["RULES"]:
        rules += [[]] if line.word(0) == "RULE" else []
        rules[-1].append(line)
    for rule in rules:
        if any(line.word(0) == "DISABLED" for line in rule):
            for line in rule:
                line.text = ""


def _positional_valves(file: _File) -> None:
    """At a fixed opening, a positional valve is a throttle valve with a known loss coefficient."""
    for line in file.valves("PCV"):
        if file.sets([line]):
            raise ValueError(
                f"a status, control or rule moves positional valve {line.words[0]!r}, which is not modelled"
            )
        points = [(_number(it.word(1)), _number(it.word(2))) for it in file["CURVES"] if it.word(0) == line.word(7)]
        openings, flows = np.array([(0, 0), *points, (100, 100)]).T
        share = min(float(np.interp(_number(line.word(5)), openings, flows)) / 100, 1)
        open_loss = _number(line.word(6) or "0")
        loss = open_loss / share**2 if share > 0 else _CLOSED_VALVE
        line.text = " ".join([*line.words[:4], "TCV", repr(loss), repr(open_loss)])


def _pressure_units(file: _File, newer: bool) -> None:
    """Version 2.2 has psi with US flows, and metres or kPa with others, whatever the file says."""
    metric = any(line.word(0).startswith("UNIT") and line.word(1) not in US_UNITS for line in file["OPTIONS"])
    for line in file.option("PRESSURE", *(_PRESSURE_UNITS if newer else ("BAR", "FEET"))):
        if (unit := line.word(-1)) in (("METERS", "KPA") if metric else ("PSI",)):
            continue
        valves, junctions = file.valves("PRV", "PSV", "PBV"), {it.word(0) for it in file["JUNCTIONS"]}
        if (
            file.sets(valves)
            or file["EMITTERS"]
            or any(it.word(3) == "IF" and it.word(5) in junctions for it in file["CONTROLS"])
            or any(it.word(3) == "PRESSURE" for it in file["RULES"])
        ):
            wanted = "metres" if metric else "psi"
            raise ValueError(
                f"it has emitters, controls or rules with pressures in {unit}, and they must be in {wanted}"
            )
        line.text = ""
        for valve in valves:
            valve.scale(5, _PRESSURE_UNITS[unit] / _PRESSURE_UNITS["METERS" if metric else "PSI"])


def _cubic_metres(file: _File) -> None:
    for option in file.option("UNITS", "CMS")[-1:]:
        limiters = file.valves("FCV")
        if file.sets(limiters) or any({it.word(2), it.word(3)} & {"FLOW", "DEMAND"} for it in file["RULES"]):
            raise ValueError(
                "it has controls or rules with flows in CMS, and they must be in another unit, such as LPS"
            )
        option.text = "UNITS LPS"
        curves = {line.word(5) for line in file.valves("GPV")}
        curves |= {it.word(at + 1) for it in file["PUMPS"] for at in range(3, len(it.words)) if it.word(at) == "HEAD"}
        flows = [(file["JUNCTIONS"], 2), (file["DEMANDS"], 1), (file["EMITTERS"], 1), (limiters, 5)]
        for lines, at in (*flows, ([line for line in file["CURVES"] if line.word(0) in curves], 1)):
            for line in lines:
                line.scale(at, 1000)
