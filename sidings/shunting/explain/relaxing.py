"""Cures that give the yard more: moves, time and metres, and shorter closures and quiet times.

Easing a rule further never takes a plan away, so the least amount is found by bisection. It is
proven least if one step less is proven to have no plan, for every track that could be changed.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import timedelta
from functools import partial

from attrs import evolve, frozen

from sidings.explanations.explanation import Cure
from sidings.explanations.probing import descend
from sidings.scenarios.core import limits
from sidings.scenarios.core.values import centimetres, clock, in_metres
from sidings.scenarios.core.words import counted
from sidings.scenarios.shunting import Closure, Quiet, ShuntingScenario, Track
from sidings.scenarios.shunting.demand import peak
from sidings.scenarios.shunting.scenario import last_moment
from sidings.shunting.explain.bands import SHORTEN_CLOSURE, SHORTEN_QUIET
from sidings.shunting.explain.types import YardCure, YardProber

Fields = Mapping[str, object]
"""New values for some fields of a scenario."""

Eased = tuple[Fields, str]
"""The fields that ease a rule, and the change in words."""

_MOST_EXTRA_MOVES = 4
"""How many more moves a unit are tried. More may find a cure, but makes each solve slower."""

_LARGEST_BLOCK = 6
"""The most units that are tried in one move. More may find a cure, but hardly a practical one."""

_MINUTE = timedelta(minutes=1)
_WAITS = {
    "split_time": "split trains",
    "couple_time": "couple trains",
    "min_dwell": "let units leave",
    "move_time": "make each movement",
}


@frozen
class Relaxation:
    """A rule that can be eased in whole steps: moves, units, minutes or metres.

    Attributes:
        code: The code of the cure.
        most: The most steps that are worth trying.
        eased_by: The change for some number of steps.
        track: The track that it changes, if it changes one.
    """

    code: str
    most: int
    eased_by: Callable[[int], Eased]
    track: str | None = None


def relaxing_cures(
    scenario: ShuntingScenario, probe: YardProber, known: Mapping[str, YardCure]
) -> Iterator[YardCure]:
    """Cures that are smaller than the `known` ones of their codes, or newly proven least.

    The caller must put each cure into `known` before it asks for the next.
    """
    groups = [[relaxation] for relaxation in (*_of_moves(scenario), *_of_times(scenario))]
    for group in (*groups, _of_train_lengths(scenario), _of_track_lengths(scenario)):
        yield from _cheapest(scenario, group, probe, known)
    if "lengthen-track" not in known and len(scenario.tracks) > 1:
        yield from _cheapest(scenario, [_of_all_tracks(scenario)], probe, known)


def shortening_cures(
    scenario: ShuntingScenario, probe: YardProber, known: Mapping[str, YardCure]
) -> Iterator[YardCure]:
    """As `relaxing_cures`, for one closure or quiet time that begins later or ends sooner."""
    closures = [each for c in scenario.closures for each in _of_band(scenario, "closures", c)]
    quiet = [each for band in scenario.quiet for each in _of_band(scenario, "quiet", band)]
    for group in (closures, quiet):
        yield from _cheapest(scenario, group, probe, known)


def _cheapest(
    scenario: ShuntingScenario,
    group: Sequence[Relaxation],
    probe: YardProber,
    known: Mapping[str, YardCure],
) -> Iterator[YardCure]:
    """Ever smaller cures from relaxations with one code, and the best again if it is proven."""

    def eased(relaxation: Relaxation, amount: int) -> tuple[ShuntingScenario, str]:
        fields, words = relaxation.eased_by(amount)
        return evolve(scenario, **fields), words  # type: ignore[arg-type]

    def has_plan(relaxation: Relaxation, amount: int) -> bool | None:
        return probe(eased(relaxation, amount)[0]).has_plan

    is_least = True
    for relaxation in group:
        most = relaxation.most
        if relaxation.code in known:
            most = min(most, known[relaxation.code].amount - 1)
        outcome = has_plan(relaxation, most) if most > 0 else False
        if not outcome:
            is_least &= outcome is False
            continue
        less_fails = False
        for amount, is_proven in descend(most, partial(has_plan, relaxation)):
            less_fails = is_proven
            cured, words = eased(relaxation, amount)
            plan = probe(cured).plan
            assert plan is not None
            yield Cure(
                code=relaxation.code,
                message=words,
                amount=amount,
                least=False,
                track=relaxation.track,
                scenario=cured,
                plan=plan,
            )
        is_least &= less_fails
    if group and is_least and group[0].code in known:
        yield evolve(known[group[0].code], least=True)


def _of_moves(scenario: ShuntingScenario) -> Iterator[Relaxation]:
    """More moves for each unit, more units in a move, and longer blocks."""
    moves, block = scenario.max_moves_per_unit, scenario.max_units_per_move

    def more_moves(extra: int) -> Eased:
        most = (moves or 0) + extra
        words = f"allow {counted(most, 'move')} a unit (max_moves_per_unit)"
        return {"max_moves_per_unit": most}, words

    def larger_blocks(extra: int) -> Eased:
        words = f"move up to {block + extra} units together (max_units_per_move)"
        return {"max_units_per_move": block + extra}, words

    def longer_blocks(extra: int) -> Eased:
        routes = [evolve(way, max_length=_raised(way.max_length, extra)) for way in scenario.routes]
        fields = {"max_move_length": _raised(scenario.max_move_length, extra), "routes": routes}
        return fields, f"raise every drive-back limit by {extra} m"

    if moves is not None:
        yield Relaxation(
            "allow-moves", min(_MOST_EXTRA_MOVES, limits.WHOLE_NUMBER - moves), more_moves
        )
    if moves == 0:
        return
    yield Relaxation("move-blocks", min(len(scenario.fleet), _LARGEST_BLOCK) - block, larger_blocks)
    lengths = (scenario.max_move_length, *(route.max_length for route in scenario.routes))
    if any(length is not None for length in lengths):
        longest = max(unit_type.length for unit_type in scenario.unit_types)
        yield Relaxation(
            "move-length", math.ceil(longest * min(block, _LARGEST_BLOCK)), longer_blocks
        )


def _of_times(scenario: ShuntingScenario) -> Iterator[Relaxation]:
    """Shorter times for splitting, coupling, dwelling and moving."""

    def quicker(field: str, minutes: int) -> Eased:
        time = max(timedelta(0), getattr(scenario, field) - minutes * _MINUTE)
        how = "sooner" if field == "min_dwell" else "quicker"
        words = f"{_WAITS[field]} {counted(minutes, 'minute')} {how} ({field} {clock(time)})"
        return {field: time}, words

    for field in _WAITS:
        most = math.ceil(getattr(scenario, field) / _MINUTE)
        if field == "move_time":  # It cannot be zero, and it matters only to moves.
            most = 0 if scenario.max_moves_per_unit == 0 else most - 1
        yield Relaxation(field.replace("_", "-"), most, partial(quicker, field))


def _of_band(scenario: ShuntingScenario, field: str, band: Closure | Quiet) -> Iterator[Relaxation]:
    """A later beginning and an earlier end for an entry of `field`. At least a minute is left."""
    track = band.track if isinstance(band, Closure) else None
    code, what = SHORTEN_QUIET, "the quiet time"
    if track is not None:
        code, what = SHORTEN_CLOSURE, f"the closure of track {track}"

    def shortened(end: str, minutes: int) -> Eased:
        how, sign = ("begin", 1) if end == "since" else ("end", -1)
        was = getattr(band, end)
        time = was + sign * minutes * _MINUTE
        entries = [evolve(b, **{end: time}) if b == band else b for b in getattr(scenario, field)]
        change = f"{counted(minutes, 'minute')} {'after' if sign > 0 else 'before'}"
        words = f"{how} {what} at {scenario.when(time)}, {change} {scenario.when(was)}"
        return {field: entries}, words

    # One that never ends can be put off until every train has left.
    since = band.since or timedelta(0)
    until = band.until or (last_moment(scenario) or since) + 2 * _MINUTE
    most = math.ceil((min(until, timedelta(hours=limits.HOURS)) - since) / _MINUTE) - 1
    for end in ("since", "until"):
        if getattr(band, end) is not None:
            yield Relaxation(code, most, partial(shortened, end), track)


def _of_train_lengths(scenario: ShuntingScenario) -> list[Relaxation]:
    """A higher `max_train_length`, for each track that has one."""

    def raised(track: Track, extra: int) -> Eased:
        changed = evolve(track, max_train_length=_raised(track.max_train_length, extra))
        limit = in_metres(centimetres(changed.max_train_length or 0))
        words = f"let track {track.name} take trains {extra} m longer (max_train_length {limit})"
        return _with_track(scenario, changed), words

    return [
        Relaxation(
            "train-length", math.ceil(track.length - limit), partial(raised, track), track.name
        )
        for track in scenario.tracks
        if (limit := track.max_train_length) is not None
    ]


def _of_track_lengths(scenario: ShuntingScenario) -> list[Relaxation]:
    """More length, for each track, the shortest first."""

    def lengthened(track: Track, extra: int) -> Eased:
        changed = evolve(track, length=_plus(track.length, extra))
        length = in_metres(centimetres(changed.length))
        words = f"lengthen track {track.name} by {extra} m, to {length}"
        return _with_track(scenario, changed), words

    most = peak(scenario) / 100  # No track needs more metres than that.
    return [
        Relaxation(
            "lengthen-track", math.ceil(most - track.length), partial(lengthened, track), track.name
        )
        for track in sorted(scenario.tracks, key=lambda track: track.length)
    ]


def _of_all_tracks(scenario: ShuntingScenario) -> Relaxation:
    """The same extra length for every track."""

    def lengthened(extra: int) -> Eased:
        tracks = [evolve(track, length=_plus(track.length, extra)) for track in scenario.tracks]
        return {"tracks": tracks}, f"lengthen every track by {extra} m"

    shortest = min(track.length for track in scenario.tracks)
    return Relaxation("lengthen-all-tracks", math.ceil(peak(scenario) / 100 - shortest), lengthened)


def _with_track(scenario: ShuntingScenario, changed: Track) -> Fields:
    return {"tracks": [changed if t.name == changed.name else t for t in scenario.tracks]}


def _plus(metres: float, extra: int) -> float:
    """A length with some metres more, but within the size limit."""
    return min(metres + extra, limits.METRES)


def _raised(limit: float | None, extra: int) -> float | None:
    """As `_plus`, for a limit that may be absent."""
    return None if limit is None else _plus(limit, extra)
