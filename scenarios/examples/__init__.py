"""The bundled scenarios."""

from importlib import resources

_DESCRIPTIONS = {
    "kleine-binckhorst": "A night of 30 units at Kleine Binckhorst, The Hague",
    "utrecht-oz": "A night of 22 units at Utrecht OZ",
    "four-trains": "Wolfhagen's four trains, which cannot be parked without a move",
    "haahr-lusby": "Three units on two tracks: Figure 2 of Haahr and Lusby (2017)",
    "three-stations": "A circulation: 60 trips on a line with a depot at each end",
    "branch-line": "Unit diagrams: 64 trips on a main line and its branch, with two types",
    "bohlin": "A hump yard of two tracks: Figure 1 of Bohlin et al. (2012)",
    "hallsberg": "Three days in a hump yard the size of Hallsberg",
    "two-throats": "A site: five units on a real layout, with a washer and two gateways",
    "small-depot": "A site without a layout: seven roads, with washing, fuel, toilets and an exam",
}


def examples() -> dict[str, str]:
    """List the bundled scenarios.

    Returns:
        A description of each, by the name that `load` and the commands take.
    """
    return dict(_DESCRIPTIONS)


def example_bytes(name: str) -> bytes:
    """The JSON file of a bundled scenario, whose name must be one of `examples()`."""
    return resources.files(__name__).joinpath(f"{name}.json").read_bytes()
