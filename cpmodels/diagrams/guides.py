"""Finds rosters near a solved relaxation, by dives in its kernels.

The relaxation is that of the whole day or of a region, and is called a *guide* here. A narrow
kernel has the options that the guide uses, and some with low reduced costs. It gives the cheapest
rosters. But whole units often need trains that fractions can do without, so a *wide* kernel also
has each trip's shortest trains, and all gatherings and partings of its trains.
"""

import math
import random
from collections import ChainMap
from collections.abc import Generator, Sequence
from itertools import product

from sidings.cpmodels.diagrams.diving import Diver, Found
from sidings.cpmodels.diagrams.domains import Domain
from sidings.cpmodels.diagrams.job import DiagramsJob
from sidings.cpmodels.diagrams.model import Objective
from sidings.cpmodels.diagrams.relaxation import Relaxation
from sidings.cpmodels.diagrams.roster import Roster

_SPARE_UNITS = 0, 1, 2, 4
"""The units beyond the guide's that the first dives try in turn. More gives up later."""

_WIDE_DIVES = 3
"""How many of those are in a wide kernel, for each number of units. More fails less, and slower."""

_MOST_BEYOND = 2
"""The most unused options in a narrow kernel, in times the used ones. More slows each dive."""

_Dives = Generator[float, None, Roster | None]


class Guide:
    """A relaxation over some domains. Trips with an empty domain keep the best roster's choices."""

    def __init__(
        self,
        job: DiagramsJob,
        domains: Sequence[Domain],
        relaxation: Relaxation,
        objective: Objective,
    ) -> None:
        self._job, self._domains, self._relaxation = job, domains, relaxation
        self._objective = objective._replace(excess=None)
        self.is_whole = all(domains)
        """Whether it is for the whole day."""
        self._best = Found((math.inf, math.inf), {})

    def begin(self) -> Generator[float, None, None]:
        """Let the searches dive from here, and dive with ever more units until one succeeds."""
        self._job.guides.append(self)
        chance = random.Random(self._job.control.seed)
        divers = [self._diver(self._relaxation.support // 2, False)]
        divers += [self._diver(0, True)] * _WIDE_DIVES
        for units, diver in product((self._fewest + spare for spare in _SPARE_UNITS), divers):
            if units < self._best.rank[0] and units <= self._job.most_units:
                yield from self._dive(diver, chance, units)

    def dive_again(self, chance: random.Random) -> _Dives:
        """Dive in a random kernel, for less cost or for a unit fewer."""
        units = min(self._best.rank[0], self._job.most_units)
        saves_one = self.may_save_a_unit and chance.random() < 0.7
        is_wide = chance.random() < (0.8 if saves_one or units < self._best.rank[0] else 0.3)
        share = chance.uniform(0, _MOST_BEYOND / 4 if is_wide else _MOST_BEYOND)
        diver = self._diver(int(share * self._relaxation.support), is_wide)
        return (yield from self._dive(diver, chance, units - saves_one))

    @property
    def may_save_a_unit(self) -> bool:
        """Whether the relaxation does with fewer units than any dive or plan so far."""
        return self._fewest < min(self._best.rank[0], self._job.most_units)

    @property
    def _fewest(self) -> int:
        """The fewest units that are worth trying."""
        needed = math.ceil(self._relaxation.units - 1e-3)
        return max(needed, self._job.least_units) if self.is_whole else needed

    def _diver(self, beyond: int, is_wide: bool) -> Diver:
        kernel = self._relaxation.kernel(beyond)
        if is_wide:
            kernel = list(map(_widened, kernel, self._domains))
        return Diver(self._job, kernel, self._objective)

    def _dive(self, diver: Diver, chance: random.Random, units: float) -> _Dives:
        """Dive once, and offer the roster. Return it if the guide is for the whole day."""
        job, found = self._job, (yield from diver.dive(chance, units))
        if found is None:
            return None
        is_best = found.rank < self._best.rank
        if is_best:
            self._best = found
        yield job.routing_effort
        if self.is_whole:
            return job.route_and_offer(list(found.choices.values()))
        # Other tasks plan other regions meanwhile, so the best of each is put together anew.
        for parts in ([guide._best for guide in job.guides if is_best], [found]):
            assert job.roster is not None
            before = job.roster
            new = ChainMap(*(part.choices for part in parts))
            if new:
                job.route_and_offer([new.get(t, own) for t, own in enumerate(before.choices)])
            if job.roster is not before:
                break
        return None


def _widened(kernel: Domain, domain: Domain) -> Domain:
    """All that a trip's domain has of its shortest trains, and of those in its kernel."""
    fewest = min(map(len, domain), default=0)
    return {t: ways for t, ways in domain.items() if len(t) == fewest or t in kernel}
