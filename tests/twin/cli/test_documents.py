import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from twin.cli.documents import load_plant, read_yaml, spreadsheet_text
from twin.errors import InputError

PLANT = """\
name: Süd
module: &panel {voc: 45.6, isc: 9.45, vmp: 37.2, imp: 8.88, cells: 72}
arrays:
  - {name: 2026-06-21, series: 010, azimuth: 045, module: {<<: *panel, cells: 144}}
"""
BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))
PIECES = ["a", ": ", "\n", "  ", "- ", "[", "]", "{", "}", ",", "&x ", "*x", "<<", "? ", "1", "0x_"]
PIECES += ["!!int ", "!!set ", "!!binary ", "!!bool ", "!!float ", "!!omap ", "=", '"\\U9', "---\n"]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("documents") / "plant.yaml"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_a_file_reads_as_it_was_meant_in_any_common_encoding(path, encoding):
    path.write_bytes(PLANT.replace("\n", "\r\n").encode(encoding))
    plant = load_plant(path)
    (array,) = plant.arrays
    assert (plant.name, array.name, array.series, array.azimuths) == (
        "Süd",
        "2026-06-21",
        10,
        (45,),
    )
    assert (array.module.voc, array.module.cells) == (45.6, 144)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing\n", "the file is empty"),
        (PLANT + "name: again\n", "line 5, column 1: the key 'name' is given twice"),
        ("arrays:\n\t- name: a\n", "line 2, column 1: .*tab"),
        ("name: a\nb: \x01", "line 2: a control character"),
        (PLANT + "---\n" + PLANT, "line 5, column 1: expected a single document"),
        (PLANT.replace("45.6", "45,6"), "line 2, column 25: .*decimal point"),
        (PLANT.replace("series: 010", "series: ten"), r"arrays\[1\].series: expected a number"),
        (PLANT.replace("8.88", "0.888"), "module of 2026-06-21: vmp × imp is only"),
        ("name: !!python/name:os.getcwd", "line 1, column 7: could not determine a constructor"),
        ("name: " + "9" * 5000, "line 1, column 7: cannot read this value"),
        ("a: &a [*a]", "aliases included"),
        (BOMB, "aliases included"),
        ("[" * 5000, "nested more than 20 deep"),
        ("#" * 1_000_001, "limit of 1 MB"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_file_is_refused_with_its_name_the_place_and_the_cause(path, text, message):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"plant.yaml: .*{message}"):
        load_plant(path)


def test_no_break_spaces_pasted_from_a_web_page_are_spaces(path):
    path.write_text("a:\n\xa0\xa0-\xa0b:\xa01", encoding="utf-8")
    assert read_yaml(path) == {"a": [{"b": 1}]}


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.yaml: No such file"):
        load_plant(tmp_path / "absent.yaml")


@settings(max_examples=400, deadline=None, derandomize=True)
@given(st.binary(max_size=30) | st.lists(st.sampled_from(PIECES)).map("".join).map(str.encode))
def test_any_bytes_are_read_or_refused(path, data):
    path.write_bytes(data)
    try:
        document = read_yaml(path)
    except InputError:
        return
    assert document is not None


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\tx", " =1"])
def test_a_formula_becomes_text_and_a_name_stays(text):
    assert spreadsheet_text(text) == f"'{text}"
    assert spreadsheet_text(f"east{text}") == f"east{text}"
