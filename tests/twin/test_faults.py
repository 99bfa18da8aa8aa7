import json

import pytest

from twin.faults import DAY_S, MAX_HISTORY, FaultLog, Located
from twin.plant import Position


def types(log):
    return [event.type for event in log.take_events()]


def test_a_fault_is_opened_and_notified_once():
    log = FaultLog()
    for now in (10, 20):
        fault = log.open("east", "lost_modules", 5, now, loss_fraction=now / 100)
        log.notify(fault, now)
    assert types(log) == ["opened", "notified"]
    assert (fault.confirmed, fault.loss_fraction) == (10, 0.2)


@pytest.mark.parametrize(("days", "events"), [(13, ["reopened"]), (15, ["opened", "notified"])])
def test_a_relapse_within_two_weeks_is_the_same_fault(days, events):
    log = FaultLog()
    first = log.open("east", "no_output", 0, 0)
    log.notify(first, 0)
    log.clear(first, DAY_S)
    log.take_events()
    log.notify(log.open("east", "no_output", (days + 1) * DAY_S, 0), 0)
    assert types(log) == events


@pytest.mark.parametrize(("kind", "told"), [("no_output", 1), ("lost_modules", 2)])
def test_only_a_shared_cause_makes_one_notification(kind, told):
    log = FaultLog()
    for array in ("east", "west"):
        log.notify(log.open(array, kind, 0, 0), 0)
    assert types(log).count("notified") == told


@pytest.mark.parametrize(
    ("kind", "facts", "severity"),
    [
        ("lost_modules", {"loss_fraction": 0.03}, "minor"),
        ("lost_modules", {"loss_fraction": 0.1}, "moderate"),
        ("lost_modules", {"loss_fraction": 5 / 8}, "major"),
        ("lost_modules", {"loss_fraction": 0.01, "cause": "ground"}, "critical"),
        ("shading", {"loss_fraction": 0.5}, "minor"),
        ("no_output", {}, "critical"),
    ],
)
def test_severity_follows_the_energy_lost(kind, facts, severity):
    assert FaultLog().open("east", kind, 0, 0, **facts).severity == severity


def test_history_survives_json():
    log = FaultLog()
    fault = log.open("east", "lost_modules", 0, 1)
    log.locate(fault, [Located(3, 1, "short")], [Position(4, 1)])
    restored = FaultLog(json.loads(json.dumps(log.dump())))
    assert restored.current == [fault]
    assert restored.current[0].located[0].position == Position(3, 1)


def test_a_full_history_gives_up_what_was_never_notified_first():
    log = FaultLog()
    for day in range(MAX_HISTORY + 5):
        fault = log.open("east", "no_output", 20 * day * DAY_S, 0)
        if day == 0:
            log.notify(fault, 0)
        log.clear(fault, fault.start)
    assert len(log.history) == MAX_HISTORY
    assert log.history[0].id == 1
