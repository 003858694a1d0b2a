"""The compiled search alone, on sites where breaking one rule would save moves or allow a plan."""

import random

import pytest

from sidings.site import Remaining, Task, Unit
from sidings.testing.site import FEATURES
from sidings.testing.site.layouts import empty_site
from sidings.testing.site.script import scripted
from tests.site.searching import objectives_found
from tests.site.sites import site


def one_by_one(types):
    """Return arrivals of single units, an hour apart."""
    return [(f"{hour}:00", [each]) for hour, each in enumerate(types, 1)]


def remain(trains):
    """Return the fields of a site on whose tracks these trains must remain."""
    return {
        "end": "9:00",
        "remaining": [Remaining(track=track, units=list(units)) for track, units in trains.items()],
    }


DIRTY = Unit("S", tasks=[Task("clean", "0:40")])
FRONT, MIDDLE, REAR = (Unit("S", name) for name in ("front", "middle", "rear"))
TURNED = {"1": {"a": "e", "b": "w1"}, "2": {"a": "e", "b": "w2"}}
ONE_LONG_TRACK = {"1": {"length": 300}}

SOLVABLE = {
    "a turned train is split in its new order": site(
        [("1:00", "SL")], [("2:00", "S"), ("3:00", "L")], TURNED
    ),
    "a turned train is joined in its new order": site(one_by_one("SL"), [("4:00", "SL")], TURNED),
    "a train remains in its order": site(one_by_one("SL"), **remain({"1": "SL"})),
    "nothing remains inside another train": site(
        one_by_one("SDL"), parts=ONE_LONG_TRACK, **remain({"1": "LS"})
    ),
    "a train remains the way round that it comes": site(
        [("1:00", "SL")], parts=TURNED, **remain({"1": "LS"})
    ),
    "a train remains the other way round": site(
        [("1:00", "SL")], parts=TURNED, **remain({"1": "SL"})
    ),
    "neighbours are split to let a unit in between": site(
        [("1:00", [FRONT, REAR]), ("2:00", [MIDDLE])], [("5:00", [FRONT, MIDDLE, REAR])]
    ),
    "work without parking waits until the facility opens": site(
        [("0:10", [DIRTY])], parts={"1": {"parking": False}, "2": {"parking": False}}
    ),
    "work waits until the facility opens": site([("0:10", [DIRTY])], [("1:50", "S")]),
}
UNSOLVABLE = {
    "no move passes a train that remains": site(
        one_by_one("SL"), parts={"2": {"electrified": False}}, **remain({"1": "S", "spur": "L"})
    ),
    "no train is formed of two families": site(one_by_one("SD"), [("4:00", "SD")]),
    "work ends before the facility closes": site([("1:50", [DIRTY]), ("2:00", [DIRTY])]),
}


@pytest.mark.parametrize("name", SOLVABLE)
def test_the_search_finds_valid_plans_only(name):
    assert objectives_found(SOLVABLE[name], seeds=4)


@pytest.mark.parametrize("name", UNSOLVABLE)
def test_the_search_finds_no_plan_where_a_rule_forbids_all(name):
    assert objectives_found(UNSOLVABLE[name], seeds=4) == []


def test_the_search_plans_random_sites_with_every_feature():
    planned = 0
    for seed in range(12):
        chance = random.Random(seed)
        empty = empty_site(chance, FEATURES, junctions=4)
        scenario = scripted(chance, empty, FEATURES, units=8).scenario
        planned += bool(scenario.fleet and objectives_found(scenario))
    assert planned >= 6
