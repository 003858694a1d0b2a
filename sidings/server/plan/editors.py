"""One way to drag, pin and replan for yards and sites, whose plans and pins differ."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import timedelta
from typing import Any, Generic, TypeVar

from attrs import evolve, frozen

from sidings.api.replanning import DEFAULT_TIME_LIMIT, replan
from sidings.api.results import Progress, Result
from sidings.api.solving import solve
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.kinds import Plan, Scenario
from sidings.scenarios.core.values import seconds
from sidings.scenarios.shunting import Arrive, Depart, Move, ShuntingPlan, ShuntingScenario
from sidings.scenarios.shunting.fleet import visit_at
from sidings.scenarios.shunting.pins import Park, Pin, in_words, superseded, units_of
from sidings.scenarios.site import SitePlan, SiteScenario
from sidings.server.plan.notes import Notes, Spot
from sidings.server.state import State
from sidings.shunting.editing import pinning, stays
from sidings.shunting.editing.stays import Edit, coupled
from sidings.site.editing import stays as site_stays
from sidings.site.editing.pinning import PinnedSite, SitePin, pins_for
from sidings.validators.shunting.pins import broken_pins

Listener = Callable[[Progress], None]
AnyPin = TypeVar("AnyPin")

STALL_LIMIT = 0.7
"""The seconds for which a replan looks for a better plan. More finds fewer changes, but later."""

_NOT_SIMPLE = "the new plan does not keep to simple_shunting, so the site is now without it"


@frozen
class ShownPin:
    """A pin as the page lists it, and the stays that it is drawn on.

    Attributes:
        words: What it says.
        is_kept: Whether the plan keeps it.
        track: The track of those stays.
        units: Their units.
        time: A second within them; None for the first stay of each unit.
        departure: The train that ends them, in place of `units` and `time`.
    """

    words: str
    is_kept: bool
    track: str | None
    units: Sequence[str] = ()
    time: int | None = None
    departure: str | None = None


class Editor(ABC, Generic[AnyPin]):
    """A state, and the ways to change it by hand. No method changes the state itself."""

    def __init__(self, state: State) -> None:
        self.state, self.notes = state, Notes.of(state)

    @property
    def plan(self) -> Any:
        """The plan. It is an InputError if there is none."""
        if self.state.plan is None:
            raise InputError("there is no plan yet; press Solve first")
        return self.state.plan

    @property
    def trace(self) -> Any:
        """The plan's replay. It is an InputError if there is no plan."""
        assert self.plan is not None
        assert self.state.verdict is not None
        return self.state.verdict.trace

    @property
    @abstractmethod
    def now(self) -> timedelta | None:
        """The moment of the last disruption, before which nothing can change."""

    @property
    @abstractmethod
    def pins(self) -> Sequence[AnyPin]:
        """The pins."""

    @abstractmethod
    def with_pins(self, pins: Iterable[AnyPin]) -> State:
        """The state with these pins in place of its own."""

    @abstractmethod
    def shown_pins(self) -> list[ShownPin]:
        """Each of `pins` for the page."""

    @abstractmethod
    def pins_on(self, spot: Spot) -> list[AnyPin]:
        """The pins that hold a stay on its track."""

    @abstractmethod
    def pins_for(self, spot: Spot) -> Sequence[AnyPin]:
        """New pins that would hold a stay on its track."""

    @abstractmethod
    def put_on_track(self, spot: Spot, track: str, by_move: bool) -> Edit[Any]:
        """The plan with a stay on another track, as `stays.put_on_track` makes it."""

    @abstractmethod
    def is_fixed(self, spot: Spot) -> bool:
        """Whether only a new move can take a stay to another track."""

    @abstractmethod
    def repaired(self, progress: Listener, seconds: float | None = None) -> tuple[State, Result]:
        """Search for the valid plan that keeps the pins, and is nearest to the present one.

        Returns:
            The state with that plan, or with the present one if none is found; and the result.
        """

    def free_ends(self, spot: Spot) -> Mapping[str, str]:
        """The ends by which a stay comes and leaves, where the planner may choose the other."""
        return {}

    def by_other_end(self, spot: Spot, way: str) -> Edit[Any]:
        """The plan in which a stay comes or leaves by the other end."""
        raise InputError("at a site, the route decides the end; drag the train to another track")

    def pinning(self, spots: Iterable[Spot]) -> State:
        """The state with some stays pinned. Those that a later edit has undone are passed over."""
        pins = list(self.pins)
        for spot in spots:
            with suppress(InputError):
                old = self.pins_on(spot)
                pins = [*(pin for pin in pins if pin not in old), *self.pins_for(spot)]
        return self.with_pins(dict.fromkeys(pins))

    def releasing(self, pins: Sequence[AnyPin]) -> State:
        """The state without some of its pins."""
        return self.with_pins(pin for pin in self.pins if pin not in pins) if pins else self.state

    def _state_with(self, scenario: Scenario, plan: Plan | None) -> State:
        state = self.state
        return state.with_plan(state.label, plan, scenario=scenario, notes=state.notes)


def editor_of(state: State) -> Editor[Any] | None:
    """The editor for a state's kind of scenario, if its plans can be changed by hand."""
    if isinstance(state.scenario, ShuntingScenario):
        return _YardEditor(state, state.scenario)
    if isinstance(state.scenario, SiteScenario):
        return _SiteEditor(state, state.scenario)
    return None


def editor_for(state: State) -> Editor[Any]:
    """As `editor_of`, but it is an InputError if there is none."""
    if (editor := editor_of(state)) is None:
        raise InputError("only the plan of a shunting yard or a site can be changed by hand")
    return editor


class _YardEditor(Editor[Pin]):
    def __init__(self, state: State, scenario: ShuntingScenario) -> None:
        super().__init__(state)
        self._scenario = scenario

    @property
    def now(self) -> timedelta | None:
        return self._scenario.recovery.at if self._scenario.recovery else None

    @property
    def pins(self) -> Sequence[Pin]:
        return self._scenario.pins

    def with_pins(self, pins: Iterable[Pin]) -> State:
        scenario = evolve(self._scenario, pins=superseded((), pins))
        return self._state_with(scenario, self.state.plan)

    def shown_pins(self) -> list[ShownPin]:
        scenario, broken = self._scenario, set()
        if self.state.plan is not None:
            broken = set(broken_pins(scenario, self.pins, self.plan, self.trace))
        times = {train.name: train.time for train in scenario.arrivals}

        def shown(pin: Pin) -> ShownPin:
            words, is_kept = in_words(pin, scenario.when), pin not in broken
            if isinstance(pin, Depart):
                return ShownPin(words, is_kept, pin.track, departure=pin.train)
            if isinstance(pin, Arrive):
                units, time = scenario.cargo[pin.train], times[pin.train]
                return ShownPin(words, is_kept, pin.track, units, seconds(time))
            track = pin.to_track if isinstance(pin, Move) else pin.track
            if pin.time is None:
                return ShownPin(words, is_kept, track, units_of(pin))
            visits = [visit_at(scenario.visits, unit, pin.time) for unit in units_of(pin)]
            return ShownPin(words, is_kept, track, visits, seconds(pin.time))

        return list(map(shown, self.pins))

    def pins_on(self, spot: Spot) -> list[Pin]:
        if self._is_outside(spot):
            return []
        stay = self._stay(spot)
        return [pin for pin in self.pins if pinning.holds(self._scenario, pin, stay)]

    def pins_for(self, spot: Spot) -> Sequence[Pin]:
        if self._is_outside(spot):
            raise InputError("a unit that is outside cannot be pinned; drag it to a track first")
        scenario, stay = self._scenario, self._stay(spot)
        pins = pinning.pins_for(scenario, self.trace, *self._visit(spot))
        if len(pins) == 1 and isinstance(pins[0], Arrive) and stay.comes:
            # The pin of a train would let some of its units be turned away again.
            outside = self.notes.before[1]["unparked"] if self.notes.before else ()
            names = (scenario.fleet[unit].name for unit in stay.units if unit in outside)
            pins += [Park(name, stay.track, stay.comes.time) for name in names]
        return pins

    def put_on_track(self, spot: Spot, track: str, by_move: bool) -> Edit[ShuntingPlan]:
        unit, time = self._visit(spot)
        return stays.put_on_track(self._scenario, self.plan, unit, time, track, by_move=by_move)

    def is_fixed(self, spot: Spot) -> bool:
        return not self._is_outside(spot) and stays.is_fixed(self._scenario, self._stay(spot))

    def free_ends(self, spot: Spot) -> Mapping[str, str]:
        return {} if self._is_outside(spot) else stays.free_ends(self._scenario, self._stay(spot))

    def by_other_end(self, spot: Spot, way: str) -> Edit[ShuntingPlan]:
        return stays.by_other_end(self._scenario, self.plan, *self._visit(spot), way)

    def repaired(self, progress: Listener, seconds: float | None = None) -> tuple[State, Result]:
        scenario = self._scenario
        result = replan(
            scenario, self.plan, at=self.now, progress=progress, explain=True, **limits(seconds)
        )
        if result.plan is None:
            return evolve(self.state, result=evolve(result, scenario=scenario)), result
        # Changes go on being counted from the plan that the last disruption found in force.
        scenario = evolve(result.scenario, recovery=scenario.recovery)
        return self._state_with(scenario, result.plan), result

    def _visit(self, spot: Spot) -> Spot:
        return visit_at(self._scenario.visits, *spot), spot[1]

    def _is_outside(self, spot: Spot) -> bool:
        return self._visit(spot)[0] in self.plan.unparked

    def _stay(self, spot: Spot) -> stays.Stay:
        return stays.stay_at(self.trace, *self._visit(spot))


class _SiteEditor(Editor[SitePin]):
    def __init__(self, state: State, site: SiteScenario) -> None:
        super().__init__(state)
        self._site = site

    @property
    def now(self) -> timedelta | None:
        return self._site.recovery.at if self._site.recovery else None

    @property
    def pins(self) -> Sequence[SitePin]:
        """The pins, without those that are past or that name what the site has lost."""
        site, tracks = self._site, {track.name for track in self._site.tracks}
        return [
            pin
            for pin in self.notes.pins
            if pin.time >= (self.now or site.start)
            and pin.track in tracks
            and site.fleet.keys() >= set(pin.units)
        ]

    def with_pins(self, pins: Iterable[SitePin]) -> State:
        return evolve(self.state, notes=evolve(self.notes, pins=list(pins)).to_json())

    def shown_pins(self) -> list[ShownPin]:
        def shown(pin: SitePin) -> ShownPin:
            verb = "stands" if len(pin.units) == 1 else "stand"
            words = f"{coupled(pin.units)} {verb} on track {pin.track} at "
            is_kept = self.state.plan is None or pin.is_kept(self.trace)
            when = self._site.when(pin.time)
            return ShownPin(words + when, is_kept, pin.track, pin.units, seconds(pin.time))

        return list(map(shown, self.pins))

    def pins_on(self, spot: Spot) -> list[SitePin]:
        stay = site_stays.stay_at(self.trace, *spot)
        return [pin for pin in self.pins if pin.holds(stay)]

    def pins_for(self, spot: Spot) -> Sequence[SitePin]:
        return pins_for(self._site, self.trace, *spot)

    def put_on_track(self, spot: Spot, track: str, by_move: bool) -> Edit[SitePlan]:
        site, plan = self._site, self.plan
        return site_stays.put_on_track(site, plan, *spot, track, by_move=by_move, trace=self.trace)

    def is_fixed(self, spot: Spot) -> bool:
        return site_stays.is_fixed(self._site, site_stays.stay_at(self.trace, *spot))

    def repaired(self, progress: Listener, seconds: float | None = None) -> tuple[State, Result]:
        pinned = PinnedSite(self._site, self.plan, self.pins)

        def tell(step: Progress) -> None:
            """Pass on figures only: the plans are not yet the site's, and no refusal is a proof."""
            if step.plan is not None:
                progress(evolve(step, plan=None))

        result = solve(pinned.scenario, progress=tell, fallback=False, **limits(seconds))
        if result.plan is not None:
            state = self._state_with(self._site, pinned.real_plan(result.plan))
            if self._site.simple_shunting and not state.verdict:
                state = self._state_with(evolve(self._site, simple_shunting=False), state.plan)
                result = evolve(result, warnings=(*result.warnings, _NOT_SIMPLE))
            # With `allow_late`, the search may leave the task of a pin undone.
            if state.verdict and all(pin.is_kept(state.verdict.trace) for pin in self.pins):
                return state, result
        return evolve(self.state, result=None), evolve(result, plan=None)


def limits(seconds: float | None) -> dict[str, Any]:
    """When a replan ends: as soon as it stalls, unless the planner has given it some seconds."""
    if seconds is None:
        return {"time_limit": DEFAULT_TIME_LIMIT, "stall_limit": STALL_LIMIT}
    return {"time_limit": seconds}
