import json
from contextlib import suppress
from typing import get_args

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from firmware_bridge import protocol
from firmware_bridge.firmware import commands, config, store
from firmware_bridge.firmware.profiles import Profile
from firmware_bridge.protocol import (
    NORMAL,
    Announcement,
    Command,
    ProtocolError,
    State,
    Trace,
    TraceRequest,
)
from firmware_bridge.simulation.sequences import LAYOUTS

TICKET = "0123456789abcdef.12.3"
STATE = {
    "v": 1,
    "ticket": TICKET,
    "phase": "test",
    "setting": "3",
    "lasting": "-",
    "frozen": None,
    "ack": 7,
    "result": "ok",
}
BRIDGE = json.loads(Announcement("roof", "Roof", "ties", 4, 3, 1, 0.5, 30).encode())
CURVE = {"v": 1, "id": 5, "voltage_v": [0, 30.5], "current_a": [8, 0], "cell_c": 25}


def parse_announcement(payload):
    return Announcement.parse("pv_twin/roof/announce", payload)


PARSERS = [
    (State.parse, STATE),
    (parse_announcement, BRIDGE),
    (Trace.parse, CURVE),
    (TraceRequest.parse, {"v": 1, "id": 5}),
]
fuzz = settings(
    max_examples=100, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
ODD_VALUES = [None, True, -1, 0, 10**400, 1.5, float("nan"), "", "x\n", "\ud800", [], [[]], {}]


def test_a_state_gives_the_next_command_and_knows_its_answer():
    command = State.parse(json.dumps(STATE)).command("test", "4")
    assert command.encode() == f"1 {TICKET} 8 test 4"
    assert State.parse(json.dumps({**STATE, "ack": 8, "added_later": 1})).answers(command)
    restarted = {**STATE, "ack": 8, "ticket": "f" * 16 + ".0.0"}
    assert not State.parse(json.dumps(restarted)).answers(command)


def test_tracer_messages_survive_the_wire():
    assert Trace.parse(json.dumps(CURVE)) == Trace(5, (0, 30.5), (8, 0), None, 25)
    largest = Trace(None, (-1234.5678901234567,) * 10_000, (1.2345678901234567e-05,) * 10_000)
    assert Trace.parse(largest.encode()) == largest
    assert TraceRequest.parse(TraceRequest(9).encode()).id == 9
    tracer = '{"v": 1, "id": "roof", "name": "Sweeper", "profile": "tracer"}'
    assert parse_announcement(tracer).tracer == "roof"


def test_settings_read_back():
    assert protocol.kept_of(8, protocol.breaker_setting(8, 3)) == 3
    assert protocol.kept_of(8, protocol.breaker_setting(8, 8)) == 8
    assert protocol.boxes_of(3, 2, "ABAAAD") == {(2, 1): "B", (3, 2): "D"}
    assert protocol.ties_of(4, 3, "001001") == {(3, 1), (3, 2)}
    assert protocol.box_setting(3, 2, {(1, 1): "A"}) == protocol.tie_setting(4, 3, []) == NORMAL


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: protocol.topic("roof/#", "command"),
        lambda: protocol.kept_of(8, "AB"),
        lambda: protocol.boxes_of(3, 2, "AB"),
        lambda: protocol.ties_of(4, 3, "0A0100"),
        lambda: protocol.tie_setting(4, 3, [(4, 1)]),
    ],
)
def test_a_name_or_setting_that_does_not_fit_is_refused(mistake):
    with pytest.raises(ProtocolError):
        mistake()


@pytest.mark.parametrize(
    ("parse", "fields", "cause"),
    [
        (State.parse, {**STATE, "v": 2}, "version 1"),
        (State.parse, {**STATE, "ack": True}, "ack"),
        (State.parse, {**STATE, "ticket": TICKET + " 9 open"}, "ticket"),
        (State.parse, {**STATE, "padding": "x" * 2048}, "longer than"),
        (parse_announcement, {**BRIDGE, "id": "other"}, "topic"),
        (parse_announcement, {**BRIDGE, "rows": 64}, "128 modules"),
        (Trace.parse, {**CURVE, "current_a": [1, 2, 3]}, "differ in length"),
        (Trace.parse, {**CURVE, "current_a": [1, float("nan")]}, "current_a"),
        (Trace.parse, {**CURVE, "voltage_v": [1] * 10_001}, "10000 numbers"),
    ],
)
def test_a_refusal_names_the_cause(parse, fields, cause):
    with pytest.raises(ProtocolError, match=cause):
        parse(json.dumps(fields))


def test_deep_nesting_is_refused():
    with pytest.raises(ProtocolError):
        Trace.parse("[" * 400_000)


@pytest.mark.parametrize(("parse", "fields"), PARSERS)
def test_an_odd_value_in_any_field_raises_only_protocol_errors(parse, fields):
    for key in fields:
        with pytest.raises(ProtocolError, match=key):
            parse(json.dumps({**fields, key: [{}]}))
        for value in ODD_VALUES:
            with suppress(ProtocolError):
                parse(json.dumps({**fields, key: value}))


@fuzz
@given(st.integers(0, 250), st.integers(0, 4), st.binary(max_size=6))
def test_damaged_bytes_raise_only_protocol_errors(at, removed, added):
    for parse, fields in PARSERS:
        whole = json.dumps(fields).encode()
        cut = at % len(whole)
        with suppress(ProtocolError):
            assert parse(whole[:cut] + added + whole[cut + removed :]) is not None


@fuzz
@given(st.integers(0, 3), st.binary(max_size=3) | st.text("019 .-+_", max_size=3).map(str.encode))
def test_the_device_accepts_only_what_a_host_could_have_written(removed, added):
    whole = Command(TICKET, 8, "test", "1,2,1,2").encode().encode()
    for cut in range(len(whole) + 1):
        payload = whole[:cut] + added + whole[cut + removed :]
        try:
            read = commands.Command(payload)
        except ValueError:
            continue
        ticket = f"{read.session}.{read.second}.{read.opening}"
        assert Command(ticket, read.id, read.action, read.setting).encode().encode() == payload


@fuzz
@given(
    st.text("0123,-+x", max_size=3)
    | st.text("ABD", min_size=3, max_size=5)
    | st.text("01", min_size=5, max_size=7)
    | st.lists(st.sampled_from("1120"), min_size=4, max_size=4).map(",".join)
)
def test_a_setting_that_the_device_allows_is_the_one_that_the_relays_make(setting):
    for wiring in LAYOUTS:
        profile = Profile(config.Config(wiring.config("roof")))
        if profile.allows(setting, False):
            assert wiring.setting(int.from_bytes(profile.relays(setting), "little")) == setting


def test_both_sides_use_the_same_words_and_limits():
    assert get_args(protocol.Action) == commands.ACTIONS
    assert get_args(protocol.FreezeCause) == store.FREEZE_CAUSES
    assert get_args(protocol.Profile) == (*config.PROFILES, "tracer")
    for limit in ("MAX_ROWS", "MAX_COLUMNS", "MAX_MODULES"):
        assert getattr(protocol, limit) == getattr(config, limit)
