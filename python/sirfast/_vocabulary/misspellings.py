"""Finds the names that are probably others, mistyped."""

import re
from collections.abc import Mapping

from sirfast._vocabulary.places import is_known_place
from sirfast._vocabulary.text import spelling_keys, words_of

_SHORTEST = 5  # among shorter names, one letter often makes another real one
_MOST_NAMES = 20_000
# What tells Ward 1 from Ward 7, Block A from Block B and Zone II from Zone III.
_NUMBERING = re.compile(r"\d+|\b(?:[a-rt-z]|[ivx]+)\b|\b[a-z]{1,2}$")


def likely_misspellings(uses: Mapping[str, float]) -> dict[str, str]:
    """For each such name, the commoner one that it resembles. `uses` has each name's cases.

    The two differ only in accents and marks, or by one slip of the hand in a name that has at most
    half as many cases.
    """
    names = sorted(uses, key=lambda name: (-uses[name], name))
    found: dict[str, str] = {}
    usual: dict[str, str] = {}
    for name, key in zip(names, spelling_keys(names), strict=True):
        if usual.setdefault(key, name) != name:
            found[name] = usual[key]
    if len(usual) > _MOST_NAMES or not names or 2 * uses[names[-1]] > uses[names[0]]:
        return found
    # Two names that are a slip apart are equal once each has lost at most one letter.
    sound: dict[str, list[tuple[str, str]]] = {}
    for key, name in usual.items():
        if len(key) < _SHORTEST - 1:
            continue
        forms = [key, *(key[:n] + key[n + 1 :] for n in range(1, len(key)) if key[n].isalpha())]
        near = sorted(
            {own for form in forms for own in sound.get(form, ())},
            key=lambda own: (-uses[own[1]], own),
        )
        for its_key, other in near:
            if (
                2 * uses[name] <= uses[other]
                and _is_slip(key, its_key)
                and not _differ(name, other)
            ):
                found[name] = other
                break
        else:
            for form in forms if len(key) >= _SHORTEST else ():
                sound.setdefault(form, []).append((key, name))
    return {name: found.get(other, other) for name, other in found.items()}


def _is_slip(one: str, other: str) -> bool:
    """One letter more, less or different, or two neighbours swapped."""
    if len(one) != len(other):
        return True
    places = [n for n, (a, b) in enumerate(zip(one, other, strict=True)) if a != b]
    first, last = places[0], places[-1]
    return (
        last - first < 2 and sorted(one[first : last + 1]) == sorted(other[first : last + 1])
    ) or first == last


def _differ(one: str, other: str) -> bool:
    """Whether both are real, however alike."""
    numbers = [_NUMBERING.findall(words_of(name)) for name in (one, other)]
    return numbers[0] != numbers[1] or (is_known_place(one) and is_known_place(other))
