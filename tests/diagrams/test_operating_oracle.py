"""The validator held against the exhaustive search, with all rules mixed."""

import random

import pytest

from sidings.validators.diagrams import validate
from tests.diagrams.operating_cases import RULES, mixed
from tests.diagrams.operating_oracle import OperatingOracle

FOCUSES = {
    "connections": ({"coupling", "times", "period", "platforms"}, {"required", "banned", "time"}),
    "pools": ({"period", "handovers"}, {"pool"}),
    "stabling": (
        {"period", "types", "coupling", "handovers", "platforms"},
        {"stabling", "no night"},
    ),
    "maintenance": (
        {"period", "types", "coupling", "handovers", "times", "platforms"},
        {"visit", "depot type", "depot hours", "depot capacity"}
        | {"overdue km", "overdue time", "never maintained"},
    ),
    "order": (
        {"period", "connections", "handovers", "platforms"},
        {"apart", "reordered", "boxed in"},
    ),
    "period": (set(RULES), {"fleet", "coupling"}),
}
"""For each rule, those that are mixed with it, and the ways of breaking it that must come up."""


@pytest.mark.parametrize("rule", FOCUSES)
def test_the_validator_and_the_oracle_judge_plans_alike(rule):
    others, wanted = FOCUSES[rule]
    seen = set()
    for seed in range(90):
        scenario = mixed(seed, others, always=[rule])
        oracle, rng = OperatingOracle(scenario), random.Random(seed)
        for candidate in filter(None, (oracle.random_candidate(rng) for _ in range(3))):
            score = oracle.score_of(*candidate)
            verdict = validate(scenario, oracle.as_plan(*candidate))
            assert verdict.valid == bool(score), (seed, oracle.broken, verdict.violations)
            if score:
                assert verdict.objective == {"units": score[0], "cost": float(score[1])}, seed
            seen.add(oracle.broken)
    assert seen >= {None, *wanted}
