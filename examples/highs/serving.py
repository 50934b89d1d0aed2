"""Serves a Python function as a Headroom solver plugin.

It needs NumPy, SciPy, grpcio and protobuf, and headroom.binpb beside it.
"""

import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

import grpc
import numpy as np
from google.protobuf import descriptor_pb2, message_factory
from numpy.typing import NDArray
from scipy.sparse import coo_matrix, csr_matrix, tril

PROTOCOL_VERSION = 1
PACKAGE = "headroom.plugin.v1."
OPTIMAL, INFEASIBLE, UNBOUNDED, UNSUPPORTED, FAILED = range(1, 6)

# The compiled form of headroom.proto, so that no generated code is needed.
CONTRACT = descriptor_pb2.FileDescriptorSet.FromString(
    Path(__file__).resolve().with_name("headroom.binpb").read_bytes())
MESSAGES = {name.removeprefix(PACKAGE): kind for name, kind in message_factory.GetMessages(CONTRACT.file).items()}

Vector = NDArray[np.float64]
Solution = dict[str, Any]  # the fields of the message of that name


@dataclass
class Program:
    """Minimise cost'x + x'(hessian)x/2 with lower <= x <= upper and row_lower <= (matrix)x <= row_upper."""

    cost: Vector
    lower: Vector
    upper: Vector
    matrix: csr_matrix
    row_lower: Vector
    row_upper: Vector
    hessian: csr_matrix  # both triangles


# A solver gets a well-formed program, and a function that gives the seconds left: none once the call is cancelled.
Solve = Callable[[Program, Callable[[], float]], Solution]


def decode(message: Any) -> Program:
    """Turn a message into arrays. A ValueError says why it is malformed."""
    columns = len(message.cost)
    rows = len(message.row_lower)
    if not np.isfinite([*message.cost, *message.row_value, *message.hessian_value]).all():
        raise ValueError("a cost or a coefficient is not finite")
    if len(message.lower) != columns or len(message.upper) != columns or len(message.row_upper) != rows:
        raise ValueError("a bound is missing")
    lower = np.array([*message.lower, *message.row_lower])
    upper = np.array([*message.upper, *message.row_upper])
    if not ((lower < np.inf) & (upper > -np.inf)).all():
        raise ValueError("a bound is not a number, or cannot be reached")
    matrix = csr_matrix(
        (list(message.row_value), list(message.row_index), list(message.row_start)), shape=(rows, columns), dtype=float)
    matrix.check_format()
    places = (list(message.hessian_row), list(message.hessian_column))
    triangle = coo_matrix((list(message.hessian_value), places), shape=(columns, columns), dtype=float)
    hessian = csr_matrix(triangle + tril(triangle, -1).T)
    return Program(
        np.array(message.cost), lower[:columns], upper[:columns], matrix, lower[columns:], upper[columns:], hessian)


def serve(name: str, version: str, quadratic: bool, solve: Solve) -> None:
    """Answer the host until it goes away."""
    if os.environ.get("HEADROOM_PLUGIN") != "reserve-before-the-call":
        sys.exit(f"This is a Headroom plugin; the host starts it. Try: headroom plugins check {sys.argv[0]}")

    def answer_one(message: Any, seconds_left: Callable[[], float]) -> Solution:
        try:
            program = decode(message)
        except ValueError as flaw:
            return {"status": FAILED, "message": f"malformed program: {flaw}"}
        if message.hessian_value and not quadratic:
            return {"status": UNSUPPORTED, "message": f"{name} solves linear programs only"}
        start = time.perf_counter()
        solution = solve(program, seconds_left)
        return {**solution, "seconds": time.perf_counter() - start}

    def answer_solve(request: bytes, context: Any) -> bytes:
        def seconds_left() -> float:
            return float(min(context.time_remaining(), 1e9)) if context.is_active() else 0.0

        response = MESSAGES["SolveResponse"]()
        for message in MESSAGES["SolveRequest"].FromString(request).programs:
            if not context.is_active():
                break
            response.solutions.add(**answer_one(message, seconds_left))
        return bytes(response.SerializeToString())

    def answer_info(request: bytes, context: Any) -> bytes:
        return bytes(MESSAGES["SolverInfo"](name=name, version=version, quadratic=quadratic).SerializeToString())

    handlers = {
        "Info": grpc.unary_unary_rpc_method_handler(answer_info),
        "Solve": grpc.unary_unary_rpc_method_handler(answer_solve),
    }
    server = grpc.server(
        ThreadPoolExecutor(max_workers=1),
        handlers=[grpc.method_handlers_generic_handler(PACKAGE + "Solver", handlers)],
        options=[("grpc.max_receive_message_length", -1)])
    socket = Path(os.environ["PLUGIN_UNIX_SOCKET_DIR"], name)
    server.add_insecure_port(f"unix:{socket}")
    server.start()
    print(f"1|{PROTOCOL_VERSION}|unix|{socket}|grpc", flush=True)
    # The host holds standard input open for as long as it wants the plugin.
    sys.stdin.buffer.read()
    os._exit(0)
