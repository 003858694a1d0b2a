"""The stabling sheet: one printed page that says what stands where in a night.

It shows the tracks at the night's fullest moment. Below them come the moves, and the units that
are in the yard only at other times, so that no unit of the night is left out.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from attrs import evolve, frozen

from sidings.reports.drawing import Chart, Lane
from sidings.reports.stays import Passing, Stay
from sidings.reports.time_axis import DAY, HOUR

MOST_SHEETS = 31
"""The nights after so many get no sheet, or the size of a page would be nights times units."""
_FEWEST_ACROSS, _MOST_ACROSS = 3, 8
"""With fewer units side by side their boxes are needlessly wide, and with more too narrow."""
_SHORTEST_NIGHT = 10 * HOUR
"""A noon that is nearer than this to the first or the last step does not begin a new sheet."""


@frozen
class Visit:
    """A unit's time in the yard, from its arrival to its departure, as its `stays` in order."""

    stays: Sequence[Stay]

    @property
    def first(self) -> Stay:
        """Its first stay."""
        return self.stays[0]

    @property
    def comes(self) -> Passing | None:
        """What brings it into the yard; None if it is there at the start."""
        return self.first.comes

    @property
    def leaves(self) -> Passing | None:
        """What takes it away; None if it stays."""
        return self.stays[-1].leaves

    @property
    def tracks(self) -> list[str]:
        """The tracks that it stands on, in order."""
        return [stay.track for stay in self.stays]

    @property
    def notes(self) -> list[str]:
        """The notes of all its stays, each once."""
        return list(dict.fromkeys(note for stay in self.stays for note in stay.notes))


@frozen
class Road:
    """A track on a sheet.

    Attributes:
        lane: Its lane in the chart, which has its name, its length and its open ends.
        visits: Its units at the sheet's moment, from the A end.
        remarks: What else to know of it that night, such as a closure.
    """

    lane: Lane
    visits: Sequence[Visit]
    remarks: Sequence[str]

    @property
    def free(self) -> float:
        """The metres that are left. They are negative if it is overfilled."""
        return round((self.lane.length or 0) - sum(visit.first.length for visit in self.visits), 2)


@frozen
class Sheet:
    """The stabling of one night.

    Attributes:
        time: The moment at which the yard is fullest; None if that is the start.
        roads: The tracks at that moment.
        moves: The stays that each move of the night begins, after the track that it leaves.
        others: The night's units that are not in the yard at that moment.
        remarks: What holds for all tracks that night, such as quiet hours.
    """

    time: int | None
    roads: Sequence[Road]
    moves: Sequence[tuple[str, Sequence[Stay]]]
    others: Sequence[Visit]
    remarks: Sequence[str]

    @property
    def units_across(self) -> int:
        """How many units stand side by side on the page. A track with more takes several lines."""
        most = max((len(road.visits) for road in self.roads), default=0)
        return min(max(most, _FEWEST_ACROSS), _MOST_ACROSS)

    def is_near(self, time: int) -> bool:
        """Tell whether a time is within half a day of the sheet's, and so needs no day."""
        return self.time is not None and abs(time - self.time) < DAY // 2


def sheets(
    chart: Chart,
    stays: Sequence[Stay],
    step_times: Sequence[int],
    remarks: Sequence[tuple[int, str]] = (),
) -> list[Sheet]:
    """Make a sheet for each night, from noon to noon, of a chart with a lane for each track.

    Each of the `remarks` goes on the sheet of the night in which its time lies.
    """
    fullness = _fullness(stays, step_times)
    found: list[Sheet] = []
    for begin, end in pairwise(_bounds_of_nights(chart, step_times)):
        frames = [0] * (not found)
        frames += (step for step, time in enumerate(step_times, 1) if begin <= time < end)
        if frames and len(found) < MOST_SHEETS:
            fullest = max(frames, key=fullness.__getitem__)
            time = step_times[fullest - 1] if fullest else None
            sheet = _sheet(chart, stays, (begin, end), frames, fullest, time)
            own = [words for at, words in remarks if begin <= chart.axis.clamp(at) < end]
            found.append(evolve(sheet, remarks=[*sheet.remarks, *own]))
    return found


def fullest_frame(stays: Sequence[Stay], step_times: Sequence[int]) -> int:
    """Return the frame in which the units on the tracks are longest."""
    fullness = _fullness(stays, step_times)
    return fullness.index(max(fullness))


def _fullness(stays: Sequence[Stay], step_times: Sequence[int]) -> list[tuple[float, int]]:
    """Return for each frame the metres of units on the tracks, and the seconds that it lasts.

    Of frames that are equally full, the longest is the best to show, since the yard is at rest.
    """
    gains = [0.0] * (len(step_times) + 1)
    for stay in stays:
        gains[stay.steps[0]] += stay.length
        if stay.leaves:
            gains[stay.leaves.step] -= stay.length
    lasting = [0, *(later - time for time, later in pairwise(step_times)), 0]
    return [
        (round(metres, 2), span) for metres, span in zip(accumulate(gains), lasting, strict=False)
    ]


def _bounds_of_nights(chart: Chart, step_times: Sequence[int]) -> list[int]:
    """Return the times at which the nights begin, and that at which the last ends."""
    first, last = min(step_times, default=0), max(step_times, default=0)
    noons = range(first // DAY * DAY + 12 * HOUR, last - _SHORTEST_NIGHT, DAY)
    between = (noon for noon in noons if noon > first + _SHORTEST_NIGHT)
    return [chart.axis.begin, *between, chart.axis.end + 1]


def _sheet(
    chart: Chart,
    stays: Sequence[Stay],
    night: tuple[int, int],
    frames: Sequence[int],
    fullest: int,
    time: int | None,
) -> Sheet:
    def remarks(source: Chart | Lane) -> list[str]:
        return [s.tooltip for s in source.shades if s.end > night[0] and s.begin < night[1]]

    visits: dict[str, list[Stay]] = {}
    for stay in stays:
        visits.setdefault(stay.unit, []).append(stay)
    tonight = [s for s in stays if s.steps[0] <= frames[-1] and s.steps[1] >= frames[0]]
    standing: dict[str, list[Stay]] = {}
    for stay in tonight:
        if stay.steps[0] <= fullest < stay.steps[1]:
            standing.setdefault(stay.track, []).append(stay)
    roads = [
        Road(
            lane,
            [
                Visit(visits[stay.unit])
                for stay in sorted(standing.get(lane.name, ()), key=lambda s: s.metres_in(fullest))
            ],
            [*filter(None, [lane.remark]), *remarks(lane)],
        )
        for lane in chart.lanes
        if lane.track
    ]
    origin_of = {stay.leaves.step: stay.track for stay in tonight if stay.leaves}
    moved: dict[int, list[Stay]] = {}
    for stay in tonight:
        if stay.comes and stay.comes.is_move and stay.comes.step >= frames[0]:
            moved.setdefault(stay.comes.step, []).append(stay)
    shown = {visit.first.unit for road in roads for visit in road.visits}
    others = dict.fromkeys(stay.unit for stay in tonight if stay.unit not in shown)
    return Sheet(
        time,
        roads,
        moves=[(origin_of.get(step, ""), some) for step, some in moved.items()],
        others=[Visit(visits[unit]) for unit in others],
        remarks=remarks(chart),
    )
