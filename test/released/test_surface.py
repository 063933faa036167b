"""Every public name of the release is still there, unchanged. Additions are allowed."""

import pytest
from released import surface
from released.stored import losses, stored_json

STORED = stored_json("surface.json")


@pytest.mark.parametrize("part", surface.READERS)
def test_the_tree_keeps_the_released_surface(part):
    assert losses(STORED[part], surface.READERS[part]()) == []


@pytest.mark.parametrize("kind", surface.STATIONS)
def test_running_nodes_keep_the_released_surface(kind, tmp_path):
    stored = STORED[f"{kind}_station"]
    assert losses(stored, surface.running_station(kind, tmp_path, stored)) == []


def test_only_additions_go_unreported():
    then = {"fly": {"--sim": True, "--seed": "0", "requires": ["SCENARIO"]}}
    assert losses(then, {"fly": then["fly"] | {"--new": True}, "new": {}}) == []
    assert losses(then, {"fly": {"--seed": "1", "requires": ["SCENARIO", "NEW"]}}) == [
        "fly > --sim: is gone",
        "fly > --seed: was '0', and is '1'",
        "fly > requires: was ['SCENARIO'], and is ['SCENARIO', 'NEW']",
    ]
