"""Options arrive as text. A function declares its own as keyword-only parameters, whose types say how to read them."""

import inspect
import math
from types import NoneType
from typing import Any, Callable, Mapping, get_args, get_type_hints

from .errors import Refusal

TRUTH = {"true": True, "on": True, "1": True, "false": False, "off": False, "0": False}


def parse(key: str, text: str, kind: type) -> Any:
    """Read a bool, an int, a float or a str."""
    if kind is str:
        return text
    if kind is bool:
        if text.lower() not in TRUTH:
            raise Refusal(f"option {key}: {text!r} is neither true nor false")
        return TRUTH[text.lower()]
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise Refusal(f"option {key}: {text!r} is not a number")
    if kind is int and not number.is_integer():
        raise Refusal(f"option {key}: {text!r} is not a whole number")
    return kind(number)


class Keywords:
    """The keyword-only parameters of a function."""

    def __init__(self, function: Callable[..., Any]) -> None:
        hints = get_type_hints(function)
        self.kinds: dict[str, type] = {}
        self.required: list[str] = []
        for key, parameter in inspect.signature(function).parameters.items():
            if parameter.kind is not parameter.KEYWORD_ONLY:
                continue
            hint = hints.get(key, type(parameter.default))
            kinds = [kind for kind in get_args(hint) or [hint] if kind is not NoneType]
            if len(kinds) != 1 or kinds[0] not in (bool, int, float, str):
                raise TypeError(f"the option {key} needs one of the types bool, int, float and str")
            self.kinds[key] = kinds[0]
            if parameter.default is parameter.empty:
                self.required.append(key)

    def read(self, name: str, options: Mapping[str, str]) -> dict[str, Any]:
        """Turn the options of the solver or family of that name into arguments."""
        for key in sorted(options):
            if key not in self.kinds:
                raise Refusal(f"{name} has no option {key!r}; it takes [{', '.join(self.kinds)}]")
        for key in self.required:
            if key not in options:
                raise Refusal(f"{name} needs the option {key}, as in {name}:{key}=VALUE")
        return {key: parse(key, text, self.kinds[key]) for key, text in options.items()}
