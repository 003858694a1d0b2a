"""The public strategies for sites with the optional rules."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sidings
from sidings.testing.site import CODES, DEPOT_FEATURES, FEATURES, faulty, solvable

EVERYTHING = (*FEATURES, *DEPOT_FEATURES)


@settings(max_examples=settings().max_examples // 3)
@given(solvable(features=EVERYTHING, max_units=6))
def test_a_solvable_case_has_a_valid_plan(case):
    assert sidings.validate(*case).violations == ()


@settings(max_examples=10)
@given(solvable(features=FEATURES))
def test_a_planner_meets_no_optional_rule_unless_it_asks(case):
    site = case.scenario
    assert not any([site.staff, site.closures, site.passing, site.walks, site.allow_late])
    assert not any([site.sectional_release, *(gateway.waiting for gateway in site.gateways)])


@pytest.mark.parametrize("code", CODES)
@settings(max_examples=5)
@given(data=st.data())
def test_a_faulty_plan_has_its_fault_and_no_other(code, data):
    case = data.draw(faulty(code, features=data.draw(st.sampled_from([EVERYTHING, ()]))))
    assert [each.code for each in sidings.validate(*case).violations] == [code]


def test_an_unknown_code_or_feature_is_refused():
    with pytest.raises(sidings.InputError, match="unknown code 'no-drivers'"):
        faulty("no-drivers")
    with pytest.raises(sidings.InputError, match="unknown feature 'drivers'"):
        faulty(features=["drivers"])
