"""Turns a call's inputs and keywords into a command line. Data in memory go into temporary files."""

import io
import json
import os
from datetime import date, timedelta
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any, Iterable, Mapping, SupportsFloat

import numpy as np
import pandas as pd

from .errors import InputError

# A list repeats these flags, and is joined with commas for any other.
REPEATED = frozenset({
    "activations", "at", "features", "forecast", "generate", "held", "market", "offers",
    "plugin-dir", "plugin-env", "plugin-sha256", "sweep", "vary", "where",
})
TABLES = ("activations", "features", "forecast", "market")  # for these a series is a table, and no list
RANGES = {"support": ":", "hours": "-", "shard": "/"}  # what stands between their two ends


class Arguments:
    """Spells values, and keeps the files that it makes in a directory."""

    def __init__(self, directory: str, column: Any = None) -> None:
        self.directory = Path(directory)
        self.column = str(column)  # the one that the call asks for
        self.count = 0

    def inputs(self, given: Iterable[Any]) -> list[str]:
        """Give a path for each path, table, series of numbers or problem, also within lists."""
        paths = []
        for value in given:
            if isinstance(value, (str, os.PathLike)):
                paths.append(os.path.expanduser(value))
            elif isinstance(value, (pd.DataFrame, pd.Series, np.ndarray)):
                paths.append(self.table(value))
            elif isinstance(value, Mapping):
                paths.append(self.problem(value))
            elif isinstance(value, Iterable) and not isinstance(value, (bytes, io.IOBase)):
                items = list(value)
                present = [item for item in items if item is not None and item is not pd.NA]
                are_numbers = bool(present) and all(isinstance(item, (Real, Decimal)) for item in present)
                paths += [self.table(pd.Series(items))] if are_numbers else self.inputs(items)
            else:
                raise InputError(f"an input must be a path, a data frame or a series, not {type(value).__name__}")
        return paths

    def flags(self, keywords: Mapping[str, Any]) -> list[str]:
        """Spell keywords. A final _ is dropped, as in for_, and None leaves the flag out."""
        words = []
        for keyword, value in keywords.items():
            flag = keyword.removesuffix("_").replace("_", "-")
            if isinstance(value, (bool, np.bool_)):
                # A bare flag would take the next word, if it needs a value. Those that ask for help must be bare.
                words += [f"--{flag}" if flag.startswith("help") else f"--{flag}=true"] if value else []
            elif value is not None:
                words += [f"--{flag}={text}" for text in self.values(flag, value)]
        return words

    def values(self, flag: str, value: Any) -> list[str]:
        """Give the value of each use of a flag."""
        if isinstance(value, Mapping):
            if flag not in REPEATED:
                raise InputError(f"--{flag} takes no NAME=VALUE, so it cannot be given a dict")
            listed = "" if flag == "sweep" else flag  # a sweep's values are one list
            return [f"{name}={text}" for name, item in value.items() for text in self.values(listed, item)]
        is_table = isinstance(value, pd.DataFrame) or isinstance(value, pd.Series) and flag in TABLES
        if is_table:
            return [self.table(value)]
        if isinstance(value, Iterable) and not isinstance(value, str):
            texts = [text for item in value for text in self.values(flag, item)]
            return texts if flag in REPEATED else [RANGES.get(flag, ",").join(texts)]
        if flag == "timeout" and isinstance(value, Real):
            return [f"{float(value):f}s"]
        return [_text(value)]

    def table(self, data: Any) -> str:
        """Write a CSV file. An index is kept if it has a name, or holds anything but row numbers."""
        if isinstance(data, np.ndarray):
            if data.ndim != 1:
                raise InputError(f"an array must have one dimension, not {data.ndim}; give a table as a data frame")
            data = pd.Series(data)
        frame = data.to_frame("value" if data.name is None else data.name) if isinstance(data, pd.Series) else data
        if isinstance(frame.index, pd.PeriodIndex):
            frame = frame.to_timestamp()
        if isinstance(frame.index, pd.DatetimeIndex):
            frame = frame.rename_axis(frame.index.name or "time")
        keeps_index = any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index)
        names = [" ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label) for label in frame]
        if len(names) == 1 and names[0] != self.column and not any(map(str.isalpha, names[0])):
            names = ["value"]  # a header such as 0 would be read as one more observation
        path = self._path("frame", "csv")
        frame.set_axis(names, axis="columns").apply(_spelt).to_csv(
            path, index=keeps_index, index_label=[name or "index" for name in frame.index.names],
            float_format=_unmistakable)
        return path

    def problem(self, problem: Mapping[str, Any]) -> str:
        """Write a problem file."""
        path = self._path("problem", "json")
        try:
            Path(path).write_text(json.dumps(problem, default=lambda array: array.tolist(), allow_nan=False))
        except (AttributeError, TypeError, ValueError) as error:
            raise InputError(f"the problem cannot be written as JSON: {error}") from error
        return path

    def _path(self, stem: str, extension: str) -> str:
        self.count += 1
        return str(self.directory / f"{stem}-{self.count}.{extension}")


def _spelt(column: Any) -> Any:
    """Spell the numbers in a column of objects, which float_format passes over."""
    if column.dtype != object:
        return column
    fractional = (float, np.floating, Decimal)
    return column.map(lambda cell: _unmistakable(cell) if isinstance(cell, fractional) else cell, na_action="ignore")


def _unmistakable(number: SupportsFloat) -> str:
    """Keep all digits, and write 1.684 as 1.6840, which no reader takes for thousands."""
    text = repr(float(number))
    return text + "0" if text[-4:-3] == "." and text[-3:].isdigit() else text


def _text(value: Any) -> str:
    if isinstance(value, timedelta):
        return f"{value.total_seconds():f}s" if value % timedelta(days=1) else f"{value.days}d"
    if isinstance(value, float) and value.is_integer():  # 200.0 suits a flag that takes a whole number
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, date):
        return value.isoformat().split("T00:00:00")[0]
    return str(os.path.expanduser(value) if isinstance(value, os.PathLike) else value)
