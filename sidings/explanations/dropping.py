"""The fewest of some rules that must be dropped for a scenario to have a plan.

A *conflict* is a set of the rules that has no plan by itself, so one of each conflict must go. The
search drops a smallest set that meets all known conflicts, and finds either a plan or another
conflict. This is known as the implicit hitting set method. Conflicts are made small by halving.
"""

from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from itertools import count
from typing import Generic, TypeVar

Rule = TypeVar("Rule", bound=Hashable)


class Dropping(Generic[Rule]):
    """One search for rules to drop. With all of them kept, the scenario must have no plan.

    Args:
        rules: Of two that are equally good to drop, the earlier goes.
        has_plan: Whether there is a plan without some rules; None if that is not known.
        check_time: Raises Stopped when time is up.

    Attributes:
        conflicts: Those that have been proven so far.
    """

    def __init__(
        self,
        rules: Sequence[Rule],
        has_plan: Callable[[Collection[Rule]], bool | None],
        check_time: Callable[[], object],
    ) -> None:
        self._rules, self._has_plan, self._check_time = rules, has_plan, check_time
        self.conflicts: list[Sequence[Rule]] = []

    def ever_fewer(self) -> Iterator[tuple[Collection[Rule], bool]]:
        """Yield sets of rules without which there is a plan, each with whether it is smallest.

        A question that stays open counts as a conflict, but one on which no proof rests. Call this
        again once questions get more time.
        """
        best = set(self._rules)
        if not best or not self._has_plan(best):
            return
        yield best, len(best) == 1
        suspected: list[Sequence[Rule]] = []
        while len(dropped := self._meeting([*self.conflicts, *suspected])) < len(best):
            # Dropping one more rule for each new conflict soon gives a plan, and several conflicts.
            while not (outcome := self._has_plan(dropped) if dropped else False):
                kept = [rule for rule in self._rules if rule not in dropped]
                conflict = self._shrunk(kept, is_proven=outcome is False)
                is_proven = self._keeping(conflict) is False
                (self.conflicts if is_proven else suspected).append(conflict)
                dropped = {*dropped, conflict[0]}
            if len(dropped) < len(best):
                best = dropped
                yield best, len(best) == 1
        yield best, len(best) <= max(1, len(self._meeting(self.conflicts)))

    def _keeping(self, kept: Collection[Rule]) -> bool | None:
        """Whether there is a plan with only some of the rules."""
        dropped = set(self._rules).difference(kept)
        return self._has_plan(dropped) if dropped else False

    def _shrunk(self, rules: list[Rule], is_proven: bool) -> list[Rule]:
        """A few of some rules that have no plan: provenly, or else as far as can be found."""

        def fails(kept: list[Rule]) -> bool:
            outcome = self._keeping(kept)
            return outcome is False if is_proven else not outcome

        def needed(beside: list[Rule], some: list[Rule]) -> list[Rule]:
            """Those of `some` that make a conflict together with all of `beside`."""
            if len(some) == 1:
                return some
            first, second = some[: len(some) // 2], some[len(some) // 2 :]
            for half in (second, first):
                if fails(beside + half):
                    return needed(beside, half)
            of_second = needed(beside + first, second)
            return needed(beside + of_second, first) + of_second

        # Halving trusts that more rules never help, which open questions can belie.
        return few if fails(few := needed([], rules)) else rules

    def _meeting(self, conflicts: Sequence[Sequence[Rule]]) -> set[Rule]:
        """A smallest set that has a rule of every conflict."""

        def within(size: int, unmet: Sequence[Sequence[Rule]]) -> set[Rule] | None:
            if not unmet:
                return set()
            self._check_time()
            for rule in min(unmet, key=len) if _disjoint(unmet) <= size else ():
                others = within(size - 1, [each for each in unmet if rule not in each])
                if others is not None:
                    return {rule, *others}
            return None

        return next(found for size in count() if (found := within(size, conflicts)) is not None)


def _disjoint(conflicts: Sequence[Sequence[Rule]]) -> int:
    """The size of some set of conflicts that share no rule. At least so many rules must go."""
    used: set[Rule] = set()
    number = 0
    for conflict in sorted(conflicts, key=len):
        if used.isdisjoint(conflict):
            used.update(conflict)
            number += 1
    return number
