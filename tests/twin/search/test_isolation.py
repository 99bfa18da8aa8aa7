import json
from itertools import pairwise
from random import Random

import pytest

from twin.plant import Position
from twin.readings import Assessment
from twin.search.isolation import Isolation
from twin.search.steps import Boxes

from .roofs import KC200GT, roof

ARRAY = roof(16, 3, KC200GT, blocking_diodes=True)
ONE, OTHER = Position(6, 2), Position(3, 1)
MINUTE = 60


class Rig:
    """A device that obeys at once, read every minute."""

    def __init__(self):
        self.isolation, self.time, self.moves = Isolation(ARRAY), 0, []

    def run(self, minutes, states):
        before = len(self.moves)
        for _ in range(minutes):
            self.time += MINUTE
            boxes = self.isolation.boxes
            seen = states(boxes) if callable(states) else states
            modules = dict.fromkeys(ARRAY.positions, "ok") | seen
            moves = self.isolation.update(self.time, Assessment("ok", 9000, modules=modules), boxes)
            self.moves += [(self.time, move) for move in moves]
        return [(move.position, move.action) for _, move in self.moves[before:]]


def test_a_cut_is_isolated_once_it_lasts_and_returned_once_repaired():
    rig = Rig()
    assert rig.run(9, {ONE: "open_wire"}) + rig.run(1, {}) == []
    assert rig.run(120, {ONE: "open_wire"}) == [(ONE, "isolated")]
    assert rig.isolation.boxes == Boxes(frozenset({ONE}), testing=ONE)
    assert rig.isolation.recovered_w == pytest.approx(9000 * (1 - 0.667 / 0.975), rel=0.03)
    assert rig.run(11, {ONE: "repaired"}) == [(ONE, "returned")]
    assert rig.run(60, {}) == []
    assert (rig.isolation.boxes, rig.isolation.recovered_w) == (Boxes(), 0)


def test_only_cuts_and_the_top_of_a_ground_fault_are_isolated():
    grounded = {Position(row, 2): "ground" for row in range(6, 17)}
    others = {OTHER: "short", Position(4, 1): "bypassed", Position(5, 3): "degraded"}
    assert Rig().run(30, grounded | others) == [(ONE, "isolated")]


def test_a_fault_that_the_test_circuit_cannot_see_does_not_chatter():
    rig = Rig()
    moves = rig.run(3 * 1440, lambda boxes: {ONE: "repaired" if boxes.isolated else "ground"})
    assert [action for _, action in moves] == ["isolated", "returned"] * 3 + ["isolated"]
    assert rig.isolation.release(rig.time) == [(ONE, "returned", "ground")]
    assert rig.isolation.boxes == Boxes()


def test_random_evidence_never_moves_a_box_twice_within_ten_minutes():
    rig, random = Rig(), Random(1)
    for _ in range(150):
        rig.run(random.randint(1, 25), {ONE: random.choice(["open_wire", "repaired", "unknown"])})
    assert len(rig.moves) > 2
    assert min(later - time for (time, _), (later, _) in pairwise(rig.moves)) >= 10 * MINUTE


def test_isolated_modules_take_turns_on_the_one_test_circuit():
    rig = Rig()
    rig.run(15, {ONE: "open_wire", OTHER: "open_wire"})
    (waiting,) = rig.isolation.boxes.isolated - {rig.isolation.boxes.testing}
    moves = rig.run(200, {waiting: "repaired"})
    assert moves == [
        (waiting, "testing"),
        (waiting, "returned"),
        (({ONE, OTHER} - {waiting}).pop(), "testing"),
    ]


def test_nothing_is_decided_while_the_device_disagrees():
    isolation, cut = Isolation(ARRAY), Assessment("ok", modules={ONE: "open_wire"})
    stray = Boxes(frozenset({OTHER}))
    assert not any(isolation.update(minute * MINUTE, cut, stray) for minute in range(60))


def test_the_state_survives_a_restart_and_damage_is_refused():
    rig = Rig()
    rig.run(15, {ONE: "open_wire"})
    stored = json.loads(json.dumps(rig.isolation.dump()))
    assert Isolation(ARRAY, stored).boxes == Boxes(frozenset({ONE}), ONE)
    assert Isolation(roof(4), stored).boxes == Boxes()
    for damage in ({"version": 2}, {"boxes": [{"position": 3}]}):
        with pytest.raises((ValueError, KeyError, TypeError)):
            Isolation(ARRAY, stored | damage)
