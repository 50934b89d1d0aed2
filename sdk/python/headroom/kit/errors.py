"""What a plugin raises to tell the user something, and how any other exception is told."""

import traceback
from difflib import get_close_matches
from pathlib import Path
from typing import Iterable


class Refusal(Exception):
    """The options or the data do not suit. The host shows the text as bad input."""


class NotInstalled(Refusal):
    """A library is missing. The text should say how to install it."""


class Failure(Exception):
    """The method broke down. The host shows the text as a failed run."""


def describe(error: BaseException) -> str:
    """Give the cause in one line. An unforeseen one also gets its place, and its traceback goes to the log."""
    if isinstance(error, (Refusal, Failure)):
        return str(error)
    traceback.print_exception(error)
    frames = traceback.extract_tb(error.__traceback__)
    # The author's own code says more than the library in which the error arose.
    own = [frame for frame in frames if "-packages" not in frame.filename and "/headroom/kit/" not in frame.filename]
    place = (own or frames)[-1]
    return f"{type(error).__name__}: {error} ({Path(place.filename).name}, line {place.lineno})"


def suggestion(word: str, known: Iterable[str]) -> str:
    """Ask after the known words that resemble one. Without any, the text is empty."""
    names = sorted(known)
    close = get_close_matches(word.lower(), names) or [name for name in names if word.lower() in name][:3]
    return f"; did you mean {' or '.join(close)}?" if close else ""
