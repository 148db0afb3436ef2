"""Finds regions in a list that spells them otherwise. It never settles for a near miss."""

import difflib
from collections import Counter
from collections.abc import Hashable, Iterable
from functools import cached_property

from sirfast._vocabulary import places

HOMONYM = "Georgia"  # the one name of both a country and a US state
_BOTH = f"{HOMONYM}, US"  # a list that has this as well means the country by the bare name


class Matcher:
    """Positions in a list of names. An answer, once given, stays the same."""

    def __init__(self, names: list[str], values: list[float], kind: str | None) -> None:
        self._names, self._values, self._kind = names, values, kind
        self._votes: Counter[str] = Counter()
        self._answers: dict[str, int] = {}
        self._by_identity: dict[str | None, dict[Hashable, int]] = {}

    def find(self, wanted: list[str], other_names: list[str]) -> list[int]:
        """The position of each wanted name, or -1. `other_names` show their kind of place."""
        new = [name for name in wanted if name not in self._answers]
        self._answers |= {
            name: self._by_spelling.get(places.normalise_place(name), -1) for name in new
        }
        doubtful = [name for name in new if self._answers[name] < 0 or is_homonym(name)]
        if doubtful:
            self._votes += places.votes(other_names)
            kind = self._kind or places.kind_of(self._votes)
            known = self._identities(kind)
            for name in doubtful:
                identity = places.identity(name, kind)
                if identity is not None or self.has_both:
                    self._answers[name] = known.get(identity, -1)
        return [self._answers[name] for name in wanted]

    def nearest(self, name: str) -> list[str]:
        """The names in the list that are most like one."""
        close = difflib.get_close_matches(
            places.normalise_place(name), self._spellings, n=2, cutoff=0.7
        )
        return [self._spellings[spelling] for spelling in close]

    @cached_property
    def has_both(self) -> bool:
        """Whether the list has the country and the state that share a name."""
        return _BOTH in self._names

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {places.normalise_place(name): name for name in self._names}

    @cached_property
    def _by_spelling(self) -> dict[Hashable, int]:
        return self._positions(map(places.normalise_place, self._names))

    def _identities(self, wanted_kind: str | None) -> dict[Hashable, int]:
        if wanted_kind not in self._by_identity:
            own = "country" if self.has_both else places.kind_of(places.votes(self._names))
            codes = (places.identity(name, own or wanted_kind) for name in self._names)
            self._by_identity[wanted_kind] = self._positions(codes)
        return self._by_identity[wanted_kind]

    def _positions(self, keys: Iterable[Hashable]) -> dict[Hashable, int]:
        """Where each key is; -1 for one that has several values."""
        found: dict[Hashable, int] = {}
        for position, key in enumerate(keys):
            first = found.setdefault(key, position) if key else -1
            if first >= 0 and self._values[first] != self._values[position]:
                found[key] = -1
        return found


def is_homonym(name: str) -> bool:
    """Whether a name could be a country's or a state's."""
    return name.casefold() == HOMONYM.casefold()
