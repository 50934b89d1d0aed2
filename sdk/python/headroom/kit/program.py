"""What a solver gets and what it returns."""

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix, identity, tril, vstack

from .wire import Clock, Vector, vector


class Status(IntEnum):
    """How a solve ended, numbered as on the wire."""

    OPTIMAL = 1
    INFEASIBLE = 2
    UNBOUNDED = 3  # feasible, and the objective has no lower bound
    UNSUPPORTED = 4
    FAILED = 5


@dataclass
class Solution:
    """An optimal one has x and the row duals: positive at a row's lower bound, and negative at its upper."""

    status: Status
    x: Vector | None = None
    row_duals: Vector | None = None
    iterations: int = 0
    seconds: float | None = None  # by the solver's own clock; without it, the kit times the function
    message: str = ""


@dataclass
class Program:
    """Minimise cost'x + x'(hessian)x/2 with lower <= x <= upper and row_lower <= (matrix)x <= row_upper.

    An absent bound is an infinity, and no bounds cross.
    """

    cost: Vector
    lower: Vector
    upper: Vector
    matrix: csr_matrix
    row_lower: Vector
    row_upper: Vector
    hessian: csr_matrix  # both triangles; it has no entries in an LP
    seconds_left: Clock = lambda: math.inf  # until the host gives up

    def bounds_as_rows(self) -> tuple[csr_matrix, Vector, Vector]:
        """Give the matrix and the rows' bounds, with a further row for each variable that is not free."""
        bounded = np.isfinite(self.lower) | np.isfinite(self.upper)
        matrix = vstack([self.matrix, identity(len(self.cost), format="csr")[bounded]], format="csr")
        return matrix, np.append(self.row_lower, self.lower[bounded]), np.append(self.row_upper, self.upper[bounded])


class OneSided:
    """The rows lower <= (matrix)x <= upper as Ax = b and Gx <= h, which many solvers want. A range becomes two rows."""

    def __init__(self, matrix: csr_matrix, lower: Vector, upper: Vector) -> None:
        self._equal = lower == upper
        self._capped = np.isfinite(upper) & ~self._equal
        self._floored = np.isfinite(lower) & ~self._equal
        self.a = matrix[self._equal].tocsc()
        self.b = lower[self._equal]
        self.g = vstack([matrix[self._capped], -matrix[self._floored]], format="csc")
        self.h = np.concatenate([upper[self._capped], -lower[self._floored]])

    def duals(self, y: Vector, z: Vector) -> Vector:
        """Give the rows' duals, from the multipliers of the Lagrangian f(x) + y'(Ax - b) + z'(Gx - h)."""
        capped = np.count_nonzero(self._capped)
        duals = np.zeros(len(self._equal))
        duals[self._equal] = -y
        duals[self._capped] -= z[:capped]
        duals[self._floored] += z[capped:]
        return duals


def decode(message: Any, seconds_left: Clock) -> Program:
    """Turn a message into arrays. A ValueError says why it is malformed."""
    cost = vector(message.cost)
    columns = len(cost)
    rows = len(message.row_lower)
    if len(message.lower) != columns or len(message.upper) != columns or len(message.row_upper) != rows:
        raise ValueError("a bound is missing")
    lower = np.concatenate([vector(message.lower), vector(message.row_lower)])
    upper = np.concatenate([vector(message.upper), vector(message.row_upper)])
    if not ((lower < np.inf) & (upper > -np.inf)).all():
        raise ValueError("a bound is not a number, or cannot be reached")
    entries = (vector(message.row_value), vector(message.row_index, np.int32), vector(message.row_start, np.int32))
    matrix = csr_matrix(entries, shape=(rows, columns))
    matrix.check_format()
    places = (vector(message.hessian_row, np.int32), vector(message.hessian_column, np.int32))
    if (places[0] < places[1]).any():
        raise ValueError("an entry of the Hessian lies above the diagonal")
    triangle = coo_matrix((vector(message.hessian_value), places), shape=(columns, columns))
    if not all(np.isfinite(numbers).all() for numbers in (cost, matrix.data, triangle.data)):
        raise ValueError("a cost or a coefficient is not finite")
    hessian = csr_matrix(triangle + tril(triangle, -1).T)
    return Program(
        cost, lower[:columns], upper[:columns], matrix, lower[columns:], upper[columns:], hessian, seconds_left)
