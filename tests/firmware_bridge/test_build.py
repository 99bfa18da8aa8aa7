import json
from pathlib import Path

import pytest

from firmware_bridge.build import SOURCE, main

SAMPLE = Path(__file__).with_name("samples") / "config-v1.json"


def test_the_build_holds_every_module_and_the_stored_sample_config(tmp_path):
    assert main([str(SAMPLE), "--out", str(tmp_path)]) == 0
    built = {path.stem: path.read_bytes()[:2] for path in tmp_path.glob("firmware/*.mpy")}
    assert built == {path.stem: b"M\x06" for path in SOURCE.glob("*.py")}
    assert json.loads((tmp_path / "config.json").read_text()) == json.loads(SAMPLE.read_text())


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("v", 2),
        ("id", "roof/#"),
        ("id", "dächlein"),
        ("name", "two\nlines"),
        ("profile", "fuses"),
        ("rows", True),
        ("columns", 17),
        ("dwell_ms", 0),
        ("lease_ms", 10**7),
        ("detect_pin", 2),
        ("detect_pin", "4"),
        ("broker", "localhost"),
        ("broker", "127.0.0.256"),
        ("dwel_ms", 500),
    ],
)
def test_a_bad_config_is_named_and_nothing_is_built(tmp_path, capsys, key, value):
    path = tmp_path / "config.json"
    path.write_text(json.dumps({**json.loads(SAMPLE.read_text()), key: value}))
    assert main([str(path), "--out", str(tmp_path / "out")]) == 2
    assert f"{path}: {key}: " in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
