"""Charts as JSON values, for web/chart.js to draw. What is empty is left out, to keep it small."""

from collections.abc import Mapping, Sequence

from attrs import asdict

from sidings.reports import palette
from sidings.reports.drawing import About, Band, Bar, Chart, Lane, Line, Shade
from sidings.reports.overview import Overview
from sidings.reports.playback import Mark

Data = dict[str, object]

_LINE_TONES = {palette.MOVE: "accent", palette.FAULT: "fault"}
"""The classes by which the page gives a line its colour, which differs on a dark screen."""


def overview_data(overview: Overview) -> Data:
    """Return the title, the facts, the charts and the violations of an overview."""
    marks = overview.playback.marks if overview.playback else ()
    return {
        "title": overview.title,
        "facts": list(overview.facts),
        "charts": [_chart(chart, marks) for chart in overview.charts],
        "violations": [
            {
                **mark.violation.to_dict(),
                "number": mark.number,
                "message": mark.words,
                "time": mark.time,
                "frame": mark.frame,
            }
            for mark in marks
        ],
    }


def _chart(chart: Chart, marks: Sequence[Mark]) -> Data:
    axis, fills = chart.axis, map(palette.fill, range(chart.fill_count))
    return {
        "view": chart.view,
        "title": chart.title,
        "hint": chart.hint,
        "begin": axis.begin,
        "end": axis.end,
        "firstDay": axis.first_day.isoformat() if axis.first_day else None,
        "gap": chart.gap,
        "legend": list(chart.legend),
        "shadeLegend": chart.shade_legend,
        "fills": [{"colour": fill.colour, "path": fill.path} for fill in fills],
        "shades": list(map(_shade, chart.shades)),
        "lanes": [_lane(lane, marks) for lane in chart.lanes],
    }


def _lane(lane: Lane, marks: Sequence[Mark]) -> Data:
    badges = [
        {
            **asdict(badge),
            "message": marks[badge.number - 1].words,
            "units": marks[badge.number - 1].violation.units,
        }
        for badge in sorted(lane.badges, key=lambda badge: badge.time)
    ]
    optional = {
        "note": lane.note,
        "remark": lane.remark,
        "track": lane.track,
        "length": lane.length,
        "open": lane.length and lane.open,
        "shaded": lane.shaded,
        "padding": [round(y, 2) for y in lane.padding] if any(lane.padding) else None,
        "levels": [(round(y, 1), name) for y, name in lane.levels],
        "edges": [round(y, 1) for y in lane.edges],
        "bars": [*map(_band, lane.bands), *map(_bar, lane.bars)],
        "lines": list(map(_line, lane.lines)),
        "areas": [
            {"fill": area.fill, "steps": [[round(n, 1) for n in step] for step in area.steps]}
            for area in lane.areas
        ],
        "shades": list(map(_shade, lane.shades)),
        "badges": badges,
        "arrowEnds": list(map(asdict, lane.arrow_ends)),
    }
    return {"name": lane.name, "height": round(lane.height, 2), **_present(optional)}


def _bar(bar: Bar) -> Data:
    """Describe a bar as a band of one piece. Having no margins, it is labelled in its middle."""
    return _present(
        {
            "pieces": [(bar.begin, bar.end, round(bar.top, 1))],
            "thickness": round(bar.bottom - bar.top, 1),
            "fill": bar.fill,
            "dark": bar.dark,
            "roomUntil": bar.room_until,
            "afterwards": bar.afterwards,
            "labels": list(bar.labels),
            "tooltip": bar.tooltip,
            "about": _about(bar.about),
        }
    )


def _band(band: Band) -> Data:
    return _present(
        {
            "pieces": [(p.begin, p.end, round(p.top, 2), p.step) for p in band.pieces],
            "thickness": round(band.thickness, 2),
            "fill": band.fill,
            "labels": list(band.labels),
            "endLabel": band.end_label,
            "margins": band.margins,
            "tooltip": band.tooltip,
            "about": _about(band.about),
        }
    )


def _line(line: Line) -> Data:
    return _present(
        {
            "points": [(time, round(y, 1)) for time, y in line.points],
            "tone": _LINE_TONES.get(line.colour),
            "width": round(line.width, 1),
            "dashed": line.dashed,
            "label": line.label,
            "tooltip": line.tooltip,
            "about": _about(line.about),
        }
    )


def _shade(shade: Shade) -> Data:
    return {**asdict(shade), "labels": [*shade.labels, shade.meaning]}


def _about(about: About | None) -> Data | None:
    if about is None:
        return None
    fields = asdict(about, recurse=False)
    fields["lastStep"] = fields.pop("last_step")
    return _present(fields)


def _present(values: Mapping[str, object]) -> Data:
    """Leave out what is None, false or empty. The number 0 stays."""
    return {
        key: value
        for key, value in values.items()
        if value is not False and value not in (None, "", [], ())
    }
