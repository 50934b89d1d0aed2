"""Runs the headroom program."""

import json
import os
import subprocess
import warnings
from tempfile import TemporaryDirectory
from typing import Any, Mapping, Sequence

from . import binary
from .errors import Error, HeadroomWarning, InputError
from .results import Bid, Decision, Result

BAD_INPUT = 2  # the exit status


def solve(*inputs: Any, **flags: Any) -> Decision:
    """How much should I reserve? See .capacity and .policies."""
    return Decision(_ask("solve", inputs, flags))


def backtest(*inputs: Any, **flags: Any) -> Result:
    """Would that reserve have worked? See .policies and .folds."""
    return Result(_ask("backtest", inputs, flags))


def bid(*inputs: Any, **flags: Any) -> Bid:
    """What should I offer in tomorrow's auction? See .offers and .policies."""
    return Bid(_ask("bid", inputs, flags))


def settle(*inputs: Any, **flags: Any) -> Result:
    """What did my offers win and earn? See .awards and .total."""
    return Result(_ask("settle", inputs, flags))


def compare(*inputs: Any, **flags: Any) -> Result:
    """Which solver is right, and how fast? See .runs and .summary."""
    return Result(_ask("compare", inputs, flags))


def describe(*inputs: Any, **flags: Any) -> Result:
    """What was read, and what shape does it have? See .input and .periods."""
    return Result(_ask("describe", inputs, flags))


def fit(*inputs: Any, **flags: Any) -> Result:
    """Which distributions are plausible? See .candidates."""
    return Result(_ask("fit", inputs, flags))


def frontier(*inputs: Any, **flags: Any) -> Result:
    """What are the trade-offs? See .points."""
    return Result(_ask("frontier", inputs, flags))


def sensitivity(*inputs: Any, **flags: Any) -> Result:
    """What moves the answer? See .sweeps and .leave_one_out."""
    return Result(_ask("sensitivity", inputs, flags))


def run(command: str, /, *inputs: Any, **flags: Any) -> str:
    """Run any command, such as "sample" or "plugins list", and return what it prints."""
    output, log = _execute(command, inputs, flags)
    for message in _warnings_in(log):
        warnings.warn(message, HeadroomWarning, stacklevel=2)
    return output


def _ask(command: str, inputs: Sequence[Any], flags: Mapping[str, Any]) -> dict[str, Any]:
    if "format" in flags:
        raise InputError(f"{command} returns frames and takes no format; for text, use headroom.run({command!r}, ...)")
    output, log = _execute(command, inputs, {**flags, "format": "json"})
    try:
        result: dict[str, Any] = json.loads(output)
    except ValueError:
        raise InputError(f"with these flags, {command} prints no result; use headroom.run({command!r}, ...)") from None
    # The log shows only the first warnings, but not every result lists them.
    for message in result.setdefault("warnings", _warnings_in(log)):
        warnings.warn(message, HeadroomWarning, stacklevel=3)
    return result


def _execute(command: str, inputs: Sequence[Any], flags: Mapping[str, Any]) -> tuple[str, str]:
    """Return standard output and standard error, in which a temporary file has its bare name, such as frame-1.csv."""
    from .arguments import Arguments  # a plugin imports this package too, and should not wait for pandas

    with TemporaryDirectory(prefix="headroom-") as directory:
        arguments = Arguments(directory, flags.get("column"))
        paths = arguments.inputs(inputs)
        line = [binary.find(), *command.split(), *arguments.flags(flags), "--", *paths]
        process = subprocess.run(
            line, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace",
            env=binary.environment())
    output, log = (text.replace(directory + os.sep, "") for text in (process.stdout, process.stderr))
    if process.returncode != 0:
        _, marked, cause = ("\n" + log).partition("\nheadroom: ")
        message = (cause if marked else log).strip() or f"headroom ended with status {process.returncode}"
        for warning in _warnings_in(log):  # they may say why, as when the only candidate is left out
            message += "\nwarning: " + warning
        raise InputError(message) if process.returncode == BAD_INPUT else Error(message)
    return output, log


def _warnings_in(log: str) -> list[str]:
    return [line.removeprefix("warning: ") for line in log.splitlines() if line.startswith("warning: ")]
