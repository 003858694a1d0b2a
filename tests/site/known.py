"""Tiny sites whose best plans are known, and jobs on which to try one bound by itself."""

from datetime import timedelta
from itertools import islice

from attrs import evolve
from hypothesis import reject

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.site.job import SiteJob
from sidings.cpmodels.site.prechecks import plain_reasons
from sidings.cpmodels.site.search import Searches
from sidings.site import Facility, Gateway, Remaining, Standing, Task, Train, Unit
from tests.site.oracle import Oracle, TooLarge
from tests.site.oracle_plans import plan_of
from tests.site.sites import PARTS, site, some_rules, tiny_site

NO_HURRY = 3600


def known_case(chance, most_states=1_500):
    """A tiny site with any of the optional rules, and its best plan or None if it has none."""
    scenario = tiny_site(chance, some_rules(chance))
    try:
        best = Oracle(scenario).best(most_states)
    except TooLarge:
        reject()
    return scenario, best and plan_of(best.deeds)


def short_night(chance):
    """A few trains on a variant of the small site. That is too much for the oracle."""
    parts = {name: {} for name in ("in", "1", "2", "stub", "spur")}
    for name in ("1", "2", "stub", "spur"):
        parts[name] = {
            "length": chance.choice((120, 160, 200, 300)),
            "parking": chance.random() < 0.85,
            "reversing": chance.random() < 0.9,
        }
        if chance.random() < 0.3:
            parts[name] |= {"a": PARTS[name].b, "b": PARTS[name].a}
    gateways = [Gateway("west", "in", waiting=chance.random() < 0.5)]
    if chance.random() < 0.2:
        parts["spur"] = {"parking": chance.random() < 0.3}
        gateways.append(Gateway("east", "spur", "B", waiting=chance.random() < 0.3))
    if chance.random() < 0.1:
        parts["in"] = {"parking": True}

    def unit(kind):
        tasks = [Task(name, "0:03") for name in ("clean", "wash") if chance.random() < 0.2]
        return Unit(kind, tasks=tasks)

    def train():
        kinds = chance.choice(("S", "L", "D", "S", "SL", "LS", "SS", "DD", "SD"))
        return [unit(kind) for kind in kinds]

    tracks = chance.sample(["in", "1", "2", "spur"], chance.choice((0, 0, 1, 2)))
    standing = [Standing(track=track, units=[unit(chance.choice("SD"))]) for track in tracks]
    there = [each.type for own in standing for each in own.units]
    time, arrivals, departures, to_come = timedelta(0), [], [], chance.randint(2, 4)

    def taken():
        kinds = [there.pop(chance.randrange(len(there)))]
        mates = [kind for kind in there if (kind == "D") == (kinds[0] == "D")]
        if mates and chance.random() < 0.5:
            kinds.append(there.pop(there.index(chance.choice(mates))))
        return kinds

    while to_come or (there and chance.random() < 0.9):
        time += timedelta(minutes=chance.choice((5, 10, 30, 60)))
        gateway, name = chance.choice(gateways).name, f"t{len(arrivals) + len(departures)}"
        if to_come and (not there or chance.random() < 0.75):
            arrivals.append(Train(name, time, train(), gateway))
            there += [each.type for each in arrivals[-1].units]
            to_come -= 1
        else:
            departures.append(Train(name, time, taken(), gateway))
    tracks = chance.sample([None, "in", "1", "2"], bool(there))
    facilities = [
        Facility(name, tracks=chance.sample(["1", "2", "spur"], chance.randint(1, 2)), tasks=[name])
        for name in ("clean", "wash")
    ]
    return evolve(
        site(parts=parts, gateways=gateways, facilities=facilities),
        standing=standing,
        arrivals=arrivals,
        departures=departures,
        remaining=[Remaining(track=track, units=taken()) for track in tracks],
        end=chance.choice((None, time + timedelta(minutes=30))),
        allow_late=chance.random() < 0.3,
    )


def searched(scenario, turns=2):
    """The best plan that the compiled search finds in a short time, or None."""
    job = surveyed(scenario)
    if not job.state.reasons:
        searches = Searches(job, None)
        for kind in (searches.punctual, *[searches.late] * scenario.allow_late):
            list(islice(kind(0), turns))
    return job.state.solution


def surveyed(scenario):
    """A job on which the prechecks and the survey have run."""
    job = SiteJob(scenario, Control(NO_HURRY))
    if reasons := plain_reasons(scenario, job.control):
        job.incumbent.refute(reasons)
    else:
        job.survey()
    return job
