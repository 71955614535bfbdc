"""A simulator of service function chain admission in multi-domain networks.

`run` and `compare` do what the commands of those names do, and take policies written in Python.
`Simulation` is stepped by hand, and `slp_sim.gym` has the Gymnasium environment.
The stable API of each of the modules `slp_sim`, `gym` and `sb3` is what its `__all__` lists.
"""

from ._compare import compare
from ._explain import check, explain
from ._find import find
from ._native import VERSION as __version__
from ._native import Answer, Function, ImpossibleAnswer, Network, Record, Request, View
from ._policies import DECLINE
from ._results import Comparison
from ._run import decisions, links, pools, run, timeseries
from ._simulation import Simulation
from ._warnings import Note, ScenarioWarning

__all__ = [
    "DECLINE",
    "Answer",
    "Comparison",
    "Function",
    "ImpossibleAnswer",
    "Network",
    "Note",
    "Record",
    "Request",
    "ScenarioWarning",
    "Simulation",
    "View",
    "__version__",
    "check",
    "compare",
    "decisions",
    "explain",
    "find",
    "links",
    "pools",
    "run",
    "timeseries",
]
