"""What a site gives up when it has no plan, and how that is put into words."""

from attrs import evolve

from sidings.explanations.cuts import Cuts, first_few
from sidings.explanations.explanation import Cure, Point
from sidings.explanations.fallback import Fallback
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.site import SitePlan, SiteScenario, Train
from sidings.site.shortages import within_means
from sidings.validators.core.particulars import Particulars
from sidings.validators.core.verdict import Verdict

LATENESS_KEYS = 3
"""How many keys of the objective, under `allow_late`, count what is given up."""


def relaxed(site: SiteScenario) -> SiteScenario:
    """The site for which a fallback is planned."""
    return within_means(evolve(site, allow_late=True))


def is_whole(site: SiteScenario, eased: SiteScenario) -> bool:
    """Whether the relaxed site still has every train in full."""
    return eased == evolve(site, allow_late=True)


def as_cure(
    site: SiteScenario, fallback: Fallback[SiteScenario, SitePlan]
) -> Cure[SiteScenario, SitePlan]:
    """A site's fallback as one of its cures."""
    eased = fallback.scenario
    whole, words = is_whole(site, eased), listed(_phrases(site, eased, fallback))
    return Cure(
        code="allow-late" if whole else "cut-trains",
        message=f"{words or 'give up nothing'}: set allow_late" if whole else words,
        amount=len(fallback.late) if whole else _places(site) - _places(eased),
        least=fallback.least,
        units=fallback.outside,
        scenario=eased,
        plan=fallback.plan,
    )


def _places(site: SiteScenario) -> int:
    """How many units the arrivals, the departures and the remaining trains have together."""
    lists = (site.arrivals, site.departures, site.remaining)
    return sum(len(train.units) for trains in lists for train in trains)


def _phrases(site: SiteScenario, eased: SiteScenario, shortfalls: Particulars) -> list[str]:
    """What a plan for the relaxed site gives up, in phrases such as "cancel 2 departures"."""
    phrases = Cuts(site.departures, eased.departures).in_brief()
    if turned_away := _turned_away(site, eased):
        phrases.append(f"turn {counted(len(turned_away), 'arrival')} away")
    if eased.remaining != site.remaining:
        phrases.append("leave fewer units at the end than must remain")
    if shortfalls.late:
        minutes = sum(train.minutes for train in shortfalls.late)
        phrases.append(f"run {counted(len(shortfalls.late), 'train')} late by {minutes} min in all")
    if shortfalls.undone:
        phrases.append(f"leave {counted(len(shortfalls.undone), 'task')} undone")
    return phrases


def _turned_away(site: SiteScenario, eased: SiteScenario) -> list[Train]:
    kept = {train.name for train in eased.arrivals}
    return [train for train in site.arrivals if train.name not in kept]


def in_words(site: SiteScenario, eased: SiteScenario, verdict: Verdict, least: bool) -> Point:
    """A headline, and a line for each train and task that is given up."""
    phrases = _phrases(site, eased, verdict)
    if not phrases:
        return Point("Fallback, made after the search had ended: a plan that gives up nothing.")
    turned_away = [
        f"{site.when(t.time)} {t.name} is turned away" for t in _turned_away(site, eased)
    ]
    late = sorted(verdict.late, key=lambda train: train.due)
    items = (
        *Cuts(site.departures, eased.departures).in_lines(site),
        *first_few(turned_away, "arrival"),
        *first_few([f"{site.when(train.due)} {train}" for train in late], "train"),
        *first_few([str(task) for task in verdict.undone], "task"),
    )
    doubt = "no less will do" if least else "less may do"
    return Point(f"Fallback, not for the scenario as written: {listed(phrases)} ({doubt}).", items)
