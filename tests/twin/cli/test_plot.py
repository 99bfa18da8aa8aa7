import argparse

import pytest

from twin.chart import Band, Chart, Line
from twin.cli.plot import plot_path, save_plot


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_the_extension_chooses_the_format(tmp_path, name, start):
    line = Line("屋根", [0, 3600, 7200], [1, None, 2])
    chart = Chart("Roof", "", "W", [line], [Band("fault", 0, 3600)], time_zone="UTC")
    save_plot([chart], plot_path(str(tmp_path / name)))
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(("name", "cause"), [("a.csv", "must end in"), ("no/a.png", "no folder")])
def test_a_name_that_cannot_work_is_refused_before_the_work(tmp_path, name, cause):
    with pytest.raises(argparse.ArgumentTypeError, match=cause):
        plot_path(str(tmp_path / name))
