import errno
import json
import shutil
from pathlib import Path

import pytest

from twin.cli.main import main

CHECKOUT = Path(__file__).parents[3]


@pytest.fixture
def config(tmp_path):
    (tmp_path / "configuration.yaml").touch()
    return tmp_path


@pytest.fixture
def target(config):
    return config / "custom_components" / "pv_twin"


@pytest.fixture
def earlier(target):
    target.mkdir(parents=True)
    (target / "earlier.py").write_text("earlier")
    return target / "earlier.py"


def test_links_become_real_files(config, target, capsys):
    assert main(["install", str(config)]) == 0

    assert json.loads((target / "manifest.json").read_text())["domain"] == "pv_twin"
    for copy, original in [
        ("twin/physics/diode.py", "twin/physics/diode.py"),
        ("protocol.py", "firmware_bridge/protocol.py"),
    ]:
        assert (target / copy).read_bytes() == (CHECKOUT / original).read_bytes()
    assert [p for p in target.rglob("*") if p.is_symlink() or p.name == "__pycache__"] == []
    output = capsys.readouterr()
    assert "Restart Home Assistant" in output.out
    assert output.err == ""


def test_an_earlier_install_is_replaced_whole_and_its_neighbours_stay(config, target, earlier):
    (target.parent / "other").mkdir()

    assert main(["install", str(config)]) == 0

    assert not earlier.exists()
    assert sorted(path.name for path in target.parent.iterdir()) == ["other", "pv_twin"]


def test_a_full_disk_leaves_the_earlier_install(config, target, earlier, monkeypatch, capsys):
    def full_disk(source, copy):
        raise OSError(errno.ENOSPC, "No space left on device", str(copy))

    monkeypatch.setattr(shutil, "copyfile", full_disk)

    assert main(["install", str(config)]) == 2

    assert "No space left" in capsys.readouterr().err
    assert list(target.parent.rglob("*")) == [target, earlier]


def test_an_interrupted_swap_puts_the_earlier_install_back(config, target, earlier, monkeypatch):
    rename = Path.rename

    def interrupted(path, new_name):
        if (path / "manifest.json").exists():
            raise KeyboardInterrupt
        return rename(path, new_name)

    monkeypatch.setattr(Path, "rename", interrupted)

    assert main(["install", str(config)]) == 130

    assert list(target.parent.rglob("*")) == [target, earlier]


def test_a_linked_install_is_replaced_but_not_what_it_points_to(config, target):
    elsewhere = config / "elsewhere"
    elsewhere.mkdir()
    (elsewhere / "work.py").touch()
    target.parent.mkdir()
    target.symlink_to(elsewhere)

    assert main(["install", str(config)]) == 0

    assert not target.is_symlink()
    assert list(elsewhere.iterdir()) == [elsewhere / "work.py"]


def test_a_checkout_is_not_overwritten(config, target, earlier, capsys):
    (target / "twin").symlink_to("../../twin")

    assert main(["install", str(config)]) == 2

    assert "source code" in capsys.readouterr().err
    assert earlier.exists()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("typo", "does not exist"),
        ("configuration.yaml", "is not a folder"),
        ("custom_components", "the folder above it"),
    ],
)
def test_a_wrong_folder_is_named_with_the_cause(config, name, cause, capsys):
    (config / "custom_components").mkdir()

    assert main(["install", str(config / name)]) == 2

    message = capsys.readouterr().err
    assert name in message
    assert cause in message
    assert len(list(config.rglob("*"))) == 2


def test_a_folder_without_a_configuration_gets_the_copy_and_a_warning(tmp_path, capsys):
    assert main(["install", str(tmp_path)]) == 0

    assert "no configuration.yaml" in capsys.readouterr().err
    assert (tmp_path / "custom_components/pv_twin/manifest.json").exists()
