"""A schema as the arguments that declare it, and the refusal to guess."""

from dataclasses import replace
from typing import Any

import numpy as np

from sirfast._normalise.infer import Reading
from sirfast._normalise.places import LARGER
from sirfast._normalise.schema import LOOKED_UP, Known, Schema
from sirfast._sources.labels import as_text
from sirfast._vocabulary.known_measures import MEASURE_OF, NEW


def with_spacing(reading: Reading, period: str) -> Reading:
    """With the spacing that the steps between dates show, if nothing else has said it."""
    if reading.schema.spacing is not None:
        return reading
    # A date names a day. That it stands for more is a guess.
    spacing = Known(period, "named" if period == "day" else "guessed")
    return replace(reading, schema=replace(reading.schema, spacing=spacing))


def guesses_in(schema: Schema) -> list[str]:
    """The parts of a schema that were guessed, in words."""
    fields: dict[str, Known[Any] | None] = {
        f"the column of the {k}": v for k, v in schema.keys.items()
    }
    fields |= {"the column of the date": schema.calendar, "the spacing": schema.spacing}
    fields["whether a date starts or ends its period"] = schema.dated_by
    for name, own in schema.measures.items():
        what = "cases" if name == "confirmed" else name
        fields |= {f"the column of {what}": own.column, f"whether {what} are cumulative": own.kind}
    fields["whether reports add up"] = schema.versions and schema.versions.kind
    fields |= {f"{argument}=": own for argument, own in schema.notation.items()}
    return [words for words, own in fields.items() if own and own.basis == "guessed"]


def arguments_of(reading: Reading) -> dict[str, Any]:
    """The arguments that read the table in the same way without a guess."""
    schema, options = reading.schema, reading.options
    kinds = _kinds(schema)
    is_declared = options.counts is not None and "sum_over" not in options.guesses
    is_theirs = schema.shape.value == "publisher"
    arguments = {
        "by": options.keys if options.by is not None else None,
        "columns": dict(options.columns or {}) if is_theirs else _columns(reading),
        "counts": options.counts if is_declared or is_theirs or len(kinds) != 1 else kinds.pop(),
        "where": options.where and dict(options.where),
        "spacing": schema.spacing and schema.spacing.value,
        "absent": options.absent,
        "sum_over": True if schema.sums_repeats else options.summed or None,
        "regions_in_columns": options.regions_in_columns,
        "totals": options.totals or None,
        "as_of": options.as_of,
        "merge": options.merge and dict(options.merge),
        "duplicates": options.duplicates,
        "ages": options.ages,
    } | {name: own.value for name, own in schema.notation.items()}
    return {name: plain(own) for name, own in arguments.items() if own not in (None, {})}


def plain(value: Any) -> Any:
    """A value as JSON can hold it."""
    if isinstance(value, dict):
        return {plain(key): plain(own) for key, own in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value), key=str)
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    if isinstance(value, np.number | np.bool_):
        return value.item()
    return value if isinstance(value, str | int | float | None) else as_text(value)


def _columns(reading: Reading) -> dict[str, Any]:
    schema, options = reading.schema, reading.options
    columns = {
        part: own
        for part, own in (options.columns or {}).items()
        if part != "cases" and MEASURE_OF.get(part) not in schema.measures
    }
    # A table that was reshaped has other names than its reading, which its shape then settles.
    is_long = schema.shape.value in ("long", "records")
    region = schema.keys.get("region")
    # Places of a known size stay unnamed: their size tells Georgia from Georgia.
    is_sized = reading.cells.level is not None or LARGER in schema.keys
    if region and (region.basis == "guessed" or (is_long and not is_sized)):
        columns["region"] = region.value[0] if len(region.value) == 1 else list(region.value)
    if not is_long:
        return columns | (_measures(schema) if len(_kinds(schema)) != 1 else {})
    dates = _dates(schema)
    columns = {part: own for part, own in columns.items() if own not in dates.values()}
    columns |= dates | _measures(schema)
    if schema.versions and not schema.versions.are_idle:
        columns = {
            part: own for part, own in columns.items() if own != schema.versions.column.value
        }
        columns[schema.versions.kind.value] = schema.versions.column.value
    return columns


def _kinds(schema: Schema) -> set[str]:
    return {own.kind.value for name, own in schema.measures.items() if name in NEW}


def _dates(schema: Schema) -> dict[str, Any]:
    calendar = schema.calendar.value
    is_weekly = schema.spacing is not None and schema.spacing.value == "week"
    if len(calendar.columns) > 1:  # a column of days is found beside those of years and months
        unit = "week" if is_weekly and len(calendar.columns) == 2 else "month"
        return {"year": calendar.columns[0], unit: calendar.columns[1]}
    part = "date"
    if is_weekly and schema.dated_by and schema.dated_by.basis == "guessed":
        part = "week_start" if schema.dated_by.value == "first" else "week_end"
    return {part: calendar.columns[0]}


def _measures(schema: Schema) -> dict[str, Any]:
    return {
        schema.name_of(name): own.column.value
        for name, own in schema.measures.items()
        if (own.label is None or name == "confirmed") and own.column.value != LOOKED_UP
    }
