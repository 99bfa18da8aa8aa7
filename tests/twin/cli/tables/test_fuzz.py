"""Whatever a file holds, it is read into sane readings or refused with an `InputError`."""

import math

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from twin.errors import InputError

fuzz = settings(deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
PIECES = st.sampled_from(
    [
        *',;\t\n\r"\0 .:-/+#[]()TZe',
        *(
            "time",
            "v",
            "i",
            "entity_id",
            "state",
            "sep=",
            "kW",
            "PM",
            "CET",
            "UTC",
            "nan",
            "²",
            "٣",
        ),
        *("2026-10-25", "02:30", "24:00", "01/02/03", "9999", "0001", "1e999", "1.234", "1,234"),
        *("46186.5", "1781353800", "Jun", "Europe/", "+99:99", "00"),
    ]
)
FILES = st.sampled_from(
    [
        "time,v,i\n2026-10-25T02:30:00,301.5,7.25\n2026-10-25T02:35:00,1200,\n",
        "Date;Time;v [V];i\n25.10.2026;02:30;301,5;7\n26.10.2026;2:35 PM;1.200;8\n",
        "entity_id,state,last_changed\nv,1.5,2026-06-13T10:00:00Z\ni,2,2026-06-13T10:00:01Z\n",
        "time\tv\ti\n46186.5\t1\t2\n46186.6\t3\t4\n",
    ]
)
EDITS = st.lists(st.tuples(st.integers(0, 100), st.integers(0, 8), PIECES | st.text(max_size=2)))


def check(read, content):
    try:
        readings = read(content)
    except InputError:
        return
    times = [reading.time for reading in readings]
    assert times == sorted(times)
    assert -86400 < times[0] <= times[-1] < 8e9
    assert all(math.isfinite(value) for reading in readings for value in reading.values.values())


@settings(fuzz, max_examples=250)
@given(FILES, EDITS)
def test_damaged_files(read, text, edits):
    for start, length, piece in edits:
        text = text[:start] + piece + text[start + length :]
    check(read, text)


@settings(fuzz, max_examples=50)
@given(st.sampled_from([b"", b"\xff\xfe", b"time,v,i\n"]), st.binary())
def test_arbitrary_bytes(read, start, content):
    check(read, start + content)


@settings(fuzz, max_examples=50)
@given(
    st.lists(st.integers(-(10**8), 10**8), min_size=1, max_size=5),
    st.sampled_from([",.", ".,", " ,", "'.", "_.", "_,"]),
)
def test_numbers_survive_every_style(read, hundredths, marks):
    style = str.maketrans({",": marks[0].strip("_"), ".": marks[1]})
    cells = [f"{number / 100:,.2f}".translate(style) for number in hundredths]
    rows = "".join(f"{1781353800 + n};{cell};1\n" for n, cell in enumerate(cells))
    assert [r.values["v"] for r in read("time;v;i\n" + rows)] == [n / 100 for n in hundredths]
