"""What the forecast hubs' names of targets say."""

import re

# Older hubs put the horizon into the name, as in "2 wk ahead inc case".
_HORIZON = re.compile(r"^-?\d+ \w+ ahead ")
# The first that matches counts. No table of periods has a peak or a running total as such.
_MEASURES = {
    "other": r"\b(peak|cum|cumulative|onset|change)\b",
    "percent": r"\b(perc|percent|percentage|pct)\b",
    "share": r"\b(prop|proportion|share|fraction|positivity)\b",
    "measurement": r"\b(rate|concentration)\b",
    "deaths": r"\bdeaths?\b",
    "cases": r"\b(cases?|hosp\w*|admissions?)\b",
}


def target_name(target: object) -> str:
    """A target's name without its horizon, case and punctuation."""
    return " ".join(re.findall(r"[^\W_]+", _HORIZON.sub("", str(target).casefold())))


def measure_named(target: object) -> str | None:
    """Our name for what a target measures, or ``other``, if its name tells."""
    name = target_name(target)
    return next((measure for measure, words in _MEASURES.items() if re.search(words, name)), None)


def can_be(target: object, measure: str) -> bool:
    """Whether a target's name allows it to be of this measure."""
    return measure_named(target) in (None, "share" if measure == "positivity" else measure)


def fitting_targets(offered: list[str], target: str | None, measure: str | None) -> list[str]:
    """Those of a table's targets that are this one, or without one may be of this measure."""
    if target is None:
        if measure is None and len(offered) == 1:
            return offered
        return [own for own in offered if can_be(own, measure or "cases")]
    name = target_name(target)
    # Tables of observations may leave out the period, or give the bare measure.
    spellings = (name, name.removeprefix("wk "), measure_named(target))
    return [own for own in offered if target_name(own) in spellings]
