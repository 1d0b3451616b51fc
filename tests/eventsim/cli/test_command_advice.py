"""A command advises only the options that it takes, and that have not been given."""

import numpy as np
import pytest

from eventsim.cli.advice import fitted


@pytest.fixture
def folder(tmp_path):
    np.arange(3600, dtype="<i2").tofile(tmp_path / "r.dat")
    (tmp_path / "r.hea").write_text("r 1 1 3600\nr.dat 16 200 16 0 0 0 0 II\n")
    return tmp_path


def test_a_folder_command_advises_no_option_of_one_recording(command, folder):
    assert "--fs" in command("classify", folder / "r").err
    error = command("evaluate", folder, "--new-user", "--jobs", 1).err
    assert "1 Hz is outside" in error and "mend them" in error and "--fs" not in error


def test_an_empty_result_does_not_ask_again_for_what_was_given(command, tmp_path):
    (tmp_path / "flat.csv").write_text("0.5\n" * 999)
    done = command("classify", tmp_path / "flat.csv", "--fs", 360, "--lead", 0, "--unit", "mV")
    assert "No beats were found" in done.err and "--" not in done.err


def test_another_simulator_is_advised_only_where_one_can_be_chosen():
    message = "g++ is not on PATH. Install g++, or simulate with Icarus."
    assert fitted(message, {"sim"}) == message
    assert fitted(message, {"port"}) == "g++ is not on PATH. Install g++."
