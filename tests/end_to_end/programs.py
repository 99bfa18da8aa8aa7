"""Runs other programs as a user would: outside the checkout, with nothing of it on their path."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]


def run(*command, cwd):
    """Return the standard output of a program that must succeed."""
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    result = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert result.returncode == 0, f"{command}\n{result.stdout}\n{result.stderr}"
    return result.stdout


def uv():
    return shutil.which("uv") or pytest.skip("uv is not on the PATH; scripts/test puts it there")
