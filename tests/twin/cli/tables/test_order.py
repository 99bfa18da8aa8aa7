"""Time order, clock changes and Home Assistant's history."""

import random
import tracemalloc
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from twin.cli.tables import read_readings
from twin.errors import InputError
from twin.plant import Array, Plant

AUTUMN = datetime(2026, 10, 24, 22, tzinfo=UTC).timestamp()  # Berlin's clocks go back 3 h later
SPRING = datetime(2026, 3, 28, 22, tzinfo=UTC).timestamp()
JUNE = datetime(2026, 6, 13, 10, tzinfo=UTC).timestamp()


def wall(time):
    return f"{datetime.fromtimestamp(time, ZoneInfo('Europe/Berlin')):%Y-%m-%d %H:%M:%S}"


def history(changes):
    """As the download has it: entity by entity, in UTC."""
    rows = (
        f"{entity},{state},{datetime.fromtimestamp(JUNE + second, UTC):%Y-%m-%dT%H:%M:%S.%f}Z\n"
        for second, entity, state in sorted(changes, key=lambda change: change[1])
    )
    return "entity_id,state,last_changed\n" + "".join(rows)


def since_june(readings):
    return [(round(time - JUNE), values) for time, values in readings]


@pytest.mark.parametrize("arrange", [list, reversed, sorted])
@pytest.mark.parametrize("step_s", [300, 3600])
@pytest.mark.parametrize("start", [AUTUMN, SPRING])
def test_clock_changes(read, warnings, start, step_s, arrange):
    expected = [(start + s, {"v": 100000 + s, "i": 1}) for s in range(0, 8 * 3600, step_s)]
    rows = [f"{wall(time)},{values['v']},1\n" for time, values in expected]
    assert read("time,v,i\n" + "".join(arrange(rows))) == expected
    assert warnings == []


def test_a_logger_without_summer_time_is_pointed_out(read, warnings):
    content = "time,v,i\n" + "".join(f"2026-03-29 0{hour}:30,{hour},1\n" for hour in (1, 2, 3))
    read(content)
    assert "line 3" in warnings[0]
    assert [r.time - SPRING for r in read(content, time_zone="UTC+1")] == [9000, 12600, 16200]


def test_a_long_shuffled_file_with_repeats_is_sorted(read):
    rows = [f"{JUNE + 60 * n},{n},1\n" for n in range(9000)]
    rows += rows[::7]
    random.Random(1).shuffle(rows)
    assert [r.values["v"] for r in read("time,v,i\n" + "".join(rows))] == list(range(9000))


def test_two_devices_in_one_file_are_pointed_out(read, warnings):
    content = f"id,time,v,i\nA,{wall(JUNE)},1,1\nB,{wall(JUNE)},2,2\n"
    assert len(read(content)) == 2
    assert "--where" in warnings[0]
    assert read(content, where=(("id", "B"),)) == [(JUNE, {"v": 2, "i": 2})]


def test_memory_does_not_grow_with_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr("twin.cli.tables.timeline.IN_MEMORY_BYTES", 1)
    monkeypatch.setattr("twin.cli.tables.timeline.BUFFERED_NUMBERS", 300)
    monkeypatch.setattr("twin.cli.tables.table.BATCH_CELLS", 300)
    plant, path, peaks = Plant("", (Array("a", "a", 1, power="p"),)), tmp_path / "long.csv", []
    for rows in (6000, 24000):
        path.write_text("time,p\n" + "".join(f"{wall(JUNE + n)},{n}\n" for n in range(rows)))
        tracemalloc.start()
        assert sum(1 for _ in read_readings(path, plant)) == rows
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_states_hold_until_they_change_and_a_poll_is_one_reading(read):
    changes = [
        *((0, "sensor.v", 300), (0.004, "sensor.i", 5), (1, "sensor.other", "on")),
        *((300, "sensor.v", 301), (600.002, "sensor.i", 6), (600, "sensor.v", 302)),
        *((900, "sensor.i", "unavailable"), (90000, "sensor.i", 7), (90000, "sensor.i", 7)),
    ]
    assert since_june(read(history(changes))) == [
        (0, {"v": 300, "i": 5}),
        (300, {"v": 301, "i": 5}),
        (600, {"v": 302, "i": 6}),
        (900, {"v": 302}),
        (90000, {"v": 302, "i": 7}),
    ]


def test_fast_polls_stay_paired_when_one_value_repeats(read):
    changes = [(n + 0.01, "i", n) for n in range(20)] + [(n, "v", n) for n in range(1, 20)]
    assert [r.values for r in read(history(changes))][1:] == [
        {"v": n, "i": n} for n in range(1, 20)
    ]


def test_hourly_means_are_not_paired_with_momentary_values(read):
    changes = [(3600 * n, name, n + 1) for n in range(3) for name in "vi"] + [(7500, "v", 9)]
    assert since_june(read(history(changes)))[2:] == [(7200, {"v": 3, "i": 3}), (7500, {"v": 9})]


def test_a_history_takes_units_from_the_option(read):
    content = history([(0, "sensor.p", 1.5)])
    assert read(content, {"power": "sensor.p"}, unit=(("sensor.p", "kW"),))[0][1] == {
        "sensor.p": 1500
    }


def test_a_missing_entity_is_named(read):
    with pytest.raises(InputError, match=r"no entity 'i'; the file has 'sensor.v'"):
        read(history([(0, "sensor.v", 1)]))


def test_a_wide_file_with_one_value_in_each_row_is_read_as_changes(read):
    rows = "".join(f"{JUNE + 60 * n},{n},\n{JUNE + 60 * n + 0.01},,{n}\n" for n in range(3))
    assert since_june(read("time,v,i\n" + rows)) == [(60 * n, {"v": n, "i": n}) for n in range(3)]
