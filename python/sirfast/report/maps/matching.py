"""Finds each region's shape, by name or by code."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from importlib.resources import files
from typing import TypeAlias

import pycountry

from sirfast._vocabulary.places import identity, kind_of, normalise_place, votes
from sirfast.report.maps.files import Layers, Shape
from sirfast.report.maps.united_states import lie_in_us

_Keys: TypeAlias = Sequence[str | None]
_Fields: TypeAlias = dict[str, list[str]]  # each shape's label, by field

# Codes are compared only with fields that say what they are: as numbers, Arizona is Afghanistan.
_ISO_FIELDS = re.compile(r"countries/|.*/(iso_?n3.*|iso_?num.*|m49)", re.IGNORECASE)
_FIPS_FIELDS = re.compile(r"(states|counties)/|.*/(.*fips|geoid\d*|statefp\d*)", re.IGNORECASE)
_WORD_STARTS = re.compile("(?<=[a-z])(?=[A-Z])")  # in SierraLeone
_COUNTY_KINDS = re.compile(
    r" (county|parish|city and borough|borough|census area|municipality|municipio|city)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Match:
    """A layer's shapes, with the region of each or -1."""

    shapes: list[Shape]
    regions: list[int]
    us_states: Sequence[int] = ()  # each shape's FIPS code of a state, if the file has them
    repeated: Collection[int] = ()  # the regions whose name several shapes have

    @property
    def found(self) -> set[int]:
        """The regions that have a shape."""
        return set(self.regions) - {-1}


def best_match(layers: Layers, names: Sequence[str]) -> Match:
    """Of all layers, fields and ways to read the names, the one that places the most regions."""
    return max(
        _matches(layers, names),
        key=lambda match: (len(match.found), len(match.repeated)),
        default=Match([], []),
    )


def _matches(layers: Layers, names: Sequence[str]) -> Iterator[Match]:
    kind = kind_of(votes(names))
    plain = [_plain(name) for name in names]
    known = [identity(n, kind) or identity(_WORD_STARTS.sub(" ", n), kind) for n in names]
    for layer, shapes in layers.items():
        fields = {
            field: [str(shape.labels.get(field, "")) for shape in shapes]
            for field in dict.fromkeys(name for shape in shapes for name in shape.labels)
        }
        us_fields = _us_fields(layer, shapes, fields)
        paired = partial(_paired, shapes, next(iter(us_fields.values()), ()))
        if kind == "country":
            fields = _without_other_codes(fields)
        for field, labels in fields.items():
            keys, is_id = [_plain(label) for label in labels], field == ""
            if field in us_fields and _FIPS_FIELDS.fullmatch(f"{layer}/{field}"):
                codes = [_fips(name) or own for name, own in zip(names, plain, strict=True)]
                yield paired(codes, keys, in_parts=True)
            if _ISO_FIELDS.fullmatch(f"{layer}/{field}"):
                yield paired([*map(_iso_number, known)], keys, in_parts=True)
            yield paired(plain, keys, in_parts=is_id)
            if any(known):
                ours = [code or own for code, own in zip(known, plain, strict=True)]
                theirs = [identity(label, kind) or _plain(label) for label in labels]
                yield paired(ours, theirs, in_parts=is_id)


def _us_fields(layer: str, shapes: list[Shape], fields: _Fields) -> dict[str, list[int]]:
    """The fields that give each shape's US state, where the shapes lie as those states do."""
    found = {}
    for field, labels in fields.items():
        if _FIPS_FIELDS.fullmatch(f"{layer}/{field}"):
            keys = [_plain(label) for label in labels]
        elif all(len(label) > 3 and identity(label, "state") for label in labels[:2]):
            keys = [_fips(label) or "" for label in labels]
        else:
            continue
        states = [int(key[:-3] or key) if key.isdecimal() else 0 for key in keys]
        if any(states) and lie_in_us(shapes, states):
            found[field] = states
    return found


def _without_other_codes(fields: _Fields) -> _Fields:
    """Blanks the codes that are not ISO's: in FIPS 10-4, MG is Mongolia and not Madagascar."""
    named = [
        {identity(label, "country") for label in labels if len(label) > 3} - {None}
        for labels in zip(*fields.values(), strict=True)
    ]

    def is_other(field: str, label: str, countries: set[str | None]) -> bool:
        if len(label) > 3 or not (country := identity(label, "country")):
            return False
        if "iso" in field.lower():  # a territory's only known name may be its sovereign's
            return False
        return country not in countries if countries else "fips" in field.lower()

    return {
        field: [
            "" if is_other(field, label, countries) else label
            for label, countries in zip(labels, named, strict=True)
        ]
        for field, labels in fields.items()
    }


def _plain(name: str) -> str:
    return normalise_place(name.removesuffix(".0"))


def _paired(
    shapes: list[Shape], us_states: Sequence[int], ours: _Keys, theirs: _Keys, *, in_parts: bool
) -> Match:
    """Pairs regions and shapes by key. Namesakes stay unplaced, unless they are one `in_parts`."""
    uses, shape_uses = Counter(ours), Counter(theirs)
    places = {key: place for place, key in enumerate(ours) if key and uses[key] == 1}
    repeated = {place for key, place in places.items() if shape_uses[key] > 1 and not in_parts}
    regions = [places.get(key or "", -1) for key in theirs]
    return Match(shapes, [-1 if own in repeated else own for own in regions], us_states, repeated)


def _iso_number(code: str | None) -> str | None:
    country = pycountry.countries.get(alpha_3=code or "")
    return None if country is None else str(int(country.numeric))


def _fips(name: str) -> str | None:
    """The code of ``Ohio``, ``Adams, Ohio``, ``Adams County, OH`` or ``Ohio / Adams``."""
    parts = re.split(r", | / ", name.removesuffix(", US"))
    if len(parts) == 1:
        return _us_codes().get(identity(name, "state"), {}).get("")
    for county, state in (parts, parts[::-1]) if len(parts) == 2 else ():
        if code := _us_codes().get(identity(state, "state"), {}).get(_county_key(county) or "?"):
            return code
    return None


def _county_key(name: str) -> str:
    return normalise_place(re.sub(r"^Saint(e?) ", r"St\1 ", name, flags=re.IGNORECASE))


@cache
def _us_codes() -> dict[str | None, dict[str, str]]:
    """By state, the code of each spelling of a county; and under "", the state's own."""
    states: dict[str | None, dict[str, str]] = {}
    lines = (files(__package__) / "us_counties.txt").read_text("utf-8").splitlines()
    for line in lines[2:]:
        (number, postal), *counties = (entry.split(" ", 1) for entry in line.split("|"))
        codes = {"": str(int(number))}
        # Whole names come first: Baltimore is the county, though there is a Baltimore city.
        for spell in _SPELLINGS:
            for code, name in counties:
                codes.setdefault(_county_key(spell(name)), str(int(number + code)))
        states[identity(postal, "state") or postal] = codes
    return states


_SPELLINGS: tuple[Callable[[str], str], ...] = (
    str,
    "{} County".format,
    lambda name: _COUNTY_KINDS.sub("", name),
)
