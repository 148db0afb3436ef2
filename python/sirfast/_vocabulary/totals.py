"""Names of regions that are sums of other regions."""

import re
from collections.abc import Collection

from sirfast._vocabulary.text import normalise_label, normalise_labels

_GRAND = frozenset({
    "world", "worldwide", "global", "total", "totals", "grand total", "grand totals", "subtotal",
    "subtotals", "sum", "overall", "all", "all regions", "all countries", "all states",
})  # fmt: skip
_GAPS = " -_"
_MIDDLES = [f"{half}{gap}middle" for half in ("upper", "lower") for gap in _GAPS]
_INCOMES = [
    f"{level}{gap}income{ending}"
    for level in ("high", "low", *_MIDDLES)
    for gap in _GAPS
    for ending in ("", " countries")
]
_TOTALS = _GRAND | {
    "africa", "asia", "europe", "north america", "south america", "americas", "oceania",
    "european union", "european union (27)", "eu/eea", "eu/eea (total)", *_INCOMES,
}  # fmt: skip
# These are kept, and marked. The names above are left out of the analyses that pool regions.
_MARKED = frozenset({
    "national", "nationwide", "nation", "statewide", "all areas", "all locations", "all provinces",
    "all districts", "all counties", "nacional", "total nacional", "total general", "totale",
    "gesamt", "insgesamt", "bundesweit", "totaal", "todos", "ensemble", "france entière",
    "全国", "合計",
})  # fmt: skip
_UNITED_STATES = frozenset({"us", "usa", "united states", "u.s"})
# The groups of states in the CDC's tables.
_GROUPS_OF_STATES = frozenset({
    "new england", "middle atlantic", "mid. atlantic", "east north central", "e.n. central",
    "west north central", "w.n. central", "south atlantic", "s. atlantic", "east south central",
    "e.s. central", "west south central", "w.s. central", "mountain", "pacific", "us residents",
    "u.s. residents", "us territories", "u.s. territories",
    *(f"{word}region {number}" for word in ("", "hhs ") for number in range(1, 11)),
})  # fmt: skip
_SOME_STATES = frozenset(
    {"texas", "ohio", "florida", "california", "alabama", "tx", "oh", "fl", "ny"}
)
_BEGINNINGS = ("world excl.", "asia excl.", "total, ")
_SUBTOTAL = re.compile(
    r"(all( counties| districts| areas)?|statewide|(sub)?totals?), .+|(sub)?total .+|"
    r".+ \(?(sub)?total\)?(, .+)?"
)
# Every name that may be a total, and their beginnings as letters alone.
WATCHED_NAMES = [*_TOTALS, *_MARKED, *_UNITED_STATES, *_GROUPS_OF_STATES]
WATCHED_BEGINNINGS = ["".join(filter(str.isalpha, beginning)) for beginning in _BEGINNINGS]


def is_grand_total(name: str) -> bool:
    """Whether a name stands for all the other regions together."""
    return normalise_label(name) in _GRAND


def may_be_the_whole(name: str) -> bool:
    """Whether a name that is known to be a total is that of all other regions."""
    return normalise_label(name) in _GRAND | _MARKED | _UNITED_STATES


def may_name_subtotals(lines: str) -> bool:
    """A quick test of many names at once, each on a line of its own."""
    text = "\n" + lines.casefold()
    return any(word in text for word in ("total", "\nall,", "\nall ", "\nstatewide"))


def named_subtotals(names: list[str]) -> list[str]:
    """Names such as ``All, Ohio`` and ``Ohio total``, if they stand beside others."""
    found = [name for name in names if _SUBTOTAL.fullmatch(name.casefold())]
    return found if len(found) < len(names) else []


def totals_among(names: list[str], overlapping: Collection[str], alike: set[str]) -> list[str]:
    """The names that are totals beside their parts. Continents alone are parts.

    `alike` are the names as `normalise_label` gives them.
    """
    # Nearly always there are none, which shows sooner in all the names at once.
    if not overlapping and alike.isdisjoint(_TOTALS):
        text = "\n".join(alike)
        if not any(beginning in text for beginning in _BEGINNINGS):
            return []
    totals = [
        name
        for name, plain in zip(names, normalise_labels(names), strict=True)
        if plain in _TOTALS or plain.startswith(_BEGINNINGS) or name in overlapping
    ]
    if len(totals) < sum(map(bool, names)):
        return totals
    grand = list(filter(is_grand_total, totals))
    return grand if len(grand) < len(totals) else []


def marked_among(names: list[str], alike: set[str]) -> list[str]:
    """Further totals, by their names: ``National``, or ``US`` among its states."""
    has_states = len(alike & _SOME_STATES) > 1
    wanted = _MARKED | _UNITED_STATES | _GROUPS_OF_STATES if has_states else _MARKED
    if alike.isdisjoint(wanted) or alike <= wanted:
        return []
    return [name for name in names if normalise_label(name) in wanted]
