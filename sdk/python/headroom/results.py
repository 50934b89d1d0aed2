"""A command's JSON, with its keys as attributes and its lists of objects as data frames."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Iterable

if TYPE_CHECKING:
    from pandas import DataFrame

# These hold text, and so stay lists even when they are empty.
TEXTS = ("warnings", "assumptions", "restrictions", "example_values", "compromise_beaten_by", "files")

# These columns are there even if no row has them, as on a day without offers or in a study without an optimum.
COLUMNS = {
    "offers": ("product", "direction", "price", "capacity", "market", "start", "end"),
    "runs": ("residuals.primal", "residuals.dual", "residuals.gap"),
}


def frame(rows: list[dict[str, Any]], columns: Iterable[str] = ()) -> DataFrame:
    """Make a frame with at least those columns. A nested key is a column such as residuals.primal."""
    import pandas  # a plugin imports this package too, and should not wait for pandas

    table = pandas.json_normalize(rows)
    names = dict.fromkeys([*table, *columns])
    objects = {name.rpartition(".")[0] for name in names}  # where one is null, it would get an empty column of its own
    return table.reindex(columns=[name for name in names if name not in objects])


class Result:
    """A result, or an object within one. The attribute json has it as the command gave it."""

    def __init__(self, json: dict[str, Any]) -> None:
        self.json = json

    def __getitem__(self, key: str) -> Any:
        if key not in self.json and key in self._keys():
            groups = self.json["groups"]
            return frame([{"group": group["group"], **row} for group in groups for row in group[key]])
        value = self.json[key]
        if isinstance(value, dict):
            return Result(value)
        if isinstance(value, list) and key not in TEXTS and all(isinstance(row, dict) for row in value):
            return frame(value, COLUMNS.get(key, ()))
        return value

    def __getattr__(self, key: str) -> Any:
        if key == "json" or key.startswith("_"):  # pickle and notebooks ask for such names
            raise AttributeError(key)
        if key not in self._keys():
            raise AttributeError(f"this result has no {key}; it has {', '.join(self._keys())}")
        return self[key]

    def __contains__(self, key: str) -> bool:
        return key in self._keys()

    def __dir__(self) -> Iterable[str]:
        return [*super().__dir__(), *self._keys()]

    def __repr__(self) -> str:
        return f"<headroom.{type(self).__name__} with {', '.join(self._keys())}>"

    def policy(self, name: str) -> Result:
        """Give one policy, as in bid.policy("cvar").offers."""
        if "groups" in self.json:
            raise KeyError(f"each group has a policy {name} of its own; they are among the rows of .policies")
        policies = {policy["name"]: policy for policy in self.json.get("policies", [])}
        if name not in policies:
            raise KeyError(f"this result has no policy {name}; it has [{', '.join(policies)}]")
        return Result(policies[name])

    def _keys(self) -> list[str]:
        """List the keys. With by=, the groups' lists of objects count too, as frames with a column group."""
        group = (self.json.get("groups") or [{}])[0]
        lists = [key for key, value in group.items() if isinstance(value, list) and value and type(value[0]) is dict]
        return list(dict.fromkeys([*self.json, *lists]))


class Decision(Result):
    """The result of solve."""

    @property
    def capacity(self) -> Any:
        """The compromise's capacity. With by= or for_=, it is a series with one for each group or interval."""
        for key, label in (("groups", "group"), ("schedule", "start")):
            if key in self.json:
                rows = [{label: part[label], "capacity": Decision(part).capacity} for part in self.json[key]]
                return frame(rows).set_index(label)["capacity"]
        return float(self.policy("compromise")["capacity"])


class Bid(Result):
    """The result of bid."""

    @property
    def offers(self) -> DataFrame:
        """The recommended offers: those of the compromise, or else of the first policy. settle takes them."""
        names = [policy["name"] for policy in self.json["policies"]]
        lead = "compromise" if "compromise" in names else names[0]
        if "days" in self.json:
            days = {day["date"]: day["offers"][lead] for day in self.json["days"]}
        else:
            days = {self.json.get("date"): self.policy(lead).json["offers"]}
        rows = [{"date": date, **offer} for date, offers in days.items() for offer in offers]
        return frame(rows, ["date", *COLUMNS["offers"]])
