"""Robust portfolio optimisation for pandas.

The flags of the robustport command are keywords here, and its files are pandas objects::

    import robustport as rp

    run = rp.sweep(prices, theta=[0.5, 1], max_weight=0.2)
    run.weights
    run.levels

All reading and solving is done by the command, which runs as a child process.
"""

from typing import TYPE_CHECKING

from ._commands import backtest, evaluate, solve, sweep
from ._errors import Infeasible, InputError, RobustportError, RobustportWarning
from ._results import Backtest, Evaluation, Run

if TYPE_CHECKING:
    from ._estimator import RobustPortfolio as RobustPortfolio

__all__ = [
    "Backtest",
    "Evaluation",
    "Infeasible",
    "InputError",
    "RobustportError",
    "RobustportWarning",
    "Run",
    "backtest",
    "evaluate",
    "solve",
    "sweep",
]


def __getattr__(name: str) -> "type[RobustPortfolio]":
    # scikit-learn is slow to import, and only the estimator needs it.
    if name == "RobustPortfolio":
        from ._estimator import RobustPortfolio

        return RobustPortfolio
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
