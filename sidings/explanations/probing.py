"""Many short solves of a scenario's variants, within one allowance of time.

An explanation is worked out in rounds, each of which asks all its questions again. Answers are
remembered, and a question that is still open gets more time in each round. So easy findings come
first, whatever their order. A solve that runs out of time counts as unknown, and never as a no. The
scheme is our own.
"""

from collections.abc import Callable, Iterator
from typing import Generic

from attrs import frozen

from sidings.cpmodels.runtime.control import Control, Stopped
from sidings.cpmodels.runtime.results import Status
from sidings.scenarios.core.kinds import PlanT, ScenarioT

ALL_KEYS = 99
"""More keys than any objective has, to ask for a plan that is optimal in all of them."""

# In the first round, a solve gets a quarter of the time that the proof of infeasibility took, but
# within these limits. More settles hard questions at once, but makes the easy ones wait.
_LEAST_FIRST_SECONDS = 0.1
_MOST_FIRST_SECONDS = 2.0

_GROWTH = 3
"""The factor by which that time grows each round. More repeats less work, but overshoots."""

_USUAL_SECONDS = 5.0
"""How long an explanation may take once it has a cure.

More finds smaller cures, but keeps the user waiting.
"""

_POLISH_SECONDS = 0.2
"""The time for improving a cure's plan. More gives neater plans, but delays the explanation."""


@frozen
class Answer(Generic[PlanT]):
    """What a short solve found out about a variant: its status, and its best plan if any."""

    status: Status
    plan: PlanT | None
    proven_keys: int
    """How many keys of the objective are known to be at their best."""

    @property
    def has_plan(self) -> bool | None:
        """Whether the variant has a plan; None if that is not known."""
        return None if self.status is Status.UNKNOWN else self.plan is not None

    def settles(self, keys: int) -> bool:
        """Whether there is proven to be no plan, or the plan is proven best in so many keys."""
        if self.status in (Status.OPTIMAL, Status.INFEASIBLE):
            return True
        return self.plan is not None and self.proven_keys >= keys


Attempt = Callable[[ScenarioT, float, int, PlanT | None], Answer[PlanT]]
"""Solves a scenario for some seconds, until a plan is best in so many keys, from a start plan."""


class Prober(Generic[ScenarioT, PlanT]):
    """Solves variants of a scenario when called, and remembers the answers.

    It raises Stopped when time is up: after a few seconds if a cure is known, or else at the limit.

    Attributes:
        has_cure: The caller sets this once it has found a cure.
        is_settled: Whether the last rounds ran to their end, and were not cut short.
    """

    def __init__(self, attempt: Attempt[ScenarioT, PlanT], control: Control) -> None:
        self.has_cure = self.is_settled = False
        self._attempt = attempt
        self._control = control
        self._began = control.elapsed
        # Variants of a scenario that was hard to refute are hard too.
        self._seconds_each = min(max(_LEAST_FIRST_SECONDS, self._began / 4), _MOST_FIRST_SECONDS)
        self._enough = self._began + max(_USUAL_SECONDS, 2 * self._began)
        self._known: dict[ScenarioT, tuple[Answer[PlanT], float]] = {}
        self._left_open = True

    @property
    def seconds(self) -> float:
        """How long the explanation has taken so far."""
        return self._control.elapsed - self._began

    def rounds(self) -> Iterator[None]:
        """Yield once for each round, until a round leaves no question open."""
        self._left_open, self.is_settled = True, False
        while self._left_open:
            self._left_open = False
            yield
            self.check_time()
            self._seconds_each *= _GROWTH
        self.is_settled = True

    def __call__(self, scenario: ScenarioT, keys: int = 0) -> Answer[PlanT]:
        """Solve a variant until its plan is best in so many keys, or this round's time is spent."""
        unknown = Answer[PlanT](Status.UNKNOWN, None, 0)
        answer: Answer[PlanT]
        answer, seconds_tried = self._known.get(scenario, (unknown, 0))
        if not answer.settles(keys) and seconds_tried < self._seconds_each:
            seconds = min(self._seconds_each, self.check_time())
            answer = self._attempt(scenario, seconds, keys, answer.plan)
            self._known[scenario] = answer, self._seconds_each
        self._left_open |= not answer.settles(keys)
        return answer

    def polished(self, scenario: ScenarioT, plan: PlanT) -> PlanT:
        """Improve a plan for a moment, since the first plan found tends to have needless moves."""
        if self._control.remaining < 2 * _POLISH_SECONDS:
            return plan
        return self._attempt(scenario, _POLISH_SECONDS, ALL_KEYS, plan).plan or plan

    def check_time(self) -> float:
        """Return the seconds that are left for the explanation, or raise Stopped if none are."""
        left = self._control.remaining
        if self.has_cure:
            left = min(left, self._enough - self._control.elapsed)
        if left <= 0:
            raise Stopped
        return left


def ascend(
    most: int, passes: Callable[[int], bool | None], is_patient: bool = True
) -> Iterator[tuple[int, bool]]:
    """Find the least value up to `most` that passes, by doubling from 1 and then bisecting.

    It yields as `descend` does. Use it where low values are quicker to try, or `most` may fail.
    If it `is_patient`, it ends at a value of which nothing is known; otherwise it goes on above.
    """
    high = 1
    while high < most:
        outcome = passes(high)
        if outcome:
            break
        if outcome is None and is_patient:
            return  # a later round has more time
        high *= 2
    high = min(high, most)
    if most > 0 and passes(high):
        yield from descend(high, passes)


def descend(high: int, passes: Callable[[int], bool | None]) -> Iterator[tuple[int, bool]]:
    """Find the least value that passes, by bisecting between 0, which fails, and `high`, which
    passes.

    `passes` returns None where it does not know. The search then goes on above that value.

    Yields:
        Ever lower values that pass, each with whether the value just below it is proven to fail.
    """
    low = 0  # The search stays above this value.
    fails = 0  # The highest value that is proven to fail.
    yield high, high == 1
    while high - low > 1:
        middle = (low + high) // 2
        outcome = passes(middle)
        if outcome:
            high = middle
        else:
            low = middle
            if outcome is False:
                fails = middle
        if outcome or fails == high - 1:
            yield high, fails == high - 1
