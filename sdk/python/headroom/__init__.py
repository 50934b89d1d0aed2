"""Headroom from Python: each function runs the command of its name, and returns the result with lists as data frames.

Inputs are paths or data frames. Flags are keywords, with _ for -:

    headroom.solve("calls.csv", revenue=8, max_capacity=500).capacity

To write a plugin, see headroom.kit.solver and headroom.kit.fitter.
"""

from .client import backtest, bid, compare, describe, fit, frontier, run, sensitivity, settle, solve
from .errors import Error, HeadroomWarning, InputError
from .results import Bid, Decision, Result
from .version import VERSION as __version__

__all__ = [
    "Bid", "Decision", "Error", "HeadroomWarning", "InputError", "Result", "__version__",
    "backtest", "bid", "compare", "describe", "fit", "frontier", "run", "sensitivity", "settle", "solve",
]
