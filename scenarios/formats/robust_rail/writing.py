"""A site as a Robust-Rail location and scenario."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import count, permutations

from attrs import fields

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError, quoted
from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import listed
from sidings.scenarios.formats.robust_rail import terms
from sidings.scenarios.formats.robust_rail.numbering import TRAIN_SPACING, Numbering
from sidings.scenarios.site import (
    Closure,
    Facility,
    Hours,
    Part,
    Passing,
    Person,
    Remaining,
    SiteScenario,
    Standing,
    Task,
    Train,
    Unit,
    UnitType,
)
from sidings.scenarios.site.staff import DRIVE

Data = dict[str, object]
"""A JSON object."""

_THEIR_TYPES = {ours: theirs for theirs, ours in terms.PART_TYPES.items()}
_ALWAYS = Hours(timedelta(0), timedelta(hours=limits.HOURS))
# Their files list every walk. For more tracks than this, the usual walking time is not spelled out.
_MOST_TRACKS_WITH_WALKS = 300


class Writer:
    """Writes one site in one dialect.

    Attributes:
        scenario: The site.
        dialect: One of `terms.DIALECTS`.
        unit_order: One of `terms.UNIT_ORDERS`.
        numbers: The ids that the files use.
        end: The site's end. Their files need one, so by default it is a day after the last train.
    """

    def __init__(self, scenario: SiteScenario, dialect: str, unit_order: str) -> None:
        self.scenario = scenario
        self.dialect = dialect
        self.unit_order = unit_order
        self.numbers = Numbering(scenario, for_evaluator=dialect == "tors")
        times = [train.time for train in (*scenario.arrivals, *scenario.departures)]
        a_day_later = min(max(times, default=scenario.start) + timedelta(days=1), _ALWAYS.until)
        self.end = a_day_later if scenario.end is None else scenario.end
        waiting = {each.track for each in scenario.gateways if each.waiting and dialect == "tors"}
        self._parking_gateways = {name for name in waiting if not scenario.part_named[name].parking}
        self._spare_ids = count(
            max(self.numbers.trains.values(), default=0) + TRAIN_SPACING, TRAIN_SPACING
        )

    def number(self, value: int | timedelta) -> int | str:
        """A number, or a time in seconds, as the dialect writes it. The older two quote it."""
        whole = seconds(value) if isinstance(value, timedelta) else value
        return whole if self.dialect == "unified" else str(whole)

    def headed(self, data: Data) -> Data:
        """A file's content with its schemaVersion, if the dialect has one."""
        version = 3 if self.unit_order == "head-first" else 2
        return {"schemaVersion": version, **data} if self.dialect == "unified" else data

    def embedded_type(self, kind: UnitType) -> Data:
        """A unit type as the older dialects repeat it within each unit."""
        return {"displayName": kind.family, **self._measures(kind)}

    def location(self) -> Data:
        """The content of the location file."""
        scenario = self.scenario
        data: Data = {
            "trackParts": [self._part(part) for part in self.numbers.layout.values()],
            "facilities": [self._facility(facility) for facility in scenario.facilities],
        }
        if self.dialect != "hip":
            tasks = dict.fromkeys(task for each in scenario.facilities for task in each.tasks)
            data["taskTypes"] = [{"other": task} for task in tasks]
            data["movementConstant"] = 0
            data["movementTrackCoefficient"] = seconds(scenario.track_time)
            data["movementSwitchCoefficient"] = seconds(scenario.switch_time)
            if walks := list(self._walks()):
                data["distanceEntries"] = walks
        return self.headed(data)

    def timetable(self) -> Data:
        """The content of the scenario file.

        Raises:
            InputError: The dialect cannot tell two of the unit types apart.
        """
        scenario = self.scenario
        self._check_types()
        lists: dict[str, list[Data]] = {"in": [], "out": [], "inStanding": [], "outStanding": []}
        for index, (origin, ids) in enumerate(scenario.lineups):
            listing = "in" if isinstance(origin, Train) else "inStanding"
            units = [Unit(u.type, i, tasks=u.tasks) for u, i in zip(origin.units, ids, strict=True)]
            position = index if isinstance(origin, Standing) else None
            lists[listing].append(self._train(listing, origin, units, position))
        lists["out"] = [self._train("out", t, list(t.units), None) for t in scenario.departures]
        for each in scenario.remaining:
            lists["outStanding"].append(
                self._train("outStanding", each, list(each.units), each.position)
            )
        times = {"startTime": self.number(scenario.start), "endTime": self.number(self.end)}
        if self.dialect == "hip":
            # Their solver wants the remaining trains at endTime, and takes none to mean time 0.
            is_timed = scenario.start or scenario.end or scenario.remaining
            wrapped = {
                key: {"trains" if key.startswith("in") else "trainRequests": trains}
                for key, trains in lists.items()
            }
            return {**(times if is_timed else {}), **wrapped}
        types = [self._type(kind) for kind in scenario.unit_types]
        return self.headed({**times, "trainUnitTypes": types, **lists, **self._depot_rules()})

    def changes(self) -> Iterator[str]:
        """Where the dialect's files differ from the site so that their evaluator can take them."""
        if self._parking_gateways:
            yield (
                f"in the dialect tors, {listed(sorted(self._parking_gateways))} has "
                "parkingAllowed, or no train could stop there; give their evaluator the location "
                "that export writes"
            )
        if self.numbers.trains != Numbering(self.scenario).trains:
            yield (
                f"in the dialect tors, trains are numbered in steps of {TRAIN_SPACING}, or a split "
                "could confuse them; give their evaluator the scenario that export writes"
            )

    def losses(self) -> Iterator[str]:
        """What the dialect cannot say about this site."""
        scenario, is_hip = self.scenario, self.dialect == "hip"
        times = seconds(scenario.track_time), seconds(scenario.switch_time)
        hours = [facility.hours for facility in scenario.facilities]
        has_dead_parts = not all(part.electrified for part in scenario.parts)
        places = [(each.track, each.position) for each in scenario.remaining if each.track]
        numbered = {track for track, position in places if position is not None}
        used = {scenario.gateway_of(train) for train in (*scenario.arrivals, *scenario.departures)}
        lost = {
            "electrification": is_hip and has_dead_parts,
            "running times": is_hip and times != (60, 30),
            "the slack": scenario.slack != fields(SiteScenario).slack.default,
            "that no train may wait on a gateway": any(
                not (each.waiting or scenario.part_named[each.track].parking)
                for each in scenario.gateways
            ),
            "waiting on a gateway that no train uses": any(
                each.waiting and each not in used for each in scenario.gateways
            ),
            "that trains may be late": scenario.allow_late,
            "that routes are released part by part": scenario.sectional_release,
            "staff": is_hip and bool(scenario.staff),
            "the usual walking time": bool(scenario.walking_time)
            and len(scenario.tracks) > _MOST_TRACKS_WITH_WALKS,
            "closures": is_hip and bool(scenario.closures),
            "passing traffic": is_hip and bool(scenario.passing),
            "opening hours": is_hip and any(hours),
            "all but the first opening hours": not is_hip and any(len(own) > 1 for own in hours),
            "that a remaining train may stand anywhere": self.dialect == "unified"
            and len(places) < len(scenario.remaining),
            "positions that only some trains on a track have, or share": any(
                track in numbered and (position is None or places.count((track, position)) > 1)
                for track, position in places
            ),
        }
        return (what for what, is_lost in lost.items() if is_lost)

    def _check_types(self) -> None:
        seen: dict[tuple[str, int], UnitType] = {}
        for kind in self.scenario.unit_types if self.dialect != "tors" else ():
            if (twin := seen.setdefault((kind.family, kind.carriages), kind)) is not kind:
                raise InputError(
                    f"{quoted(kind.name)} and {quoted(twin.name)} have one family and as many "
                    "carriages, and so are one type to this dialect; give their carriages",
                    "unit_types",
                )

    def _part(self, part: Part) -> Data:
        ids = self.numbers.parts
        data: Data = {
            "id": self.number(ids[part.name]),
            "name": part.name,
            "type": _THEIR_TYPES[part.type],
            "aSide": [ids[name] for name in part.a],
            "bSide": [ids[name] for name in part.b],
            "length": part.length,
            "parkingAllowed": bool(part.length)
            and (part.parking or part.name in self._parking_gateways),
            "sawMovementAllowed": bool(part.length) and part.reversing,
        }
        return data if self.dialect == "hip" else {**data, "isElectrified": part.electrified}

    def _facility(self, facility: Facility) -> Data:
        related = "relatedTrackPartIDs" if self.dialect == "unified" else "relatedTrackParts"
        data: Data = {
            "id": self.number(self.numbers.facilities[facility.name]),
            "type": facility.name,
            related: [self.numbers.parts[track] for track in facility.tracks],
            "taskTypes": [{"other": task} for task in facility.tasks],
            "simultaneousUsageCount": facility.capacity,
        }
        if self.dialect != "hip":
            hours = facility.hours[0] if facility.hours else _ALWAYS
            data["timeWindow"] = {"start": seconds(hours.since), "end": seconds(hours.until)}
        return data

    def _walks(self) -> Iterator[Data]:
        """An entry for each way between two tracks that the site gives a time for."""
        scenario, ids = self.scenario, self.numbers.parts
        times: dict[tuple[str, str], timedelta] = {}
        if scenario.walking_time and len(scenario.tracks) <= _MOST_TRACKS_WITH_WALKS:
            ways = permutations((track.name for track in scenario.tracks), 2)
            times = dict.fromkeys(ways, scenario.walking_time)
        times |= {(walk.destination, walk.origin): walk.time for walk in scenario.walks}
        times |= {(walk.origin, walk.destination): walk.time for walk in scenario.walks}
        for (origin, goal), time in times.items():
            yield {
                "fromTrackPartId": self.number(ids[origin]),
                "toTrackPartId": self.number(ids[goal]),
                "distanceInSeconds": seconds(time),
            }

    def _depot_rules(self) -> Data:
        """The workers, the closed parts and the passing traffic, as far as the site has any."""
        scenario, number, ids = self.scenario, self.number, self.numbers.parts
        members = "memberIDs" if self.dialect == "unified" else "members"
        lists = {
            "workers": [self._worker(person) for person in scenario.staff],
            "disabledTrackPart": [
                {"trackPart": number(ids[each.part]), **self._span(each)}
                for each in scenario.closures
            ],
            "nonServiceTraffic": [
                {"id": number(own), members: [ids[part] for part in each.parts], **self._span(each)}
                for own, each in zip(self.numbers.passing, scenario.passing, strict=True)
            ],
        }
        return {key: entries for key, entries in lists.items() if entries}

    def _span(self, closed: Closure | Passing) -> Data:
        return {"arrival": self.number(closed.since), "departure": self.number(closed.until)}

    def _worker(self, person: Person) -> Data:
        shifts = person.shifts or [_ALWAYS]
        return {
            "id": self.number(self.numbers.staff[person.name]),
            "name": person.name,
            "skills": [skill for skill in person.skills if skill != DRIVE],
            "canMoveTrains": DRIVE in person.skills,
            "shifts": [
                {"start": seconds(each.since), "end": seconds(each.until)} for each in shifts
            ],
        }

    def _measures(self, kind: UnitType) -> Data:
        """The fields of a unit type that all dialects share."""
        times = {key: self.number(getattr(kind, ours)) for key, ours in terms.TYPE_TIMES.items()}
        return {"carriages": kind.carriages, "length": kind.length, **times}

    def _type(self, kind: UnitType) -> Data:
        name = {"displayName": kind.name} if self.dialect == "tors" else {}
        needs = {"needsElectricity": kind.electric}
        return {**name, "typePrefix": kind.family, **self._measures(kind), **needs}

    def _train(
        self,
        listing: str,
        train: Train | Standing | Remaining,
        units: list[Unit],
        index: int | None,
    ) -> Data:
        """One train of their list `listing`. `index` is its standingIndex, if it has one."""
        comes = listing.startswith("in")
        if isinstance(train, Train):
            gateway = self.scenario.gateway_of(train)
            track, side, time = gateway.track, gateway.side, train.time
            number = self.numbers.trains[train.name]
        else:
            track, side, time = train.track or self.scenario.tracks[0].name, "A", timedelta(0)
            number = next(self._spare_ids)
            if self.dialect != "unified":
                time = self.scenario.start if comes else self.end
        units = list(terms.reordered(units, self.unit_order, listing, side))
        place = self.numbers.parts[track], self.numbers.beside(track, side)
        members = [self._unit(unit, comes) for unit in units]
        if self.dialect == "tors":
            keys = ["id", "parkingTrackPart", "sideTrackPart", "time"]
        elif comes:
            keys = ["id", "firstParkingTrackPart", "entryTrackPart", "arrival", "departure"]
        else:
            name = "displayName" if self.dialect == "hip" else "id"
            keys = [name, "lastParkingTrackPart", "leaveTrackPart", "arrival", "departure"]
        # The dialect tors has one time where the others have two, so `zip` drops the last value.
        numbers = (number, *place, seconds(time), seconds(time))
        data: Data = dict(zip(keys, map(self.number, numbers), strict=False))
        data["members" if comes or self.dialect == "tors" else "trainUnits"] = members
        if index is not None:
            data["standingIndex"] = index
        if isinstance(train, Remaining) and train.track is None and self.dialect != "unified":
            data["canDepartFromAnyTrack"] = True
        return data

    def _unit(self, unit: Unit, comes: bool) -> Data:
        """One unit. Only those that come, by arriving or standing at the start, have tasks."""
        kind = self.scenario.type_named[unit.type]
        number = None if unit.id is None else self.number(self.numbers.units[unit.id])
        tasks = [self._task(task) for task in unit.tasks]
        if self.dialect == "tors":
            return {"id": number or terms.ANY_UNIT, "typeDisplayName": kind.name, "tasks": tasks}
        if self.dialect == "unified":
            data: Data = {"id": number, "typePrefix": kind.family, "carriages": kind.carriages}
            return {**data, "tasks": tasks} if comes else data
        data = {"id": number or "", "type": self.embedded_type(kind)}
        return {"trainUnit": data, "tasks": tasks} if comes else data

    def _task(self, task: Task) -> Data:
        data: Data = {"type": {"other": task.name}, "duration": self.number(task.time)}
        if task.skills and self.dialect != "hip":
            data["requiredSkills"] = list(task.skills)
        if self.dialect == "unified":
            return {**data, "optional": task.optional}
        return {**data, "priority": 2 if task.optional else 1}
