import math
from datetime import datetime
from xml.etree import ElementTree

import pytest

from twin.chart import Band, Chart, Line, Mark, axes_of, to_svg

SVG = "{http://www.w3.org/2000/svg}"


def trace_of(line):
    root = ElementTree.fromstring(to_svg(Chart("", "", "", [line])))
    return next(path for path in root.iter(f"{SVG}path") if path.get("fill") == "none").get("d")


def test_markup_in_any_label_stays_text():
    name = '<script>"&\x00'
    chart = Chart(
        name, name, name, [Line(name, [0, 1], [0, 1])], [Band(name, 0, 1)], [Mark(name, 1, 1)]
    )
    root = ElementTree.fromstring(to_svg(chart))
    assert [text.text for text in root.iter(f"{SVG}text")].count('<script>"& ') == 6
    assert not list(root.iter(f"{SVG}script"))


def test_a_missing_value_breaks_the_line():
    assert trace_of(Line("", range(7), [1, 2, None, 3, math.nan, 4, 5])).count("M") == 3


def test_a_long_line_is_thinned_and_keeps_its_spike():
    flat = [1.0] * 20_000
    spiked = trace_of(Line("", range(20_000), [*flat[:777], 9.0, *flat[778:]]))
    assert len(spiked) < 20_000
    assert len(set(spiked.removesuffix("h0").split()[1::2])) == 2


@pytest.mark.parametrize(
    "lines", [[], [Line("", [], [])], [Line("", [5], [0])], [Line("", [1, 2], [-3, -3])]]
)
@pytest.mark.parametrize("zone", [None, "UTC"])
def test_a_chart_with_next_to_no_data_is_still_a_picture(lines, zone):
    assert "nan" not in to_svg(Chart("", "", "", lines, time_zone=zone))


@pytest.mark.parametrize(
    ("hours", "labels"),
    [
        (24, ["2026-03-29", "06:00", "12:00", "18:00", "2026-03-30"]),  # the clocks change
        (72, ["2026-03-29", "2026-03-30", "2026-03-31", "2026-04-01"]),
        (8760, ["2026-04", "2026-07", "2026-10", "2027-01"]),
    ],
)
def test_time_is_marked_in_the_plants_zone(hours, labels):
    start = datetime.fromisoformat("2026-03-29T00:00+01:00").timestamp()
    line = Line("", [start, start + 3600 * hours], [0, 1])
    axis, _ = axes_of(Chart("", "", "", [line], time_zone="Europe/Madrid"), 5)
    assert [label for _, label in axis.ticks] == labels
