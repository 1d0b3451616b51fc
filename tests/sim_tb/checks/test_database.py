import eventsim
from sim_tb.checks import database
from sim_tb.expected import script_writer
from tests.needs import need_program
from tests.released.pinned import lost_keys

BRIEF = {"schedule.stdp_epochs": 1, "schedule.reward_epochs": 1, "schedule.adapt_epochs": 1}


def test_a_record_and_its_training_agree(mitdb):
    need_program("g++")
    summary = database.check_database(
        mitdb, eventsim.profile("lean").changed(BRIEF), records=["207"], jobs=1
    )
    assert (summary["passed"], summary["mismatches"]) == (True, 0)
    assert lost_keys("check database", summary) == []
    assert (
        summary["test_beats"]
        == eventsim.evaluate(mitdb, profile="lean", records=["207"]).score().beats
    )
    assert summary["golden"] == summary["rtl"]
    assert summary["training"]["beats"] > 1000


def test_a_beat_whose_signature_differs_is_replayed_in_full(monkeypatch):
    need_program("g++")
    all_beats, honest = database.first_beats, script_writer.encode

    def with_one_beat_changed(*arguments):
        levels, firings = honest(*arguments)
        levels[30, 0] ^= 7
        return levels, firings

    monkeypatch.setattr(database, "first_beats", lambda *arguments: all_beats(*arguments, 40))
    monkeypatch.setattr(script_writer, "encode", with_one_beat_changed)
    idle = BRIEF | {"schedule.pool_beats": [5] * 5, "schedule.patient_beats": [5] * 5}
    params = eventsim.profile("lean").changed(idle)
    summary = database.check_database("synthetic", params, records=["synthetic-0"], jobs=1)
    assert not summary["passed"]
    assert summary["records"][0]["mismatch"].startswith("Beat 30 (infer), tick ")
