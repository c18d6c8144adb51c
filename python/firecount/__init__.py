"""Every firing count vector of a Petri net that reaches a target within K steps, each with a witness.

>>> net = Net({"raw": 2, "done": 0}, {"mill": {"pre": {"raw": 1}, "post": {"done": 1}}})
>>> Problem(net, bound=5, target="done = 2").solve().solutions[0].counts
{'mill': 2}
"""

from ._native import VERSION as __version__
from .analysis import Analysis, Witness
from .errors import Error, InputError, LimitError, SolverError
from .markings import Markings, Observer
from .net import Net
from .plans import Plan
from .problem import Problem
from .results import (
    Comparison,
    Count,
    Difference,
    Explanation,
    Invariant,
    Move,
    Moves,
    Proved,
    Pump,
    Result,
    Run,
    Solution,
    TransitionUse,
)
from .suite import Suite, Verdict, Verdicts
from .supervision import Supervision

__all__ = [
    "Analysis",
    "Comparison",
    "Count",
    "Difference",
    "Error",
    "Explanation",
    "InputError",
    "Invariant",
    "LimitError",
    "Markings",
    "Move",
    "Moves",
    "Net",
    "Observer",
    "Plan",
    "Problem",
    "Proved",
    "Pump",
    "Result",
    "Run",
    "Solution",
    "SolverError",
    "Suite",
    "Supervision",
    "TransitionUse",
    "Verdict",
    "Verdicts",
    "Witness",
    "__version__",
]
