"""The map of a report."""

from sirfast._base.errors import InputError, counted, listed
from sirfast._base.notes import note
from sirfast.report.content import Content
from sirfast.report.history import Section
from sirfast.report.keys import place_names, split_keys
from sirfast.report.maps.drawing import draw, is_for_a_screen
from sirfast.report.maps.files import Layers
from sirfast.report.maps.matching import Match, best_match


def map_section(layers: Layers | None, content: Content) -> Section:
    """Each region's path, and the regions that have none. Totals are not mapped.

    A place with several series, such as one for each virus, is drawn once, under the first.
    """
    if layers is None:
        return Section("There is no map, since no shapes were given.")
    index = content.regions.index
    all_names = place_names(index)
    places = [place for place, is_total in enumerate(content.shown["is_total"]) if not is_total]
    if split_keys(index):
        places = sorted({all_names[place]: place for place in reversed(places)}.values())
    names = [all_names[place] for place in places]
    match = best_match(layers, names)
    if not match.found:
        raise InputError(_why_none_match(layers, names, match))
    size, paths = draw(match)
    unplaced = [own for own in range(len(names)) if own not in paths]
    missing = {
        "no_shape": [names[own] for own in unplaced if own not in match.repeated],
        "several_shapes": [names[own] for own in unplaced if own in match.repeated],
    }
    notes = [
        note(code, regions=counted(len(own), "region"), names=listed(own, 3))
        for code, own in missing.items()
        if own
    ]
    if is_for_a_screen(match) and not match.us_states:
        notes.append(note("shapes_in_pixels"))
    return Section(
        facts={
            "size": size,
            "background": paths.pop(-1, ""),
            "paths": [(places[own], path) for own, path in paths.items()],
            "unplaced": [places[own] for own in unplaced],
            "notes": notes,
        }
    )


def _why_none_match(layers: Layers, names: list[str], match: Match) -> str:
    if repeated := [names[own] for own in sorted(match.repeated)]:
        return note(
            "several_shapes", regions=counted(len(repeated), "region"), names=listed(repeated, 3)
        )
    labels = [own for shapes in layers.values() for s in shapes[:2] for own in s.labels.values()]
    return (
        f"None of the regions ({listed(names, 3)}) has a shape: those are called "
        f"{listed(labels, 6) or 'nothing'}. Give shapes with the regions' names or codes as "
        "their id or as a property."
    )
