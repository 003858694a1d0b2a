"""No unit stands on a track while it is closed.

Moves are kept off closed parts in `outline`, like moves that compete for a resource. So a unit can
be on a closed track only if it is there as the closure begins, or arrives there later. The model
has a unit on its gateway even before it arrives, so the state at that moment shows both.
"""

from collections.abc import Iterator

from sidings.cpmodels.site.model.state import Rules
from sidings.cpmodels.site.model.trains import Matching, Timetable
from sidings.cpmodels.site.problem import Problem


def closed_tracks(problem: Problem) -> Iterator[tuple[int, int, int]]:
    """Each closure of a track that can matter, as its track, its start and its end.

    An excerpt knows where its units are only within its window.
    """
    for k, track in enumerate(problem.tracks):
        for since, until in problem.network.closed.get(track.name, ()):
            is_known = not problem.window or problem.window[0] <= since < problem.window[1]
            if until > problem.start and is_known:
                yield k, since, until


def keep_off_closed_tracks(rules: Rules, matching: Matching, timetable: Timetable) -> None:
    """Require every unit on a closed track to have gone already, or to come only afterwards."""
    problem = rules.problem
    for track, since, until in closed_tracks(problem):
        # A unit that stays leaves just after the end, but is in the way of later closures too.
        moment = min(since, problem.end)
        states = list(timetable.states_at(moment + 1))
        for u, unit in enumerate(problem.units):
            comes_later = rules.is_before(until - 1, rules.comes[unit.source])
            is_there = rules.is_before(moment, matching.leaves[u])
            for state, (has_begun, is_not_over) in states:
                rules.clause(~has_begun, ~is_not_over, ~state.at[u][track], comes_later, ~is_there)
