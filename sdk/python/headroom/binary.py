"""Finds the headroom program, and gives it an environment in which it finds the bridges."""

import os
import shutil
import sys
from importlib import metadata
from pathlib import Path
from typing import Iterator

from .errors import Error

# In a clone or an archive, this is sdk/python. In an installation, it is site-packages.
HOME = Path(__file__).resolve().parent.parent
IN_A_COPY = (HOME / "bin" / "headroom-fitter-scipy").is_file() and (HOME / "run").is_file()


def find() -> str:
    """Take HEADROOM_BINARY, or else the program that came with this package, or else that on the PATH."""
    named = os.environ.get("HEADROOM_BINARY")
    if named:
        found = shutil.which(named)
        if found is None:
            raise Error(f"HEADROOM_BINARY is {named}, which is no program")
        return found
    for place in [*_companions(), "headroom"]:
        found = shutil.which(place)
        if found is not None:
            return found
    raise Error("cannot find the program headroom: install the wheel, run `make build`, or set HEADROOM_BINARY")


def _companions() -> Iterator[str]:
    if IN_A_COPY:
        root = HOME.parent.parent
        yield from (str(root / "bin" / "headroom"), str(root / "headroom"))
    for distribution in metadata.distributions(name="headroom", path=[str(HOME)]):
        yield from (str(file.locate()) for file in distribution.files or [] if file.name == "headroom")


def environment() -> dict[str, str]:
    """In a copy, add its bridges to the plugins, and let them try this interpreter first. The wheel needs neither."""
    variables = dict(os.environ)
    if IN_A_COPY:
        variables["PATH"] = os.pathsep.join([os.path.dirname(sys.executable), variables.get("PATH", os.defpath)])
        directories = [variables.get("HEADROOM_PLUGIN_PATH"), str(HOME / "bin")]
        variables["HEADROOM_PLUGIN_PATH"] = os.pathsep.join(filter(None, directories))
    return variables
