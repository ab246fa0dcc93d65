"""Worked application problems. Each is a pymoo problem whose `solve` returns `Results` laid out for the views."""

from typing import TYPE_CHECKING

from evoscope._lazy import lazy_names

if TYPE_CHECKING:
    from evoscope.cases.assembly_line import AssemblyLine
    from evoscope.cases.boolean_queries import BooleanQueries
    from evoscope.cases.classifier_ensembles import ClassifierEnsembles
    from evoscope.cases.evacuation import Evacuation

__all__ = ["AssemblyLine", "BooleanQueries", "ClassifierEnsembles", "Evacuation"]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "AssemblyLine": "cases.assembly_line",
        "BooleanQueries": "cases.boolean_queries",
        "ClassifierEnsembles": "cases.classifier_ensembles",
        "Evacuation": "cases.evacuation",
    },
)
