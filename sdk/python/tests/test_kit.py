import os
import subprocess
import sys

import pytest

import headroom
from headroom import binary

pytestmark = pytest.mark.filterwarnings("ignore::headroom.HeadroomWarning")

FITTER = """import sys
from headroom.kit.fitter import Fit, Refusal, Sample, serve
def fit(sample: Sample, *, top: float, mode: str = "", twice: bool = False, count: int | None = None) -> Fit:
    if mode == "divide":
        return 1 / 0
    if mode == "exit":
        sys.exit("no licence")
    if mode == "refuse":
        raise Refusal("not today")
    if mode == "nothing":
        return None
    if mode == "falling":
        return Fit(quantile=lambda p: 1 - p)
    if mode == "plain":
        return Fit(quantile=lambda p: [top * level for level in p], warnings="take care")
    return Fit(quantile=lambda p: (1 + twice) * top * p, parameters={"top": float(mode or top)})
serve(fit, "flat", "1")
"""

SOLVER = """from headroom.kit.solver import Program, Solution, Status, serve
def solve(p: Program, *, mode: str = "") -> Solution:
    if mode == "short":
        return Solution(Status.OPTIMAL, x=[1], row_duals=[])
    raise KeyError("pivot")
serve(solve, "poor", "1")
"""


def test_options_have_the_types_of_the_parameters(plugin):
    plugin("headroom-fitter-flat", FITTER)
    # A fifth of the calls are zero, so the quantile at 0.8 is that of the uniform law at 0.75.
    fitted = headroom.fit([0, 1, 2, 3, 4], candidates=["flat:top=10:twice=false", "flat:top=10:twice=true:count=1e3"])
    assert list(fitted.candidates.critical_capacity) == pytest.approx([7.5, 15], rel=1e-3)


def test_a_list_does_for_an_array_and_a_text_for_a_list(plugin):
    plugin("headroom-fitter-flat", FITTER)
    fitted = headroom.fit([1, 2, 3], candidates="flat:top=4:mode=plain")
    assert fitted.candidates.critical_capacity[0] == pytest.approx(3.2, rel=1e-3)
    assert "flat:top=4:mode=plain: take care" in fitted.warnings


@pytest.mark.parametrize("options, bad_input, message", [
    ("", True, "needs the option top"),
    (":top=high", True, "option top: 'high' is not a number"),
    (":top=1:count=1.5", True, "not a whole number"),
    (":top=1:twice=maybe", True, "neither true nor false"),
    (":top=1:mode=refuse", True, "not today"),
    (":top=1:mode=divide", False, r"ZeroDivisionError: division by zero \(headroom-fitter-flat, line 6\)"),
    (":top=1:mode=exit", False, "no licence"),
    (":top=1:mode=nothing", False, "returned NoneType, not a Fit"),
    (":top=1:mode=nan", False, "parameter top came out as nan"),
    (":top=1:mode=falling", False, "must rise with p"),
    (":top=-1", False, "must be finite and not negative"),
])
def test_a_fitters_trouble_is_told(plugin, options, bad_input, message):
    plugin("headroom-fitter-flat", FITTER)
    with pytest.raises(headroom.Error, match=message) as caught:
        headroom.fit([1, 2, 3], candidates="flat" + options)
    assert isinstance(caught.value, headroom.InputError) == bad_input


def test_a_solvers_trouble_is_a_row_of_the_study(plugin):
    plugin("headroom-solver-poor", SOLVER)
    runs = headroom.compare(generate="2x5", solvers=["poor", "poor:mode=short"]).runs
    assert list(runs.status) == ["failed", "failed"]
    assert "KeyError: 'pivot' (headroom-solver-poor, line 6)" in runs.message[0]
    assert "x of an optimal solution has the shape (1,)" in runs.message[1]


def test_a_study_of_all_solvers_leaves_out_one_that_lacks_its_library(plugin):
    plugin("headroom-solver-poor", SOLVER)
    plugin("headroom-solver-bare", """from headroom.kit.errors import NotInstalled
from headroom.kit.solver import serve_configured
def configure(options):
    raise NotInstalled("install pivots")
serve_configured(configure)
""")
    study = headroom.compare(generate="2x5", repeats=1)
    statuses = dict(zip(study.runs.solver, study.runs.status))
    assert "bare" not in statuses and (statuses["poor"], statuses["ipm"]) == ("failed", "optimal")
    assert "solver bare: install pivots; the study goes on without bare" in study.warnings


def test_many_options_are_listed_within_the_page(plugin):
    keys = [f"tolerance_{i}" for i in range(40)]
    plugin("headroom-solver-poor", SOLVER.replace('mode: str = ""', ", ".join(key + "=1.0" for key in keys)))
    lines = [line for line in headroom.run("plugins list").splitlines() if "tolerance_" in line]
    assert max(map(len, lines)) <= 100 and "".join(lines).count("tolerance_") == 40


def test_a_plugin_ends_with_its_host(plugin, tmp_path_factory):
    path = plugin("headroom-fitter-flat", FITTER)
    assert "the host starts it" in subprocess.run([path], capture_output=True, text=True).stderr
    host = {"HEADROOM_PLUGIN": "reserve-before-the-call", "PLUGIN_UNIX_SOCKET_DIR": str(tmp_path_factory.mktemp("s"))}
    with subprocess.Popen([path], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | host) as process:
        assert process.stdout.readline().startswith(b"1|1|unix|")
        process.stdin.close()  # as the system does when the host dies
        assert process.wait(timeout=30) == 0


@pytest.mark.parametrize("kind, flag, options", [("solver", "solver", ":tolerance=1e-8"), ("fitter", "candidates", "")])
def test_a_new_plugin_passes_its_own_test_and_serves_a_solve(calls, root, kind, flag, options):
    headroom.run("plugins new", kind, "my-own", language="python", dir="a vendor's")
    subprocess.run([sys.executable, "-m", "unittest"], cwd="a vendor's", check=True)
    subprocess.run([sys.executable, "-m", "flake8", "--config", root / "setup.cfg", "a vendor's"], check=True)
    result = headroom.solve(calls, plugin_dir="a vendor's", **{flag: "my-own" + options})
    assert "my-own" + options in [result.solver, *result.candidates.name]


def test_an_unknown_language_writes_nothing():
    with pytest.raises(headroom.InputError, match='--language "rust" must be one of go, python'):
        headroom.run("plugins new", "solver", "mine", language="rust")
    assert os.listdir() == []


def test_the_launcher_takes_no_module_from_the_working_directory():
    with open("numpy.py", "w") as file:
        file.write("raise SystemExit('the wrong NumPy')")
    subprocess.run([binary.find(), "fit", "-", "--candidates", "scipy:law=expon"],
                   input="1\n2\n3\n", text=True, env=binary.environment(), check=True)
