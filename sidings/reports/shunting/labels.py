"""The words in a picture, cut to the room that they have."""

from sidings.reports.shunting.picture import Band
from sidings.scenarios.shunting import ShuntingScenario


def title(scenario: ShuntingScenario) -> str:
    return scenario.name or "Shunting plan"


def shortened(text: str, characters: int) -> str:
    return text if len(text) <= characters else text[: characters - 1] + "\u2026"


def band_labels(scenario: ShuntingScenario, band: Band, characters: float) -> tuple[str, str]:
    """For the band's left and right ends: the unit, and what takes it away."""
    unit = scenario.fleet[band.unit]
    typed = f"{unit.id} {unit.type.name}"
    tells_train = unit.id.startswith(f"{band.comes_with}.") or not band.comes_with
    whole = typed if tells_train else f"{band.comes_with} \u2192 {typed}"
    leaves = band.leaves_with and f"\u2192 {band.leaves_with}"
    for left, right in ((whole, leaves), (typed, leaves), (unit.id, leaves), (unit.id, "")):
        if len(left) + len(right) + 1 + bool(right) <= characters:
            return left, right
    return "", ""


def band_in_words(scenario: ShuntingScenario, band: Band) -> str:
    comes = f"{scenario.when(band.pieces[0].begin)} ({band.comes_with})"
    leaves = f"{scenario.when(band.pieces[-1].end)} ({band.leaves_with})"
    return (
        f"{band.unit} ({scenario.fleet[band.unit].type.name}) on track {band.track} "
        f"from {comes if band.comes_with else 'the start'} "
        f"to {leaves if band.leaves_with else 'the end'}"
    )
