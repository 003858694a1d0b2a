"""The notes of a scenario, gathered for the rows of a work list."""

from collections.abc import Sequence

from sidings.scenarios.shunting.parts import Train
from sidings.scenarios.shunting.scenario import ShuntingScenario


def notes_on(
    scenario: ShuntingScenario,
    train: Train | None = None,
    units: Sequence[str] = (),
    tracks: Sequence[str | None] = (),
) -> str:
    """All notes that concern one action, as a line of text. Unknown names are passed over.

    Args:
        scenario: What has the notes.
        train: The action's train, whose own note comes first.
        units: Its units, front first, by their keys in the scenario's `fleet`.
        tracks: The tracks that it uses.
    """
    found = [train.note] if train else []
    known = [scenario.fleet.get(unit) for unit in units]
    found += [f"{unit.name}: {unit.note}" for unit in known if unit and unit.note]
    for position, place in enumerate(scenario.wanted.get(train.name, ()) if train else ()):
        unit = known[position] if position < len(known) else None
        if place.note:
            found.append(f"{unit.name if unit else place.type}: {place.note}")
    used = [scenario.track_named.get(name or "") for name in tracks]
    found += [f"track {track.name}: {track.note}" for track in used if track and track.note]
    return "; ".join(dict.fromkeys(filter(None, found)))
