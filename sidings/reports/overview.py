"""What a kind shows of a plan, in terms that both the page and the plots can draw."""

from collections.abc import Mapping, Sequence

from attrs import Factory, frozen

from sidings.reports.board import Board
from sidings.reports.drawing import Chart
from sidings.reports.playback import Playback
from sidings.reports.table import Listing


@frozen(kw_only=True)
class Overview:
    """The charts and tables that show a plan, or a scenario without one.

    Attributes:
        title: The heading of the page and of each plot.
        facts: A few short figures on the scenario, such as "11 tracks".
        charts: The charts. The first is the default view of `plot`.
        playback: The steps of the replay, if there is a plan.
        board: What is where after each of them, unless the kind has a picture of its own for that.
        lists: The plan by unit, place or person, each under the title of its tab on the page.
        filters: The names that the page can be filtered by, under what they are, such as "Type".
    """

    title: str
    facts: Sequence[str]
    charts: Sequence[Chart]
    playback: Playback | None = None
    board: Board | None = None
    lists: Mapping[str, Sequence[Listing]] = Factory(dict)
    filters: Mapping[str, Sequence[str]] = Factory(dict)
