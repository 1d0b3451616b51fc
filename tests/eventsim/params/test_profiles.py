import json

import pytest

from eventsim import EventsimError, profile


@pytest.fixture
def write(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "mine.toml"
        path.write_bytes(text.encode(encoding))
        return path

    return write


def test_adaptive_is_the_default():
    assert profile() == profile("adaptive") != profile("lean")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        '# 5 µs\r\nbase = "paper"\r\nhidden.neurons = 3\r\ngaussian = "none"\r\n',
        'base = "paper"\ngaussian = "none"\n[hidden]\nneurons = 3',
        '{"base": "paper", "hidden.neurons": 3, "gaussian": null}',
    ],
)
def test_a_file_changes_only_what_it_names(write, text, encoding):
    expected = profile("paper").changed({"hidden.neurons": 3, "gaussian": None})
    assert profile(write(text, encoding)) == expected


def test_a_whole_description_replaces_sections_of_another_kind(write):
    assert profile(write(json.dumps(profile("paper").to_dict()))) == profile("paper")


def test_a_model_file_is_a_profile(pool_model, tmp_path):
    pool_model.save(tmp_path / "model.json")
    assert profile(tmp_path / "model.json") == pool_model.params


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('base = "fat"', "unknown base"),
        ("base = [1]", "unknown base"),
        ("hidden.nerons = 3", "mine.toml: .*no parameter 'nerons'"),
        ("hidden.neurons = -1", "from 0 to"),
        ("ticks = 2020-01-01", "whole number"),
        ("hidden.neurons == 3", "line 1"),
    ],
)
def test_a_bad_file_names_its_fault(write, text, cause):
    with pytest.raises(EventsimError, match=cause):
        profile(write(text))


def test_an_unknown_name_lists_the_known():
    with pytest.raises(EventsimError, match="lean, paper"):
        profile("laen")
