"""For each optional rule of a site, whole plans that only just keep it.

A case takes `beyond` and returns a scenario and the actions of a plan. With 0 the plan is valid.
With 1, something is a second off or otherwise changed, so that it has just the case's one fault.
The times of the small site are in `limits.py`.
"""

from attrs import evolve

from sidings.site import (
    Arrive,
    Closure,
    Depart,
    Gateway,
    Hours,
    Move,
    Part,
    Passing,
    Person,
    Service,
    SiteScenario,
    Split,
    Standing,
    Task,
    Unit,
    UnitType,
    Walk,
)
from tests.site.limits import PARKING_GATEWAY, UNCLEAN, T, at, go, shed, yard

BOUNDARIES = {}
"""By name, the code of a case's fault and the case."""

ANN, BOB = Person("Ann"), Person("Bob")
A1, D1 = Arrive("a1"), Depart("d1", ["a1.1"])


def fault(code):
    """Register a case, with the code of the fault that it has beyond its limit."""

    def register(function):
        BOUNDARIES[function.__name__] = code, function
        return function

    return register


def waiting(scenario, is_allowed=True):
    return evolve(scenario, gateways=[Gateway("west", "in", waiting=is_allowed)])


def closed(part, since, until=9 * T):
    return {"closures": [Closure(part, at(since), at(until))]}


def drive(name, *move, **more):
    return evolve(go(*move, **more), driver=name)


def clean(second, units, *staff):
    return Service(at(second), units.split(), "clean", "shed", staff=staff)


def needing(*skills, staff, **fields):
    """Train c on track 1 needs cleaning. It has a unit c1, c2, ... for each list of skills."""
    units = [
        Unit("S", f"c{n}", tasks=[Task("clean", "0:10", skills=own.split())])
        for n, own in enumerate(skills, 1)
    ]
    scenario = yard(facilities=shed("1"), staff=staff, **fields)
    return evolve(scenario, standing=[*scenario.standing, Standing(track="1", units=units)])


# Waiting on a gateway


@fault("no-parking")
def an_arrival_waits(beyond):
    return waiting(yard(come=[(T, "S")]), not beyond), [A1, go(2 * T, "a1.1", "in", "1")]


@fault("no-parking")
def a_departure_waits(beyond):
    scenario = waiting(yard("1: x", leave=[(T, "S")]), not beyond)
    return scenario, [go(0, "x", "1", "in"), Depart("d1", ["x"])]


@fault("no-parking")
def a_train_is_left_on_its_gateway(beyond):
    return waiting(yard(come=[(T, "S")]), not beyond), [A1]


@fault("no-parking")
def waiting_is_for_the_track_of_that_gateway_only(beyond):
    gateways = [Gateway("west", "in", waiting=True), Gateway("east", "spur", "B")]
    scenario = yard("1: x", {"spur": {"parking": False}}, gateways=gateways)
    return scenario, [go(0, "x", "1", "spur" if beyond else "in")]


@fault("no-parking")
def a_waiting_train_is_not_split(beyond):
    scenario = waiting(yard("in: xy", {"in": {"parking": not beyond}}))
    return scenario, [Split("0:00", ["x"])]


@fault("blocked")
def a_waiting_train_blocks_the_next(beyond):
    first, second = ("a2.1", "a1.1") if beyond else ("a1.1", "a2.1")
    moves = [go(T, first, "in", "1"), go(2 * T, second, "in", "2")]
    return waiting(yard(come=[(0, "S"), (60, "S")])), [A1, Arrive("a2"), *moves]


# Closures and passing traffic


@fault("part-closed")
def a_move_ends_as_a_switch_closes(beyond):
    return yard("1: x", **closed("e", 150 - beyond)), [go(0, "x", "1", "spur")]


@fault("part-closed")
def a_slow_move_ends_as_a_switch_closes(beyond):
    return yard("1: x", **closed("e", 200)), [go(0, "x", "1", "spur", takes=200 + beyond)]


@fault("part-closed")
def a_move_begins_as_a_switch_opens(beyond):
    return yard("1: x", **closed("e", 0, T + beyond)), [go(T, "x", "1", "spur")]


@fault("part-closed")
def a_move_begins_as_its_last_track_opens(beyond):
    return yard("1: x", **closed("spur", 0, T + beyond)), [go(T, "x", "1", "spur")]


@fault("part-closed")
def a_train_leaves_as_its_track_closes(beyond):
    return yard("1: xy", **closed("1", T - beyond)), [go(T, "x y", "1", "spur")]


@fault("part-closed")
def a_train_departs_as_its_gateway_closes(beyond):
    scenario = yard("in: x", PARKING_GATEWAY, leave=[(T, "S")], **closed("in", T - beyond))
    return scenario, [Depart("d1", ["x"])]


@fault("part-closed")
def a_train_arrives_and_moves_on_as_its_gateway_closes(beyond):
    return yard(come=[(T, "S")], **closed("in", T - beyond)), [A1, go(T, "a1.1", "in", "1")]


@fault("part-closed")
def a_train_arrives_as_its_gateway_opens(beyond):
    return yard(come=[(T, "S")], **closed("in", 0, T + beyond)), [A1, go(T, "a1.1", "in", "1")]


@fault("part-closed")
def a_closure_is_over_at_the_start(beyond):
    return yard("1: x", start=T, **closed("1", 0, T + beyond)), []


@fault("part-closed")
def a_train_that_stays_is_there_after_the_end(beyond):
    return yard("1: x", end=T, **closed("1" if beyond else "2", 2 * T)), []


@fault("passing-traffic")
def a_move_ends_as_traffic_comes(beyond):
    traffic = Passing("goods", ["stub", "w1", "w2", "w2"], at(180 - beyond), at(T))
    return yard("in: x", PARKING_GATEWAY, passing=[traffic]), [go(0, "x", "in", "2")]


@fault("passing-traffic")
def a_train_leaves_as_traffic_comes(beyond):
    traffic = Passing("goods", ["w1", "1", "1"], at(T - beyond), at(2 * T))
    return yard("1: x", passing=[traffic]), [go(T, "x", "1", "spur")]


# Routes released part by part. From `in` to `spur`, a move has passed w1 after 90 s, track 1
# after 150 s and e after 180 s.

THROUGH = go(0, "x", "in", "spur")


@fault("route-taken")
def a_switch_is_given_up_once_it_is_passed(beyond):
    scenario = yard("in: x, 2: y", PARKING_GATEWAY, sectional_release=True)
    return scenario, [THROUGH, go(90 - beyond, "y", "2", "in")]


@fault("route-taken")
def only_sectional_release_gives_it_up(beyond):
    scenario = yard("in: x, 2: y", PARKING_GATEWAY, sectional_release=not beyond)
    return scenario, [THROUGH, go(239, "y", "2", "in")]


@fault("route-taken")
def a_track_is_given_up_once_it_is_passed(beyond):
    scenario = yard("in: y x", PARKING_GATEWAY, sectional_release=True)
    return scenario, [THROUGH, go(150 - beyond, "y", "in", "1")]


@fault("route-taken")
def slack_is_spent_on_the_last_track(beyond):
    scenario = yard("in: x, 2: y", PARKING_GATEWAY, sectional_release=True)
    slow = go(0, "x", "in", "spur", takes=300)
    return scenario, [slow, go(90 - beyond, "y", "2", "in")]


@fault("route-taken")
def the_last_track_is_held_to_the_end(beyond):
    scenario = yard("in: x, 2: y", PARKING_GATEWAY, sectional_release=True)
    slow = go(0, "x", "in", "spur", takes=300)
    return scenario, [slow, go(300 - beyond, "y", "2", "spur")]


@fault("part-closed")
def a_switch_closes_behind_a_move(beyond):
    fields = closed("e", 180 - beyond) | {"sectional_release": True}
    return yard("in: x", PARKING_GATEWAY, **fields), [THROUGH]


@fault("route-taken")
def the_first_joint_is_given_up_with_the_part_beyond_it(beyond):
    parts = [Part("p", b="q", length=100), Part("q", a="p", b="r", length=100)]
    scenario = SiteScenario(
        unit_types=[UnitType("S", 50)],
        parts=[*parts, Part("r", a="q", length=100)],
        standing=[Standing(track="p", units=[Unit("S", unit)]) for unit in "yx"],
        sectional_release=True,
    )
    return scenario, [Move(at(0), ["x"], list("pqr")), Move(at(120 - beyond), ["y"], list("pq"))]


# Staff


@fault("no-driver")
def a_move_needs_a_driver(beyond):
    return yard("1: x", staff=[ANN]), [drive(None if beyond else "Ann", 0, "x", "1", "spur")]


@fault("unknown-staff")
def a_driver_is_on_the_staff(beyond):
    return yard("1: x", staff=[] if beyond else [ANN]), [drive("Ann", 0, "x", "1", "spur")]


@fault("unknown-staff")
def a_cleaner_is_on_the_staff(beyond):
    return needing("drive", staff=[ANN]), [clean(0, "c1", "Bob" if beyond else "Ann")]


@fault("not-a-driver")
def a_driver_may_drive(beyond):
    ann = Person("Ann", skills=["mop", "drive"][: 2 - beyond])
    return yard("1: x", staff=[ann, BOB]), [drive("Ann", 0, "x", "1", "spur")]


@fault("short-of-staff")
def skills_count_only_where_there_is_staff(beyond):
    return needing("mop", staff=[ANN] * beyond), [clean(0, "c1")]


@fault("short-of-staff")
def a_skill_listed_twice_needs_two_people(beyond):
    crew = ["Ann", "Bob"][: 2 - beyond]
    return needing("drive drive", staff=[ANN, BOB]), [clean(0, "c1", *crew)]


@fault("short-of-staff")
def nobody_stands_for_two_skills(beyond):
    staff = [Person("Ann", skills=["mop", "fit"]), Person("Bob", skills=["mop"][beyond:])]
    return needing("mop fit", staff=staff), [clean(0, "c1", "Ann", "Bob")]


@fault("short-of-staff")
def a_crew_does_for_each_unit_in_turn(beyond):
    ann = Person("Ann", skills=["mop", "fit"][: 2 - beyond])
    return needing("mop", "fit", staff=[ann]), [clean(0, "c1 c2", "Ann")]


@fault("off-shift")
def a_duty_begins_with_the_shift(beyond):
    ann = Person("Ann", shifts=[Hours(at(0), at(60)), Hours(at(T + beyond), at(2 * T))])
    return yard("1: x", staff=[ann]), [drive("Ann", T, "x", "1", "spur")]


@fault("off-shift")
def a_duty_ends_within_the_shift_that_it_begins_in(beyond):
    change = at(600 - beyond)
    ann = Person("Ann", shifts=[Hours(at(0), change), Hours(change, at(T))])
    return needing("drive", staff=[ann]), [clean(0, "c1", "Ann")]


@fault("staff-busy")
def one_duty_at_a_time(beyond):
    moves = [drive("Ann", 0, "x", "1", "spur"), drive("Ann", 150 - beyond, "y", "2", "in")]
    return yard("1: x, 2: y", PARKING_GATEWAY, staff=[ANN]), moves


@fault("staff-busy")
def a_cleaner_drives_afterwards(beyond):
    scenario = needing("", staff=[ANN], lines="2: y")
    return scenario, [clean(0, "c1", "Ann"), drive("Ann", 600 - beyond, "y", "2", "spur")]


def walk_from_spur_to_2(beyond, *walks, shifts=()):
    """Ann has 100 s for it, or a second less. Any walk that is not listed takes 100 s or 500 s."""
    fields = {"walks": walks, "walking_time": at(500 if walks else 100)}
    scenario = yard("1: x, 2: y", PARKING_GATEWAY, staff=[Person("Ann", shifts=shifts)], **fields)
    return scenario, [drive("Ann", 0, "x", "1", "spur"), drive("Ann", 250 - beyond, "y", "2", "in")]


@fault("walk-too-fast")
def the_usual_walk(beyond):
    return walk_from_spur_to_2(beyond)


@fault("walk-too-fast")
def a_walk_between_two_shifts(beyond):
    return walk_from_spur_to_2(beyond, shifts=[Hours(at(0), at(150)), Hours(at(249), at(T))])


@fault("walk-too-fast")
def a_listed_walk(beyond):
    return walk_from_spur_to_2(beyond, Walk("spur", "2", at(100)), Walk("2", "spur", at(0)))


@fault("walk-too-fast")
def a_listed_walk_the_other_way(beyond):
    return walk_from_spur_to_2(beyond, Walk("2", "spur", at(100)))


@fault("walk-too-fast")
def a_driver_rides_to_the_next_duty(beyond):
    scenario = needing("", staff=[ANN, BOB], lines="spur: y, in: x", parts=PARKING_GATEWAY)
    moves = [drive("Bob" if beyond else "Ann", 600, "c1", "1", "spur")]
    moves.append(drive("Ann", 1000, "c1", "spur", "2"))
    return evolve(scenario, walking_time=at(T)), [clean(0, "c1", "Ann"), *moves]


# Late trains and undone tasks


def in_and_out(arrival, departure, **fields):
    """A train that is due in at T and out at 2 * T comes and goes at these seconds."""
    scenario = yard(come=[(T, "S")], leave=[(2 * T, "S")], **{"allow_late": True} | fields)
    moves = [go(arrival, "a1.1", "in", "1"), go(departure - 150, "a1.1", "1", "in")]
    return scenario, [evolve(A1, time=at(arrival)), *moves, evolve(D1, time=at(departure))]


@fault("not-on-time")
def an_arrival_is_late(beyond):
    return in_and_out(T + 1, 2 * T, allow_late=not beyond)


@fault("not-on-time")
def a_departure_is_late(beyond):
    return in_and_out(T, 2 * T + 1, allow_late=not beyond)


@fault("not-on-time")
def no_arrival_is_early(beyond):
    return in_and_out(T - beyond, 2 * T)


@fault("not-on-time")
def no_departure_is_early(beyond):
    return in_and_out(T, 2 * T - beyond)


@fault("out-of-hours")
def a_train_departs_as_the_overtime_ends(beyond):
    scenario, actions = in_and_out(T, 3 * T, end=2 * T, overtime=at(T - beyond))
    return waiting(scenario), [*actions[:2], go(2 * T, "a1.1", "1", "in"), actions[3]]


@fault("out-of-hours")
def a_train_arrives_as_the_overtime_ends(beyond):
    scenario = yard("", PARKING_GATEWAY, come=[(T, "S")], end=T, allow_late=True)
    return scenario, [evolve(A1, time=at(25 * T + beyond))]


@fault("out-of-hours")
def only_a_late_night_has_overtime(beyond):
    scenario = yard(come=[(T, "S")], end=T, allow_late=True)
    return scenario, [evolve(A1, time=at(T + 1 - beyond)), go(T + 1 - beyond, "a1.1", "in", "1")]


@fault("no-parking")
def a_train_is_left_until_the_overtime_ends(beyond):
    scenario = yard(come=[(T, "S")], end=T, allow_late=True, overtime=at(60))
    return scenario, [evolve(A1, time=at(T + 60 - beyond))]


@fault("task-undone")
def a_unit_departs_with_a_task_undone(beyond):
    scenario, actions = in_and_out(T, 2 * T, allow_late=not beyond)
    return evolve(scenario, arrivals=[evolve(scenario.arrivals[0], units=[UNCLEAN])]), actions


@fault("task-undone")
def a_unit_stays_with_a_task_undone(beyond):
    return yard("1: c", allow_late=not beyond), []


@fault("missing-train")
def every_train_still_goes(beyond):
    scenario, actions = in_and_out(T, 2 * T)
    return scenario, actions[: 4 - 2 * beyond]
