import json

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import sidings
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.site.prechecks import plain_reasons
from sidings.site import Gateway, Hours, Part, Person, SiteScenario
from tests.site.sites import site

SITE = sidings.load("two-throats")


def ladder(switches):
    """A bare layout: a lead track, and a stub beside each of many switches."""
    parts = [Part("lead", b="w0", length=300, parking=False)]
    for n in range(switches):
        onward = f"w{n + 1}" if n + 1 < switches else "last"
        parts.append(Part(f"w{n}", "switch", a=f"w{n - 1}" if n else "lead", b=[f"t{n}", onward]))
        parts.append(Part(f"t{n}", a=f"w{n}", length=300))
    return SiteScenario(unit_types=[], parts=[*parts, Part("last", a=f"w{n}", length=300)])


def test_the_seed_decides_the_timetable():
    one, again, other = (sidings.generate(SITE, units=5, seed=seed) for seed in (1, 1, 2))
    assert one == again
    assert one.arrivals != other.arrivals
    assert (one.parts, one.standing, one.remaining) == (SITE.parts, (), ())


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(1, 6), st.integers(1, 3))
def test_the_units_asked_for_come_and_go_with_tasks_that_can_be_done(seed, units, days):
    night = sidings.generate(SITE, units=units, days=days, seed=seed)
    assert len(night.fleet) == sum(len(train.units) for train in night.departures) == units * days
    assert plain_reasons(night, Control(10)) == []


def test_both_gateways_are_used_and_units_get_tasks_like_the_sites_own():
    night = sidings.generate(SITE, units=6, days=5)
    assert {train.gateway for train in night.arrivals} == {"west", "east"}
    assert {task.name for unit in night.fleet.values() for task in unit.tasks} == {"wash", "clean"}


def test_a_gateway_that_leads_elsewhere_is_not_used():
    apart = Part("island", length=300, parking=False)
    plain = site()
    both = evolve(
        plain, parts=[*plain.parts, apart], gateways=[*plain.gateways, Gateway("far", "island")]
    )
    night = sidings.generate(both, units=4, days=4)
    assert {train.gateway for train in (*night.arrivals, *night.departures)} == {"west"}


def test_a_bare_layout_of_a_hundred_switches_gets_a_night_that_has_a_plan():
    with pytest.warns(sidings.InputWarning) as told:
        night = sidings.generate(ladder(100), units=4)
    assert "A end of 'lead'" in str(told[0].message)
    assert "no unit types" in str(told[1].message)
    assert sidings.solve(night, first_plan=True, workers=1).plan is not None


def test_trains_outside_all_shifts_get_a_warning():
    staffed = site(staff=[Person("Ann", shifts=[Hours("18:00", "26:00")])])
    with pytest.warns(sidings.InputWarning, match="no driver is at work for d1"):
        sidings.generate(staffed, units=1)


def test_a_site_without_a_reachable_siding_is_refused():
    dead = site(parts={name: {"parking": False} for name in ("1", "2", "stub", "spur")})
    with pytest.raises(sidings.InputError, match="no parking track can be reached"):
        sidings.generate(dead, units=2)


def test_capacity_tells_the_nights_that_fit_from_those_that_do_not(run):
    options = "--units 1,30 --nights 2 --workers 1 --time-limit 30 --json"
    rows = json.loads(run("capacity", "two-throats", *options.split())[1])["rows"]
    assert [(row["units"], row["solved"], row["infeasible"]) for row in rows] == [
        (1, 2, 0),
        (30, 0, 2),
    ]
