import sys
from pathlib import Path

import pytest

import headroom
from headroom.bridges import solvers
from headroom.kit.errors import NotInstalled

# Minimise x² + y - 10z with 1 <= x - y <= 4, x + y + z = 6, y free and z <= 2.
# So z = 2 and y = 4 - x, and x² - x rises from the range's end x = 2.5, which gives 6.25 + 1.5 - 20.
OPTIMAL = """NAME optimal
ROWS
 N cost
 G range
 E sum
COLUMNS
 x range 1 sum 1
 y cost 1 range -1
 y sum 1
 z cost -10 sum 1
RHS
 rhs range 1 sum 6
RANGES
 ranges range 3
BOUNDS
 FR bounds y
 UP bounds z 2
QUADOBJ
 x x 2
ENDATA
"""
PROGRAMS = {
    "optimal": OPTIMAL,
    "infeasible": OPTIMAL.replace("sum 6", "sum -60"),
    "unbounded": OPTIMAL.replace("QUADOBJ\n x x 2\n", "").replace("UP bounds z 2", "FR bounds z")
    .replace("z cost -10", "z cost 10"),
}


def programs():
    for status, text in PROGRAMS.items():
        Path(status + ".qps").write_text(text)
    return [status + ".qps" for status in PROGRAMS]


@pytest.mark.parametrize("backend", ["clarabel", "highs", "scs"])
def test_the_bridge_conforms(conda, backend):
    assert "conforms" in headroom.run("plugins check", "qpsolvers:backend=" + backend)


@pytest.mark.parametrize("backend", ["clarabel", "highs", "osqp", "scs"])
def test_each_status_is_verified_and_timed_by_the_backend(conda, backend):
    runs = headroom.compare(programs(), solvers="qpsolvers:backend=" + backend, repeats=1).runs
    assert list(runs.status) == list(PROGRAMS) and runs.verified.all()
    assert runs.objective[0] == pytest.approx(-12.25, abs=1e-6)
    assert runs.iterations[0] > 0
    assert ((0 < runs.solver_seconds) & (runs.solver_seconds < runs.seconds)).all()


def test_options_reach_the_backend(conda):
    limits = ["clarabel:max_iter=1", "osqp:max_iter=1", "scs:max_iters=1", "highs:qp_iteration_limit=0"]
    runs = headroom.compare(programs()[0], solvers=["qpsolvers:backend=" + limit for limit in limits], repeats=1).runs
    assert list(runs.status) == ["failed"] * 4
    assert runs.message.str.contains("iter", case=False).all(), list(runs.message)


@pytest.mark.parametrize("options, message", [
    ("clarabl", "did you mean clarabel"),
    ("osqp:eps=1", "no option 'eps'; did you mean"),
    ("osqp:eps_abs=-1", "does not start with"),
    ("clarabel:max_iter=many", "'many' is not a number"),
    ("highs:solver=guess", "does not take the value 'guess'"),
    ("scs:tolerance=1", "no option 'tolerance'"),
    ("mosek", "not installed .* `pip install mosek`"),
])
def test_what_does_not_suit_is_refused(conda, options, message):
    with pytest.raises(headroom.InputError, match=message):
        headroom.solve([1, 2, 3], candidates="empirical", solver="qpsolvers:backend=" + options)


def test_without_any_library_a_backend_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(solvers, "find_spec", lambda name: None)
    with pytest.raises(NotInstalled, match=f"for {sys.executable}; install it with `pip install qpsolvers proxsuite`"):
        solvers.configure({"backend": "proxqp"})
    with pytest.raises(NotInstalled, match="`pip install highspy`"):
        solvers.configure({"backend": "highs"})
