"""Data and tools that a test needs: without them it skips, and in CI it fails."""

import os
import shutil
from pathlib import Path

import pytest


def lacking(reason):
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def need_folder(variable, inside=""):
    root = os.environ.get(variable)
    if not root or not (Path(root) / inside).is_dir():
        lacking(f"set {variable} to a folder that holds {inside or 'the sample recordings'}")
    return Path(root) / inside


def need_program(name):
    if not shutil.which(name):
        lacking(f"{name} is not installed")
