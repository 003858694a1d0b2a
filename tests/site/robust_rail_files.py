"""One small night, written out here in each of the three dialects of Robust-Rail."""

import json

import sidings
from sidings.site import export_robust_rail, import_robust_rail

DIALECTS = ("unified", "tors", "hip")
ENTRY, GATE, SWITCH, LEFT, RIGHT, LEFT_END, RIGHT_END = range(7)
LAYOUT = [
    ("entry", "Bumper", [], [GATE], 0),
    ("gate", "RailRoad", [ENTRY], [SWITCH], 200),
    ("switch", "Switch", [GATE], [LEFT, RIGHT], 0),
    ("left", "RailRoad", [SWITCH], [LEFT_END], 200),
    ("right", "RailRoad", [SWITCH], [RIGHT_END], 200),
    ("left end", "Bumper", [LEFT], [], 0),
    ("right end", "Bumper", [RIGHT], [], 0),
]
CARRIAGES = {11: 4, 12: 6}
STORY = [
    ("Arrive", 600, 600, [11, 12], ENTRY, [GATE]),
    ("Move", 600, 750, [11, 12], GATE, [SWITCH, LEFT]),
    ("Split", 750, 870, [11, 12], LEFT, []),
    ("Move", 1000, 1400, [11], LEFT, [SWITCH, GATE, SWITCH, RIGHT]),
    ("clean", 1400, 2000, [11], RIGHT, []),
    ("Wait", 870, 2850, [12], LEFT, []),
    ("Move", 2850, 3000, [12], LEFT, [SWITCH, GATE]),
    ("Exit", 3000, 3000, [12], GATE, [ENTRY]),
    ("Move", 3450, 3600, [11], RIGHT, [SWITCH, GATE]),
    ("Exit", 3600, 3600, [11], GATE, [ENTRY]),
]


def location(dialect):
    parts = [
        {"id": str(n), "name": name, "type": kind, "aSide": a, "bSide": b, "length": length}
        | {"parkingAllowed": n in (LEFT, RIGHT), "sawMovementAllowed": True}
        | ({} if dialect == "hip" else {"isElectrified": True})
        for n, (name, kind, a, b, length) in enumerate(LAYOUT)
    ]
    shed = {"id": 9, "type": "shed", "taskTypes": [{"other": "clean"}], "simultaneousUsageCount": 1}
    if dialect == "hip":
        terse = [{k: v for k, v in p.items() if v not in ("0", "RailRoad", 0, [])} for p in parts]
        return {"trackParts": terse, "facilities": [shed | {"relatedTrackParts": [str(RIGHT)]}]}
    shed |= {"relatedTrackPartIDs": [RIGHT], "timeWindow": {"start": 0, "end": 9000}}
    return {
        "trackParts": parts,
        "facilities": [shed],
        "movementTrackCoefficient": 60,
        "movementSwitchCoefficient": 30,
    }


def measures(carriages):
    times = {
        "backNormTime": "60",
        "backAdditionTime": 10,
        "splitDuration": "120",
        "combineDuration": 180,
    }
    return {"carriages": carriages, "length": 15.5 * carriages, **times}


def member(dialect, carriages, number=None):
    tasks = [{"type": {"other": "clean", "predefined": None}, "duration": "600"}] * (number == 11)
    if dialect == "tors":
        tasks = [task | {"priority": 1} for task in tasks]
        return {"id": str(number or "****"), "typeDisplayName": f"X-{carriages}", "tasks": tasks}
    if dialect == "unified":
        return {"id": number, "typePrefix": "X", "carriages": carriages, "tasks": tasks or None}
    unit = {"type": {"displayName": "X", **measures(carriages)}}
    return {"trainUnit": unit | {"id": str(number)}, "tasks": tasks} if number else unit


def timetable(dialect):
    def train(name, time, members, comes):
        if dialect == "tors":
            return {
                "id": name,
                "time": str(time),
                "sideTrackPart": "0",
                "parkingTrackPart": "1",
                "members": members,
            }
        keys = (
            ("id", "firstParkingTrackPart", "members")
            if comes
            else ("displayName", "lastParkingTrackPart", "trainUnits")
        )
        return dict(zip(keys, (name, GATE, members), strict=True)) | {
            "arrival": time,
            "departure": time,
        }

    arrivals = [train("1", 600, [member(dialect, n, unit) for unit, n in CARRIAGES.items()], True)]
    departures = [
        train(name, time, [member(dialect, n)], False)
        for name, time, n in (("2", 3600, 4), ("3", 3000, 6))
    ]
    if dialect == "hip":
        return {"in": {"trains": arrivals}, "out": {"trainRequests": departures}, "inStanding": {}}
    types = [
        {"typePrefix": "X", "needsElectricity": True, **measures(n)}
        | ({"displayName": f"X-{n}"} if dialect == "tors" else {})
        for n in (4, 6)
    ]
    head = {"schemaVersion": 1} if dialect == "unified" else {}
    return head | {
        "startTime": 0,
        "endTime": "7200",
        "trainUnitTypes": types,
        "in": arrivals,
        "out": departures,
    }


def plan(dialect, story=STORY):
    def action(kind, time, until, units, place, parts):
        own = {"id": str(sum(units)), "parentIDs": ["23"] * (len(units) == 1)}
        used = [("trackPart", part) for part in parts] + [("facility", 9)] * (kind == "clean")
        if dialect == "unified":
            own["memberIDs"], resources = units, [{"kind": what, "id": n} for what, n in used]
        else:
            own["members"], resources = (
                [{"id": str(u)} for u in units],
                [{f"{w}Id": str(n)} for w, n in used],
            )
        task = {"other" if kind == "clean" else "predefined": kind}
        where = {"location": place} if place else {}
        return {
            "startTime": time,
            "endTime": str(until),
            "taskType": task,
            "shuntingUnit": own,
            "resources": resources,
            **where,
        }

    return {"actions": [action(*each) for each in story[::-1]]}


def from_files(folder, layout, trains, actions, **options):
    """Write the three files into a folder, and import them."""
    paths = [folder / f"{name}.json" for name in ("location", "scenario", "plan")]
    for path, data in zip(paths, (layout, trains, actions), strict=True):
        path.write_text(json.dumps(data))
    scenario = import_robust_rail(*paths[:2], **options)
    return scenario, sidings.load_plan(scenario, paths[2])


def night(dialect, story=STORY):
    return location(dialect), timetable(dialect), plan(dialect, story)


def codes(scenario, actions):
    return sorted({each.code for each in sidings.validate(scenario, actions).violations})


def there_and_back(folder, scenario, actions, **options):
    paths = [folder / f"{name}.json" for name in "lsp"]
    export_robust_rail(scenario, paths[1], location=paths[0], **options)
    export_robust_rail(scenario, paths[2], plan=actions, **options)
    copy = import_robust_rail(*paths[:2], unit_order=options.get("unit_order"))
    return copy, sidings.load_plan(copy, paths[2])
