"""What a verdict and a result name besides their figures: late trains, undone tasks and duties."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from attrs import field, frozen

from sidings.scenarios.core.values import clock, seconds
from sidings.scenarios.core.words import in_minutes


@frozen
class LateTrain:
    """A train that comes or goes after its time. As text it is a sentence that says so.

    Attributes:
        train: Its name.
        action: "arrive" or "depart".
        due: When it is timetabled.
        time: When the plan has it.
    """

    train: str
    action: str
    due: timedelta
    time: timedelta

    @property
    def minutes(self) -> int:
        """Its delay, rounded up to whole minutes."""
        return (seconds(self.time - self.due) + 59) // 60

    def __str__(self) -> str:
        return f"train {self.train} {self.action}s {in_minutes(self.time - self.due)} late"

    def to_dict(self) -> dict[str, object]:
        """Return the late train as plain JSON data."""
        return {
            "train": self.train,
            "action": self.action,
            "due": clock(self.due),
            "time": clock(self.time),
            "minutes": self.minutes,
        }


@frozen
class UndoneTask:
    """A required task that a unit never gets. As text it is a sentence that says so.

    Attributes:
        unit: The unit's id.
        task: The task's name.
        train: The departure that takes the unit away; None if it stays.
    """

    unit: str
    task: str
    train: str | None

    def __str__(self) -> str:
        fate = f"leaves in train {self.train}" if self.train else "stays"
        return f"unit {self.unit} {fate} without its {self.task}"

    def to_dict(self) -> dict[str, object]:
        """Return the undone task as plain JSON data."""
        return {"unit": self.unit, "task": self.task, "train": self.train}


@frozen
class Duty:
    """One move or service in a person's night.

    Attributes:
        time: When it begins.
        until: When it ends.
        origin: The track on which it begins.
        destination: The track on which it ends, which for a service is the same.
        what: "drive" for a move, and the task's name for a service.
        units: The ids of the units concerned.
        walk: How long it takes to walk there from where the person's last duty ended.
    """

    time: timedelta
    until: timedelta
    origin: str
    destination: str
    what: str
    units: tuple[str, ...]
    walk: timedelta

    def to_dict(self) -> dict[str, object]:
        """Return the duty as plain JSON data."""
        return {
            "time": clock(self.time),
            "until": clock(self.until),
            "origin": self.origin,
            "destination": self.destination,
            "what": self.what,
            "units": list(self.units),
            "walk": clock(self.walk),
        }


@frozen(kw_only=True)
class Particulars:
    """The attributes that a verdict and a result share. Only a plan for a site fills them.

    Attributes:
        late: With `allow_late`, the late trains, in the order in which they come and go.
        undone: With `allow_late`, the required tasks that are left undone.
        duties: By the name of each member of staff, that person's duties in time order.
    """

    late: tuple[LateTrain, ...] = field(default=(), repr=False)
    undone: tuple[UndoneTask, ...] = field(default=(), repr=False)
    duties: Mapping[str, tuple[Duty, ...]] = field(factory=dict, repr=False)


def particulars_of(source: Particulars) -> dict[str, Any]:
    """The particulars as keyword arguments, to hand them on from a verdict to a result."""
    return {"late": source.late, "undone": source.undone, "duties": source.duties}


def particulars_as_json(source: Particulars, objective: Mapping[str, float]) -> dict[str, object]:
    """The particulars as plain JSON data. Keys for rules that the scenario lacks are left out."""
    data: dict[str, object] = {}
    if "tasks_undone" in objective:
        data["late"] = [train.to_dict() for train in source.late]
        data["undone"] = [task.to_dict() for task in source.undone]
    if source.duties:
        data["duties"] = {
            name: [duty.to_dict() for duty in own] for name, own in source.duties.items()
        }
    return data
