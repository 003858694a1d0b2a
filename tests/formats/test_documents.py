"""Reading and writing files."""

import json
import os
from datetime import timedelta
from pathlib import Path

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sidings
from sidings import InputError, Track, Train
from sidings.scenarios.core import limits
from sidings.scenarios.formats.documents import from_dict, from_json, to_dict, to_json
from sidings.scenarios.formats.schema import schema
from tests.shunting.strategies import scenarios

SAMPLES = Path(__file__).parents[1] / "samples" / "version-1"
SCENARIO, PLAN = SAMPLES / "shunting.json", SAMPLES / "shunting-plan.json"
REMOVE = object()


def changed(sample, path, value):
    data = holder = json.loads(sample.read_bytes())
    *parents, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in parents:
        holder = holder[step]
    if value is REMOVE:
        del holder[last]
    else:
        holder[last] = value
    return data


def paths(data, prefix=""):
    steps = data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ()
    for step in steps:
        yield f"{prefix}{step}"
        yield from paths(data[step], f"{prefix}{step}.")


@pytest.mark.parametrize("sample", [SCENARIO, PLAN])
def test_version_1_files_open_whole(sample):
    assert to_dict(sidings.load(sample)) == json.loads(sample.read_bytes())


def test_version_1_files_keep_their_meaning():
    verdict = sidings.validate(sidings.load(SCENARIO), sidings.load(PLAN))
    assert verdict.violations == ()
    assert verdict.objective == {"unparked": 1, "moves": 1, "swaps": 1, "track_cost": 3}


def test_files_with_a_depots_own_rules_keep_their_meaning():
    names = ("shunting-depot-rules", "shunting-depot-rules-plan", "circulation-depot-rules")
    paths = [SAMPLES.with_name("version-1.1") / f"{name}.json" for name in names]
    night, plan, _ = loaded = [sidings.load(path) for path in paths]
    assert [to_dict(each) for each in loaded] == [json.loads(path.read_bytes()) for path in paths]
    for each in loaded:
        jsonschema.validate(to_dict(each), schema(each.kind))
    verdict = sidings.validate(night, plan)
    assert (verdict.violations, verdict.warnings, verdict.objective["moves"]) == ((), (), 2)


@given(scenarios())
def test_saving_and_loading_changes_nothing(scenario):
    assert from_json(to_json(scenario).encode()) == scenario


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_and_line_ending_loads(encoding):
    text = SCENARIO.read_text(encoding="utf-8").replace("\n", "\r\n")
    assert from_json(text.encode(encoding)) == sidings.load(SCENARIO)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("version", 2, "version: 2 is newer than this sidings reads (1); upgrade sidings"),
        ("version", REMOVE, 'version: is missing; write "version": 1'),
        ("kind", "shunt", "kind: unknown kind 'shunt'; did you mean 'shunting'?"),
        ("tracks.0.lenght", 5, "tracks[0]: unknown field 'lenght'; did you mean 'length'?"),
        ("tracks.1.length", REMOVE, "tracks[1].length: is missing; add it"),
        ("tracks.1.length", -5, "tracks[1].length: -5 is not a length; write a number of metres"),
        ("tracks.1.length", float("nan"), "tracks[1].length: nan is not a length"),
        ("tracks.1.length", float("inf"), "tracks[1].length: inf is not a length"),
        ("tracks.1.length", True, "tracks[1].length: true is not a number"),
        ("tracks.1.name", "52", "tracks[1].name: two tracks are named '52'"),
        ("tracks.1.name", "a\x1b[2J", "tracks[1].name: 'a\\x1b[2J' holds a control character"),
        ("tracks.2.costs", {"VIRM4": 1}, "tracks[2].costs: unknown unit type 'VIRM4'; did you"),
        ("tracks.2.length", 60, "standing[0].units: 69.36 m of units do not fit the 60 m"),
        ("tracks", [], "tracks: is empty; a yard needs at least one track"),
        ("tracks", {}, "tracks: an object is not a list"),
        ("move_time", "0:00", "move_time: must be at least a second"),
        ("allow_unparked", "no", "allow_unparked: 'no' is not true or false"),
        ("routes.0.between", ["52", "61"], "routes[0].between: unknown track '61'; use one of"),
        ("routes.0.via.0.track", "52", "routes[0].via[0].track: the route has '52' twice"),
        ("arrivals.0.time", "18h04", "arrivals[0].time: '18h04' is not a time; write \"H:MM\""),
        ("arrivals.0.time", "10000:01", "arrivals[0].time: 10000:01 is too late"),
        ("arrivals.0.units", [], "arrivals[0].units: lists 0 units"),
        ("arrivals.0.units.1", "SLT6", "arrivals[0].units[1]: unknown unit type 'SLT6'; did you"),
        ("arrivals.0.units.0.id", "a1.2", "arrivals[0].units[1].id: two units have the id"),
        ("departures.0.name", "a1", "departures[0].name: an arrival is named 'a1' too"),
        ("departures.0.units.0.id", "2410", "departures[0].units[0].id: unknown unit '2410'"),
        ("departures.0.units.0.id", "9501", "departures[0].units[0].id: unit '9501' is of type"),
    ],
)
def test_bad_input_names_the_file_the_field_and_the_cure(tmp_path, path, value, message):
    file = tmp_path / "night.json"
    file.write_text(json.dumps(changed(SCENARIO, path, value)))
    with pytest.raises(InputError) as raised:
        sidings.load(file)
    assert str(raised.value).startswith(f"{file}: {message}")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b'{"kind": "shunting",\n "version": 1,,}', "line 2, column 15: broken JSON"),
        (b"[]", "holds a list"),
        (b'{"kind": "shunting", "kind": "x"}', "has the field 'kind' twice"),
        (b'{\n"name": "K\x81\xf6\x8d\x90"}', "line 2: is not text in an encoding that can be told"),
        pytest.param(b"[" * 200_000, "too large to read", id="deep"),
    ],
)
def test_broken_files(content, message):
    with pytest.raises(InputError, match=message):
        from_json(content)


JUNK = [REMOVE, None, True, -1, 0, 1.5, 10**400, "", "x", "\ud800", [], [[]], ["x"], {}, {"a": 1}]


@pytest.mark.parametrize("sample", [SCENARIO, PLAN])
def test_no_value_anywhere_causes_anything_but_an_input_error(sample):
    loaded = 0
    for path in paths(json.loads(sample.read_bytes())):
        for value in JUNK:
            try:
                document = from_dict(changed(sample, path, value))
            except InputError:
                continue
            loaded += 1
            pair = {type(d): d for d in (sidings.load(SCENARIO), sidings.load(PLAN), document)}
            sidings.validate(*pair.values())
    assert loaded > 10


def test_input_past_a_limit_is_refused(tmp_path):
    tracks = [{"name": str(number), "length": 1} for number in range(limits.TRACKS + 1)]
    with pytest.raises(InputError, match="tracks: 501 tracks is over the limit of 500"):
        from_dict(changed(SCENARIO, "tracks", tracks))
    (tmp_path / "huge.json").write_bytes(b" " * (limits.FILE_BYTES + 1))
    with pytest.raises(InputError, match="over the limit of 20 MB"):
        sidings.load(tmp_path / "huge.json")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "plan.json").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        sidings.save(sidings.load(PLAN), tmp_path / "plan.json")
    assert [(f.name, f.read_text()) for f in tmp_path.iterdir()] == [("plan.json", "earlier")]


def test_records_built_in_python_are_checked_and_name_themselves():
    assert Train("a", "25:10", ["S"]) == Train("a", timedelta(hours=25, minutes=10), ["S"])
    with pytest.raises(InputError, match=r"^Track 52: length: -1 is not a length"):
        Track("52", -1)
    with pytest.raises(InputError, match="units: 'SLT-4' is not a list"):
        Train("a", "1:00", "SLT-4")
    with pytest.raises(InputError, match="tracks: '52' is not a Track"):
        sidings.ShuntingScenario(unit_types=[], tracks=["52"])


@given(st.integers(1, 10**7))
def test_lengths_are_exact_to_the_centimetre(centimetres):
    assert round(Track("t", centimetres / 100).length * 100) == centimetres


@pytest.mark.parametrize("name", [*sorted(SAMPLES.parent.glob("*/*.json")), *sidings.examples()])
def test_the_schema_accepts_good_files(name):
    data = to_dict(sidings.load(name)) | {"$schema": "sidings.schema.json"}
    jsonschema.validate(data, schema())
    jsonschema.validate(data, schema(data["kind"]))
    assert from_dict(data) == sidings.load(name)


@pytest.mark.parametrize(
    ("sample", "path", "value"),
    [
        (SCENARIO, "tracks.0.lenght", 5),
        (SCENARIO, "tracks.0.length", 0),
        (SCENARIO, "tracks.0.open", "C"),
        (SCENARIO, "arrivals.0.time", "18h04"),
        (PLAN, "actions.1.from", REMOVE),
        (PLAN, "actions.1.action", "jump"),
    ],
)
def test_the_schema_rejects_what_the_reader_rejects(sample, path, value):
    data = changed(sample, path, value)
    assert not jsonschema.Draft7Validator(schema()).is_valid(data)
    with pytest.raises(InputError):
        from_dict(data)


def test_the_schema_describes_every_field():
    assert '"description": ""' not in json.dumps(schema())


def test_quoted_numbers_and_no_break_spaces_read_as_plain_ones(tmp_path):
    file = tmp_path / "quoted.json"
    file.write_text(
        '{"kind": "shunting", "version": "1", "max_moves_per_unit": "2", "unit_types": [],'
        ' "tracks": [{"name": "North\\u00a01", "length": "431.5"}]}'
    )
    assert sidings.load(file) == sidings.ShuntingScenario(
        unit_types=[], tracks=[sidings.Track("North 1", 431.5)], max_moves_per_unit=2
    )


def test_a_file_that_another_program_holds_open_is_named_with_its_cure(tmp_path, monkeypatch):
    def refuse_as_windows_does(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse_as_windows_does)
    with pytest.raises(InputError, match=r"night\.json.*close it in any other program"):
        sidings.save(sidings.load("four-trains"), tmp_path / "night.json")
    assert list(tmp_path.iterdir()) == []
