"""One table, written in many ways, gives one result or a message that names the cause."""

from datetime import UTC, datetime

import pytest

from twin.cli.tables import ReadOptions, read_columns
from twin.errors import InputError

NOON = datetime(2026, 6, 13, 12, 30, tzinfo=UTC).timestamp()  # 14:30 in Berlin
CLEAN = "time,v,i\n2026-06-13T14:30:00,301.5,7.25\n2026-06-13T14:35:00,1200,\n"
EXPECTED = [(NOON, {"v": 301.5, "i": 7.25}), (NOON + 300, {"v": 1200})]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
HEAD, FIRST, SECOND = CLEAN.splitlines(keepends=True)


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(f"utf-{form}") for form in ("8-sig", "16", "16-le", "16-be", "32")),
        ("Anlage Süd\n" + CLEAN).encode("cp1252"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",\r\n\r\n"),
        *(CLEAN.replace(",", mark) for mark in (";", "\t", "|", ", ", " ; ")),
        GERMAN,
        "sep=;\n" + GERMAN.replace("1200", "1.200,0"),
        GERMAN.replace("1200", "1\u202f200"),
        CLEAN.replace("1200", '"1,200"'),
        CLEAN.replace("1200", "1'200").replace("301.5", "3.015e2"),
        CLEAN.replace("301.5", "301.5 V").replace("7.25", "7250mA").replace("1200", "1.2 kV"),
        *(CLEAN.replace("1200,", f"1200,{word}") for word in ("NaN", "-", "#N/A", "unavailable")),
        "Export of 2026-07-01\nDevice,12345\n\n" + CLEAN + "Total,1501.5,7.25\n2 rows\n",
        HEAD + ",[V],[A]\n" + FIRST + SECOND,
        ",DC,DC\n" + CLEAN.replace(HEAD, 'Time ,"V\n(V)", I [A]\n'),
        HEAD + SECOND + FIRST,
        HEAD + FIRST + FIRST + HEAD + SECOND + FIRST,
        "i,v,note,time\n7.25,301.5,\"two\nlines\",2026-06-13 14:30\n,1200,,2026-06-13 14:35\n",
        "Date,Time,v,i\n13.06.2026,14:30,301.5,7.25\n,2:35 PM,1200,\n",
        "Date,Time,v,i\n2026-06-13 00:00,14:30,301.5,7.25\n2026-06-13 00:00,14:35,1200,\n",
        "Date,Time,v,i\n46186,14:30,301.5,7.25\n46186,14:35,1200,\n",
        "Year,Month,Day,Hour,Minute,v,i\n2026,6,13,14,30,301.5,7.25\n2026,6,13,14,35,1200,\n",
        CLEAN.replace("time", "Time (UTC)").replace("T14", "T12"),
        "Time zone,America/New_York\n" + CLEAN.replace("T14", "T08"),
    ],
)  # fmt: skip
def test_the_same_table(read, content):
    assert read(content) == EXPECTED


@pytest.mark.parametrize(
    "cell",
    [
        "2026-06-13T12:30:00.000Z",
        "2026-06-13 08:30-04:00",
        "2026-06-13 14:30:00 +0200",
        "2026-06-13 14:30:00 CEST",
        "2026-06-13 12:30:00 UTC",
        "2026-06-13 14.30",
        "2026/6/13 14:30",
        "20260613T143000",
        "20260613143000",
        "13/06/2026 14:30:00",
        "6/13/2026 2:30 pm",
        "06/13/2026 02.30 PM",
        "13.06.26 14:30 Uhr",
        "13-Jun-26 14:30",
        "13. Juni 2026 14:30",
        "mar. 13 juin 2026 14h30",
        "June 13, 2026 at 2:30\u202fPM",
        "Sat Jun 13 14:30:00 2026",
        "Sat Jun 13 2026 14:30:00 GMT+0200 (Central European Summer Time)",
        "14:30 13/06/2026",
        "2026年6月13日 14:30",
        "46186.60417",
        f"{NOON:.0f}",
        f"{NOON:.0f}000",
        f"{NOON:.0f}000000000",
    ],
)
def test_the_same_time(read, cell):
    assert read(f'time,v,i\n"{cell}",1,2\n')[0].time == NOON


@pytest.mark.parametrize(
    ("heading", "unit", "cell", "source", "value"),
    [
        ("p [kW]", "", "1.5", {"power": "p"}, 1500),
        ("p in kW", "", "1.5", {"power": "p"}, 1500),
        ("p_kw", "", "1.5", {"power": "p_kw"}, 1500),
        ("p", "kW", "1.5", {"power": "p"}, 1500),
        ("DC Current (mA)", "", "1500", {"current": "dc_current"}, 1.5),
        ("DC Voltage (V)", "", "30", {"voltage": "dc_voltage_v"}, 30),
        ("dc power", "kW", "1.5", {"power": "dc_power_kw"}, 1500),
        ("DcMs.Vol[A]", "", "30", {"voltage": "DcMs.Vol[A]"}, 30),
        ("t (°F)", "", "212", {"air": "t"}, 100),
        ("t(℉)", "", "-40", {"air": "t"}, -40),
        ("t", "", "50 °F", {"air": "t"}, 10),
        ("t", "", "(5.5)", {"air": "t"}, -5.5),
        ("t", "", "5.5-", {"air": "t"}, -5.5),
        ("t", "K", "273.15", {"air": "t"}, 0),
    ],
)
def test_units_are_converted(read, heading, unit, cell, source, value):
    (reading,) = read(f"time,{heading}\n,{unit}\n2026-06-13 14:30,{cell}\n", source)
    assert list(reading.values.values()) == [pytest.approx(value)]


@pytest.mark.parametrize(("name", "encoding"), [("Напряжение", "cp1251"), ("電圧", "cp932")])
def test_the_column_names_pick_the_code_page(read, name, encoding):
    content = f"time,{name}\n2026-06-13 14:30,5\n".encode(encoding)
    assert read(content, {"voltage": name}) == [(NOON, {name: 5})]


def test_a_stray_byte_does_not_spoil_utf_8(read):
    content = "time,Süd,note\n2026-06-13 14:30,5,".encode() + b"\xff"
    assert read(content, {"voltage": "Süd"}) == [(NOON, {"Süd": 5})]


def test_groups_and_numbers_tell_columns_of_one_name_apart(read, warnings):
    content = ",East,,West,\ntime,U,I,U,I\n2026-06-13 14:30,1,2,3,4\n"
    assert read(content, {"voltage": "West U", "current": "I#2"})[0][1] == {"West U": 3, "I#2": 4}
    assert warnings == []
    assert read(content, {"voltage": "U"})[0].values == {"U": 1}
    assert "'U#1', 'U#2'" in warnings[0]


@pytest.mark.parametrize(
    ("content", "message", "option", "value"),
    [
        ("time;v;i\n2026-06-13 14:30;1,234;5\n", "line 2.*--decimal", {"decimal": "comma"}, 1.234),
        ("time;v;i\n2026-06-13 14:30;1.234;5\n", "line 2.*--decimal", {"decimal": "comma"}, 1234),
        ("time,v,i\n03/04/2026 14:30,7,5\n", "3 April.*dmy.*4 March", {"date_order": "dmy"}, 7),
        ("time,v [kWh],i\n2026-06-13 14:30,7,5\n", "energy.*--unit", {"unit": (("v", "V"),)}, 7),
        (f"x,v,i\n{NOON},7,5\n", "--time-column", {"time_column": "x"}, 7),
        ("time,v,i\n2026-06-13 14:30 IST,7,5\n", "--time-zone", {"time_zone": "Asia/Kolkata"}, 7),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, content, message, option, value):
    with pytest.raises(InputError, match=message):
        read(content)
    assert read(content, **option)[0].values["v"] == value


def test_late_rows_settle_what_early_rows_leave_open(read):
    early = "".join(f"01/06/2026 {n // 60 % 24}:{n % 60:02};1,234;1\n" for n in range(5000))
    readings = read(f"time;v;i\n{early}13/06/2026 14:30;0,5;1\n")
    assert (readings[0].values["v"], readings[-1].time) == (1.234, NOON)
    assert readings[0].time == datetime(2026, 5, 31, 22, tzinfo=UTC).timestamp()


def test_days_that_run_on_settle_the_order_with_a_warning(read, warnings):
    first, second = read("time,v,i\n06/01/2026 23:55,1,1\n06/02/2026 00:00,1,1\n")
    assert second.time - first.time == 300
    assert "1 June 2026" in warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (HEAD, "no rows of data"),
        (FIRST + SECOND, "no row of column names"),
        (b"PK\x03\x04rest", "spreadsheet"),
        (bytes(range(256)), "not a text file"),
        (CLEAN.replace(",i", ",amps"), "line 1: no column 'i'; the file has .*'amps'"),
        (CLEAN.replace("7.25", "7,25"), "line 2: 4 cells under 3"),
        (
            CLEAN.replace("06-13T14:30", "06-31T14:30"),
            "line 2: '2026-06-31T14:30:00' is not a time",
        ),
        (CLEAN.replace("7.25", "on"), "line 2: 'i' holds 'on'"),
        (CLEAN.replace("301.5", '"301.5'), "line 2: a quote is opened"),
        (GERMAN.replace("1200", "12.5"), "line 3: '12.5'.*decimal mark"),
        (CLEAN + "time,i,v\n" + FIRST, "line 4: a second header"),
        ("time,v,i\n2026-06-13,1,2\n2026-06-14,1,2\n", "no time of day"),
        ("time,v,i\n2026-06-13 14:30,,\n", "no values"),
        pytest.param(CLEAN + "x" * 1_100_000, "line 4: longer than the limit", id="long line"),
        pytest.param("c," * 10_001 + CLEAN, "limit of 10,000 columns", id="wide"),
    ],
)
def test_bad_input_names_the_place_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=f"readings.csv: .*{message}"):
        read(content)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(4_000_000_001)
    with pytest.raises(InputError, match="limit of 4 GB"):
        read_columns(tmp_path / "huge.csv", {"v": "voltage"})


def test_a_stray_cell_is_left_out_with_a_warning(read, warnings):
    assert read(CLEAN.replace("1200,", "1200,about 7")) == EXPECTED
    assert "line 3: 'about 7'" in warnings[0]


def test_columns_of_one_curve_without_its_sum(tmp_path):
    path = tmp_path / "curve.csv"
    path.write_text("Tracer\nid;U [V];I [mA]\n1;0,5;900\n2;1;1\n1;30;\n1;31,5;0\nTotal;63;901\n")
    names = {"U": "voltage", "I": "current"}
    assert read_columns(path, names)["U"] == [0.5, 1, 31.5]
    assert read_columns(path, names, ReadOptions(where=(("id", "1"),))) == {
        "U": [0.5, 31.5],
        "I": [0.9, 0],
    }


@pytest.mark.parametrize("last", ["2026-10-25T02:00:00Z", "2026-10-24T21:30:00-04:30"])
def test_each_time_keeps_its_own_offset(read, last):
    times = ["2026-10-25T02:00:00+02:00", "2026-10-25T02:00:00+01:00", last]
    readings = read("time,v,i\n" + "".join(f"{time},300,5\n" for time in times))
    assert [reading.time for reading in readings] == [1792886400 + 3600 * n for n in range(3)]
