"""The documented import path of `Publisher`. The catalogue itself is in ``_normalise``."""

from sirfast._normalise.publishers.catalogue import PUBLISHERS, Publisher

__all__ = ["PUBLISHERS", "Publisher"]
