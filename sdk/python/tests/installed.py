"""What must hold of an installed wheel. scripts/check-wheel runs this in an empty directory."""

import math
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import numpy as np

import headroom

BIN = Path(sys.executable).parent

# Minimise x² + xy + y² with x + y >= 2. By symmetry x = y = 1, which gives 3.
QP = """NAME cross
ROWS
 N cost
 G sum
COLUMNS
 x sum 1
 y sum 1
RHS
 rhs sum 2
QUADOBJ
 x x 2
 y x 1
 y y 2
ENDATA
"""


def command(*words):
    process = subprocess.run([BIN / "headroom", *words], capture_output=True, text=True)
    assert process.returncode == 0, process.stdout + process.stderr
    return process.stdout + process.stderr


def main():
    assert Path(sys.prefix) in Path(headroom.__file__).parents, headroom.__file__
    notices, = [file for file in metadata.files("headroom") if file.name == "THIRD_PARTY_NOTICES"]
    assert b"google.golang.org/grpc v" in notices.read_binary()

    Path("cross.qps").write_text(QP)
    runs = headroom.compare("cross.qps", solvers=["ipm", "qpsolvers:backend=clarabel", "qpsolvers:backend=osqp"]).runs
    assert list(runs.verified) == [True] * 3, runs
    assert np.allclose(runs.objective, 3, rtol=1e-6), runs

    # With these economics the best capacity is the quantile at (8 - 4 + 12) / (8 + 12) = 0.8.
    calls = 300 * np.random.default_rng(1).weibull(1.7, 20_000)
    decision = headroom.solve(calls, candidates="scipy:law=weibull_min", revenue=8, cost=4, salvage=0, penalty=12)
    capacity = decision.policy("profit").capacity
    assert math.isclose(capacity, 300 * math.log(5) ** (1 / 1.7), rel_tol=0.03), capacity

    assert "warning" not in command("plugins", "list")
    command("plugins", "check", "qpsolvers:backend=clarabel")
    command("plugins", "check", "scipy", "--with", "scipy:law=weibull_min")

    # A vendor's plugin runs where it is, and is found by its name once installed.
    command("plugins", "new", "fitter", "mine", "--language", "python")
    subprocess.run([sys.executable, "-m", "unittest"], cwd="headroom-fitter-mine", check=True, capture_output=True)
    install = ["install", "--quiet", "--no-index", "--no-build-isolation", "./headroom-fitter-mine"]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    assert list(headroom.fit(calls, candidates="mine").candidates.included) == [True]

    command("plugins", "new", "solver", "mine")
    subprocess.run(["go", "list", "-deps", "-test"], cwd="headroom-solver-mine", check=True, stdout=subprocess.DEVNULL)


if __name__ == "__main__":
    main()
