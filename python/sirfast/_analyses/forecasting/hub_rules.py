"""A forecast hub's rules for a submission, from its ``tasks.json``."""

import json
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa

from sirfast._base.errors import InputError, listed
from sirfast._base.inputs import note_input
from sirfast._normalise.options import Options
from sirfast._normalise.side_table import SideTable
from sirfast._vocabulary.places import normalise_place

_TYPES = {
    "character": pa.string(),
    "double": pa.float64(),
    "integer": pa.int32(),
    "Date": pa.date32(),
}
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def _values(rule: dict[str, Any]) -> list[Any]:
    """All that a rule allows."""
    given = [*(rule.get("required") or ()), *(rule.get("optional") or ())]
    return [value for value in given if value not in (None, "NA")]


def _type_of(value: Any) -> str:
    if isinstance(value, str):
        return "Date" if _DATE.fullmatch(value) else "character"
    return "integer" if isinstance(value, int) else "double"


@dataclass(frozen=True)
class TargetRules:
    """What one round accepts as the quantiles of one target."""

    allowed: dict[str, list[Any]]  # by column of the task; empty for one that stays blank
    required: dict[str, list[Any]]  # likewise, and for ``output_type_id``
    levels: list[Any]
    value: dict[str, Any]  # its type, minimum and maximum
    about: dict[str, Any]  # the hub's ``target_metadata``
    round_column: str
    other_outputs: list[str]  # that must come with the quantiles


class Hub:
    """A hub's folder, its ``hub-config`` or its ``tasks.json``."""

    def __init__(self, given: str | os.PathLike[str]) -> None:
        if not isinstance(given, str | os.PathLike):
            raise InputError(f"hub is a {type(given).__name__}. Give a folder or its tasks.json.")
        path = Path(given).expanduser()
        choices = (path / "hub-config/tasks.json", path / "tasks.json", path)
        if (file := next((own for own in choices if own.is_file()), None)) is None:
            raise InputError(
                f"hub is {str(path)!r}, which is neither a tasks.json nor a folder with "
                "hub-config/tasks.json. Check the path."
            )
        self._folder = file.parent if file.parent.name == "hub-config" else None
        try:
            config = _read_json(file)
            self.types = _column_types(config)
            self._rules = [rules for own in config["rounds"] for rules in _rules_of(own)]
            admin = self._folder and self._folder / "admin.json"
            self.formats = _read_json(admin).get("file_format") if admin and admin.exists() else []
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise InputError(
                f"{file} is not a hub's tasks.json, or it or admin.json is damaged ({error!r}). "
                "Give the hub's own copy."
            ) from None

    def rules_for(self, target: str) -> list[TargetRules]:
        """The rules of each round that takes quantiles of a target, for periods ahead."""
        if found := [rules for rules in self._rules if rules.about["target_id"] == target]:
            return found
        names = dict.fromkeys(rules.about["target_id"] for rules in self._rules)
        raise InputError(
            f"The hub takes no quantiles of {target!r} for the periods ahead. It takes those of "
            f"{listed(names) or 'no target'}."
        )

    def location_codes(self) -> dict[str, str]:
        """The code of each name and abbreviation in normal form, if the hub's folder lists them."""
        path = self._folder and self._folder.parent / "auxiliary-data/locations.csv"
        if not (path and path.is_file()):
            return {}
        table = SideTable("hub", path, Options())
        if (codes := table.find("location")) is None:
            return {}
        return {
            normalise_place(name): code
            for column in filter(None, map(table.find, ("location_name", "abbreviation")))
            for name, code in zip(
                table.texts(column).tolist(), table.texts(codes).tolist(), strict=True
            )
        }


def _read_json(path: Path) -> Any:
    note_input(path)
    return json.loads(path.read_text("utf-8-sig"))


def _rules_of(one_round: dict[str, Any]) -> list[TargetRules]:
    found = []
    columns = [name for task in one_round["model_tasks"] for name in task["task_ids"]]
    for task in one_round["model_tasks"]:
        ids, outputs = task["task_ids"], task["output_type"]
        if (quantile := outputs.get("quantile")) is None:
            continue
        allowed = {name: _values(ids.get(name, {})) for name in columns}
        ruled = ids | {"output_type_id": quantile["output_type_id"]}
        required = {name: rule.get("required") or [] for name, rule in ruled.items()}
        names = [one_round["round_id"], "reference_date", "origin_date", "forecast_date"]
        round_column = next((name for name in names if allowed.get(name)), None)
        targets = task.get("target_metadata") or [
            {"target_id": name, "target_keys": {"target": name}} for name in allowed["target"]
        ]
        for about in targets:
            keys = {name: [value] for name, value in (about.get("target_keys") or {}).items()}
            if round_column is None or not about.get("is_step_ahead", True):
                continue
            found.append(
                TargetRules(
                    allowed | keys,
                    {name: own for name, own in required.items() if name not in keys},
                    _values(quantile["output_type_id"]),
                    quantile["value"],
                    about | {"target_id": about["target_id"]},
                    round_column,
                    [n for n, own in outputs.items() if own.get("is_required") and n != "quantile"],
                )
            )
    return found


def _column_types(config: dict[str, Any]) -> dict[str, pa.DataType]:
    """A column has the one type that holds its values in every round, task and kind of output."""
    kinds: dict[str, set[str]] = {"output_type": set(), "output_type_id": set(), "value": set()}
    for task in (task for own in config["rounds"] for task in own["model_tasks"]):
        for name, rule in task["task_ids"].items():
            kinds.setdefault(name, set()).update(map(_type_of, _values(rule)))
        for output in task["output_type"].values():
            kinds["value"].add(output["value"]["type"])
            kinds["output_type_id"].update(map(_type_of, _values(output.get("output_type_id", {}))))
            if sample := output.get("output_type_id_params"):
                kinds["output_type_id"].add(sample["type"])
    if (declared := config.get("output_type_id_datatype", "auto")) != "auto":
        kinds["output_type_id"] = {declared}
    return {name: _TYPES[_common_type(own)] for name, own in kinds.items()}


def _common_type(kinds: set[str]) -> str:
    if len(kinds) == 1:
        return next(iter(kinds))
    return "double" if kinds == {"double", "integer"} else "character"
