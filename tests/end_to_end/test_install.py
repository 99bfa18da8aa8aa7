"""The package, installed outside the checkout on the oldest Python that it supports."""

import subprocess

import pytest

from twin.cli.install import integration_files

from .programs import CHECKOUT, run, uv


def wheel(folder):
    """uv builds it from the source archive, which is thereby tested too."""
    run(uv(), "build", "--out-dir", folder, CHECKOUT, cwd=folder)
    return next(folder.glob("*.whl"))


def git_url(folder):
    """A repository of the working tree, so that uncommitted changes are tested too."""
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    run(*git, "init", cwd=folder)
    run(*git, "--work-tree", CHECKOUT, "add", "--all", cwd=folder)
    run(*git, "commit", "--no-gpg-sign", "--no-verify", "--message", "Test", cwd=folder)
    return f"git+{folder.as_uri()}"


@pytest.fixture
def environment(tmp_path):
    command = [uv(), "venv", "--no-project", "--python", "3.11", tmp_path / "venv"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    if result.returncode:
        pytest.skip(f"uv can neither find nor download Python 3.11: {result.stderr}")
    return tmp_path / "venv"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_demo_and_install_work(source, environment, tmp_path_factory):
    package = source(tmp_path_factory.mktemp("source"))
    config = tmp_path_factory.mktemp("config")
    run(uv(), "pip", "install", "--python", environment, package, cwd=config)
    command = environment / "bin" / "pv-twin"

    story = run(command, "demo", cwd=config)
    run(command, "install", ".", cwd=config)

    assert "Panel 3: short" in story
    target = config / "custom_components" / "pv_twin"
    installed = {str(p.relative_to(target)): p for p in target.rglob("*") if not p.is_dir()}
    assert installed.keys() == integration_files().keys()
    assert not any(path.is_symlink() for path in target.rglob("*"))
    assert installed["twin/monitor.py"].read_text() == (CHECKOUT / "twin/monitor.py").read_text()
