#!/usr/bin/python3
"""A Headroom solver plugin in Python, on SciPy's HiGHS.

It needs SciPy, grpcio and protobuf. For a virtual environment, name its
interpreter in the first line.
"""

import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Optional

import grpc
import numpy as np
import scipy
from google.protobuf import descriptor_pb2, message_factory
from scipy.optimize import linprog
from scipy.sparse import csr_matrix, vstack

PROTOCOL_VERSION = 1
PACKAGE = "headroom.plugin.v1."
OPTIMAL, INFEASIBLE, UNBOUNDED, UNSUPPORTED, FAILED = range(1, 6)

# The compiled form of headroom.proto, so that no generated code is needed.
CONTRACT = descriptor_pb2.FileDescriptorSet.FromString(Path(__file__).resolve().with_name("headroom.binpb").read_bytes())
MESSAGES = {name.removeprefix(PACKAGE): kind for name, kind in message_factory.GetMessages(CONTRACT.file).items()}


def flaw(program: Any) -> Optional[str]:
    """Say why a program is malformed, if it is."""
    lower = np.array([*program.lower, *program.row_lower])
    upper = np.array([*program.upper, *program.row_upper])
    if not np.isfinite([*program.cost, *program.row_value]).all():
        return "a cost or a coefficient is not finite"
    if len(program.lower) != len(program.cost) or len(lower) != len(upper) or not ((lower < np.inf) & (upper > -np.inf)).all():
        return "a bound is missing or not a number"
    if any(not 0 <= j < len(program.cost) for j in program.row_index):
        return "a row names a variable that is not there"
    return None


def solve(program: Any, deadline: float) -> dict[str, Any]:
    """Return the fields of one program's Solution."""
    if reason := flaw(program):
        return {"status": FAILED, "message": reason}
    if program.hessian_value:
        return {"status": UNSUPPORTED, "message": "highs solves linear programs only"}
    lower, upper, cost = np.array(program.row_lower), np.array(program.row_upper), np.array(program.cost)
    matrix = csr_matrix((list(program.row_value), list(program.row_index), list(program.row_start)), shape=(len(lower), len(cost)))
    # linprog takes equalities and upper bounds, so a range becomes two rows.
    equal = lower == upper
    capped, floored = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal

    def run(costs: Any, presolve: bool) -> Any:
        return linprog(
            costs, A_ub=vstack([matrix[capped], -matrix[floored]]), b_ub=np.concatenate([upper[capped], -lower[floored]]),
            A_eq=matrix[equal], b_eq=lower[equal], bounds=list(zip(program.lower, program.upper)), method="highs",
            options={"presolve": presolve, "time_limit": max(0.001, deadline - time.monotonic()),
                     "primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9})

    result = run(cost, presolve=True)
    if result.status not in (0, 1):  # presolve does not tell infeasible from unbounded
        if run(0 * cost, presolve=False).status == 2:
            return {"status": INFEASIBLE}
        result = run(cost, presolve=False)
    if result.status != 0:
        return {"status": UNBOUNDED if result.status == 3 else FAILED, "message": result.message}
    duals = np.zeros(len(lower))
    duals[equal] = result.eqlin.marginals
    duals[capped] += result.ineqlin.marginals[:capped.sum()]
    duals[floored] -= result.ineqlin.marginals[capped.sum():]
    return {"status": OPTIMAL, "x": result.x, "row_duals": duals, "iterations": result.nit}


def answer_info(request: bytes, context: Any) -> bytes:
    info = MESSAGES["SolverInfo"](name="highs", version="scipy-" + scipy.__version__, quadratic=False)
    return bytes(info.SerializeToString())


def answer_solve(request: bytes, context: Any) -> bytes:
    response = MESSAGES["SolveResponse"]()
    deadline = time.monotonic() + min(context.time_remaining(), 1e9)
    for program in MESSAGES["SolveRequest"].FromString(request).programs:
        if not context.is_active():
            break
        start = time.perf_counter()
        fields = solve(program, deadline)
        response.solutions.add(seconds=time.perf_counter() - start, **fields)
    return bytes(response.SerializeToString())


def main() -> None:
    if os.environ.get("HEADROOM_PLUGIN") != "reserve-before-the-call":
        sys.exit(f"This is a Headroom plugin; the host starts it. Try: headroom plugins check {sys.argv[0]}")
    handlers = {"Info": grpc.unary_unary_rpc_method_handler(answer_info), "Solve": grpc.unary_unary_rpc_method_handler(answer_solve)}
    server = grpc.server(
        ThreadPoolExecutor(max_workers=1), handlers=[grpc.method_handlers_generic_handler(PACKAGE + "Solver", handlers)],
        options=[("grpc.max_receive_message_length", -1)])
    socket = Path(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "highs")
    server.add_insecure_port(f"unix:{socket}")
    server.start()
    print(f"1|{PROTOCOL_VERSION}|unix|{socket}|grpc", flush=True)
    # The host holds standard input open for as long as it wants the plugin.
    sys.stdin.buffer.read()
    os._exit(0)


if __name__ == "__main__":
    main()
