import pytest

from optimizer.catalog import make_controller
from optimizer.rules import HeadwayRule, PriorityRule


def test_a_name_gives_its_controller():
    assert make_controller("none", seed=1) is None
    assert isinstance(make_controller("headway", seed=1), HeadwayRule)
    assert isinstance(make_controller("priority", seed=1), PriorityRule)
    assert isinstance(make_controller("optimizer.rules:HeadwayRule", seed=1), HeadwayRule)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("salpbus.studies.ideas:Swarm", {}, "clone of its repository .* studies.ablations:Swarm"),
        ("swarm", {}, "unknown controller 'swarm': choose none, foresight"),
        ("tssa", {"objective": "speed"}, "unknown objective 'speed'"),
        ("tssa", {"evaluations": 0}, "at least 1 evaluation"),
        ("optimizer.rules:Nothing", {}, "cannot make the controller .* AttributeError"),
        ("collections:Counter", {}, r"has no method decide\(snapshot\)"),
    ],
)
def test_what_cannot_be_made_is_refused_in_words(name, options, message):
    with pytest.raises(ValueError, match=message):
        make_controller(name, seed=1, **options)
