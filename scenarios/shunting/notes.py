"""The notes of a scenario, gathered for the rows of a work list."""

from collections.abc import Iterable, Sequence

from sidings.scenarios.shunting.parts import Track, Train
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
    known = [scenario.fleet.get(unit) for unit in units]
    of_units = [(unit.name, unit.note) for unit in known if unit]
    for position, place in enumerate(scenario.wanted.get(train.name, ()) if train else ()):
        unit = known[position] if position < len(known) else None
        of_units.append((unit.name if unit else place.type, place.note))
    used = (scenario.track_named.get(name or "") for name in tracks)
    return in_one_line(of_units, used, train.note if train else "")


def in_one_line(
    units: Iterable[tuple[str, str]], tracks: Iterable[Track | None], first: str = ""
) -> str:
    """A `first` note, those of some units given by name and note, and those of some tracks."""
    found = [first, *(f"{name}: {note}" for name, note in units if note)]
    found += [f"track {track.name}: {track.note}" for track in tracks if track and track.note]
    return "; ".join(dict.fromkeys(filter(None, found)))
