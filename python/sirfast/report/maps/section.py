"""The map of a report."""

from sirfast._base.errors import InputError, counted, listed
from sirfast._base.notes import note
from sirfast.report.content import Content
from sirfast.report.history import Section
from sirfast.report.maps.drawing import draw
from sirfast.report.maps.files import Layers
from sirfast.report.maps.matching import best_match


def map_section(layers: Layers | None, content: Content) -> Section:
    """Each region's path, and the regions that have none. Totals are not mapped."""
    if layers is None:
        return Section("There is no map, since no shapes were given.")
    places = [place for place, is_total in enumerate(content.shown["is_total"]) if not is_total]
    names = [content.names[place] for place in places]
    match = best_match(layers, names)
    if not match.found:
        labels = [
            own for shapes in layers.values() for s in shapes[:2] for own in s.labels.values()
        ]
        raise InputError(
            f"None of the regions ({listed(names, 3)}) has a shape: those are called "
            f"{listed(labels, 6) or 'nothing'}. Give shapes with the regions' names or codes as "
            "their id or as a property."
        )
    size, paths = draw(match)
    unplaced = [own for own in range(len(names)) if own not in paths]
    facts = {
        "size": size,
        "background": paths.pop(-1, ""),
        "paths": [(places[own], path) for own, path in paths.items()],
        "unplaced": [places[own] for own in unplaced],
    }
    if unplaced:
        facts["notes"] = [
            note(
                "no_shape",
                regions=counted(len(unplaced), "region"),
                names=listed((names[own] for own in unplaced), 3),
            )
        ]
    return Section(facts=facts)
