"""The usual British, Dutch, German and Danish headings of columns and names of sheets.

In each list the more exact title comes first, and it wins where a table has several.
"""

import re
import unicodedata
from collections.abc import Mapping

from sidings.scenarios.formats.tables.cells import Value, as_text, folded

_LETTERS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "æ": "ae", "ø": "oe", "å": "aa"})
_MINUTES = ("min", "mins", "minutes", "minuten", "minutter")
_UNITS = (
    "m|metres?|meters?|cm|mm|ft|feet|yds?|yards|slus?|chains|miles"
    "|min|mins|minutes|minuten|minutter|sec|seconds"
)
_UNIT = re.compile(
    rf"\s*[(\[]\s*(?:in )?({_UNITS}|km|mi|ch|s|h|h?h[:.]mm(?::ss)?)\.?\s*[)\]]$"
    rf"|(?:,? | ?/ ?|_)(?:in |i )?({_UNITS})$",
    re.IGNORECASE,
)


def key(title: Value) -> str:
    """The letters and digits of a title, which are all that counts when titles are compared."""
    return re.sub(r"[\W_]", "", folded(as_text(title))).translate(_LETTERS)


def without_unit(title: Value) -> tuple[str, str]:
    """A heading such as `Length (ft)` as the key of its title, and its unit of measure if any."""
    text = unicodedata.normalize("NFKC", as_text(title)[:200])
    match = _UNIT.search(text)
    if not match:
        return key(text), "min" if key(text) in _MINUTES else ""
    return key(text[: match.start()]), (match[1] or match[2]).casefold()


def _lists(**titles: str) -> Mapping[str, tuple[str, ...]]:
    return {name: tuple(own.split(", ")) for name, own in titles.items()}


_USABLE = (
    "usable length, useful length, standage, nuttige lengte, opstellengte, nutzlänge, "
    "nutzbare länge, nyttelængde, effektiv længde"
)
USABLE_LENGTHS = {key(title) for title in _USABLE.split(", ")}
"""The keys of the headings for the part of a track on which units may stand."""

_NAME = "naam, navn, bezeichnung, number, no, nr, nummer"
_TYPE = (
    "type, unit type, class, unit class, stock type, traction, materieeltype, materieelsoort, "
    "baureihe, BR, fahrzeugtyp, typ, litra, materieltype, togtype"
)
_IDS = (
    "unit no, unit nos, unit number, unit numbers, unit id, set no, set nos, set number, set, "
    "sets, treinstelnummer, treinstelnummers, stelnummer, stelnummers, materieelnummer, "
    "materieelnummers, treinstel, fahrzeugnummer, fahrzeugnummern, fahrzeug nr, fzg nr, tz nr, "
    "triebzug, fahrzeug, togsætnummer, togsæt nr, litranummer, unit"
)

COLUMNS = _lists(
    track=(
        "road, road no, road name, siding, track no, track number, berth, spoor, spoornummer, "
        "spoornr, spoornaam, opstelspoor, gleis, gleisnummer, gleis nr, gleisname, abstellgleis, "
        "spor, spornummer, spor nr, depotspor, opstillingsspor"
    ),
    length=(
        f"{_USABLE}, road length, unit length, lengte, "
        "spoorlengte, länge, gleislänge, länge über puffer, länge über kupplung, LüP, LüK, "
        "længde, sporlængde"
    ),
    open="offen, åben",
    track_form="type, road type, track type, soort, spoortype, art, gleisart, typ, sportype",
    type=f"{_TYPE}, stock, materieel, fahrzeug, materiel, naam, navn, bezeichnung",
    family="familie, fahrzeugfamilie",
    train=(
        "headcode, head code, train id, train no, train nr, reporting number, treinnummer, "
        "treinnr, trein, zugnummer, zug nr, zug, tognummer, tog nr, tog, service, working"
    ),
    trip="ritnummer, rit, fahrtnummer, fahrt, turnummer, tur",
    direction=(
        "arr/dep, in/out, a/d, movement, richting, aankomst/vertrek, a/v, richtung, an/ab, "
        "ankunft/abfahrt, retning, ankomst/afgang, ank/afg"
    ),
    time="booked time, tijd, tijdstip, zeit, uhrzeit, tid, tidspunkt, klokkeslæt, klokken, kl",
    arrives=(
        "arrival time, arr time, time in, arrives, arrival, arrive, arr, aankomsttijd, aankomst, "
        "aank, ankunftszeit, ankunft, an, ankomsttid, ankomst, ank"
    ),
    departs=(
        "departure time, dep time, time out, departs, departure, depart, dep, vertrektijd, "
        "vertrek, vertr, abfahrtszeit, abfahrt, ab, afgangstid, afgang, afg"
    ),
    date="datum, dato",
    composition=(
        "formation, consist, samenstelling, treinsamenstelling, materieelsamenstelling, "
        "zugbildung, reihung, zusammenstellung, oprangering, sammensætning, togsammensætning, "
        f"{_TYPE}, types, stock, materieel, treinstellen, eenheden, fahrzeuge, einheiten, "
        "materiel, togsæt, enheder, unit"
    ),
    ids=f"{_IDS}, togsæt",
    units=f"{_IDS}, treinstellen, eenheden, materieel, fahrzeuge, einheiten, togsæt, enheder",
    diagram="diagram no, omloop, omloopnummer, umlauf, umlaufnummer, omløb, løb",
    position="pos, positie, volgorde, reihenfolge, stelle, plads, rækkefølge",
    side="kant, zijde, seite",
    action="change, event, activity, actie, handeling, wijziging, aktion, vorgang, änderung, "
    "handling, ændring",
    origin="van, von, fra",
    destination="naar, nach, til",
    km="afstand, entfernung, kilometer, kilometres, kilometers",
    station="bahnhof, betriebsstelle, naam, navn",
    cars="coaches, vehicles, bakken, rijtuigen, wagens, wagen, vogne",
    seats="zitplaatsen, sitzplätze, siddepladser",
    demand="passengers, reizigers, vraag, nachfrage, fahrgäste, passagerer",
    count="quantity, aantal, anzahl, antal",
    cost="kosten, prijs, preis, omkostning, pris",
    next="next working, forms, volgende, volgende trein, folgezug, næste tog",
    since="vanaf, van, von, ab, fra",
    until="tot, bis, til, indtil",
    delay=", ".join(("delay, late by, late, vertraging, verspätung, forsinkelse", *_MINUTES)),
    inbound=(
        "in train, train in, inward, inbound, arrives as, arrives on, arriving train, off, ex, "
        "aankomende trein, aankomsttrein, binnen, ankunftszug, von zug, aus zug, ein, "
        "ankommer som, fra tog, ind"
    ),
    outbound=(
        "out train, train out, outward, outbound, departs as, departs on, departing train, forms, "
        "next working, vertrekkende trein, vertrektrein, uit, abfahrtszug, für zug, auf zug, aus, "
        "afgår som, til tog, ud"
    ),
    setting="instelling, einstellung, indstilling, parameter",
    value="waarde, wert, værdi",
    name=_NAME,
)
"""The usual headings of each kind of column."""

SHEETS = _lists(
    tracks="roads, sidings, sporen, opstelsporen, gleise, abstellgleise, spor, depotspor",
    types=(
        "fleet, classes, stock, rolling stock, materieel, materieeltypen, typen, baureihen, "
        "fahrzeugtypen, fahrzeuge, materiel, litra, typer"
    ),
    trains="workings, treinen, dienstregeling, züge, fahrplan, tog, køreplan",
    arrivals="inbound, aankomsten, aankomst, ankünfte, ankunft, ankomster, ankomst",
    departures="outbound, vertrekken, vertrek, abfahrten, abfahrt, afgange, afgang",
    standing="stabled, beginstand, anfangsbestand, bestand, opstillet, startbeholdning",
    settings="instellingen, einstellungen, indstillinger",
    trips="ritten, fahrten, ture",
    stations="bahnhöfe, stationer",
    plan="stabling plan, stabling, opstelplan, abstellplan, sporplan, opstillingsplan",
    changes="wijzigingen, änderungen, ændringer",
)
"""The usual names of each table's sheet."""

REMARKS = {
    key(title)
    for title in (
        *("note", "notes", "remark", "remarks", "comment", "comments", "description"),
        *("opmerking", "opmerkingen", "toelichting", "bemerkung", "bemerkungen", "anmerkung"),
        *("hinweis", "kommentar", "bemærkning", "bemærkninger", "noter"),
    )
}
"""The keys of the headings of free text, which is a note or is left out without a warning."""
