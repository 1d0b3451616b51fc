import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from eventsim import EventsimError, EventsimWarning, Model, from_array
from eventsim.beats.record import encode_record
from eventsim.model.weights import initial_weights
from eventsim.params.ecg import CHIP_RATE_HZ, CLASSES, COUNTS_PER_MV
from eventsim.params.formats import Stage
from eventsim.spikes.network import Control
from hdl import Chip
from hdl.host.framing import FLAG, framed
from sim_tb.expected.answers import Answers, differences, golden_answers


def differences_after(chip, model, signal, stage, pieces=1):
    """Teach every beat a class that depends on its place alone, and compare everything."""
    recording = from_array(signal / COUNTS_PER_MV, CHIP_RATE_HZ, name="signal")
    encoded = encode_record(recording, model.params, "detect")
    golden = golden_answers(model, encoded, Control(stage), encoded.peaks % 3)
    assert len(golden.peaks) >= 4
    assert bool(golden.counters["weight_updates"]) == (stage != Stage.INFER)

    chip.load(model)
    chip.restart(stage.name.lower())
    beats = []
    for piece in np.array_split(signal, pieces):
        beats += chip.feed(piece, lambda beat: CLASSES[beat.peak % 3])
    peaks, classes = np.array([(beat.peak, CLASSES.index(beat.label)) for beat in beats]).T
    return differences(golden, Answers(peaks, classes, chip.counters(), chip.dump(model).weights))


def test_other_weights_are_loaded_and_learn_by_stdp(chip, model, signal):
    other = replace(model, weights=initial_weights(model.params, seed=1))
    assert differences_after(chip, other, signal, Stage.STDP, pieces=23) == []


def test_many_beats_at_once_each_get_their_own_label(chip, model):
    # The detector holds back its first 512 samples, and then sends their beats together.
    pulse = np.concatenate([np.zeros(35), np.bartlett(15) * 300, np.zeros(30)]).astype(np.int16)
    fast = np.tile(pulse, 12) + np.arange(12 * len(pulse)) % 7
    assert differences_after(chip, model, fast, Stage.REWARD) == []


def test_a_restart_forgets_a_recording_that_was_left_halfway(chip, model, signal):
    chip.restart("reward")
    with pytest.raises(EventsimError, match="teacher answered 'X'"):
        chip.feed(signal[::-1], lambda beat: "X")
    assert differences_after(chip, model, signal, Stage.INFER) == []


def spoiler():
    """Spoils every third frame, each time in the next of several ways."""
    choose, count = random.Random(0), itertools.count()

    def spoil(frame):
        turn, place = next(count), choose.randrange(1, len(frame) - 1)
        flipped = frame[:place] + bytes([frame[place] ^ 4]) + frame[place + 1 :]
        spoilt = [flipped, frame[:place], b"", choose.randbytes(5) + frame]
        return frame if turn % 3 else spoilt[turn // 3 % len(spoilt)]

    return spoil


@pytest.mark.parametrize("way", ["to_chip", "to_host"])
def test_a_noisy_line_changes_nothing_that_is_learnt(chip, wire, model, signal, way):
    setattr(wire, way, spoiler())
    with pytest.warns(EventsimWarning) as warned:
        assert differences_after(chip, model, signal, Stage.REWARD) == []
        faults = chip.counters()
    assert faults["unanswered"] > 0
    assert (faults["bad_frames"] > 0) == (way == "to_chip")
    assert any("damaged frame" in str(each.message) for each in warned) == (way == "to_chip")


def test_an_overrun_becomes_a_warning(chip, wire):
    wire.write(FLAG + bytes(600) + FLAG)
    with pytest.warns(EventsimWarning, match="no room"):
        assert chip.counters()["overruns"] == 1


def test_a_line_that_loses_every_sample_ends_in_an_error(chip, wire, signal):
    wire.to_chip = lambda frame: frame if len(frame) < 20 else b""
    with pytest.warns(EventsimWarning), pytest.raises(EventsimError, match="did not answer"):
        chip.feed(signal)


def test_a_chip_that_has_lost_its_place_is_noticed(chip, wire):
    wire.write(framed(bytes(2 + 2 * 9)))
    assert wire.read_until(FLAG, 99) + wire.read_until(FLAG, 99)
    with pytest.raises(EventsimError, match="lost its place"):
        chip.feed([1, 2, 3])


@pytest.mark.parametrize("use", [Chip.load, Chip.dump])
def test_a_model_with_other_parameters_is_refused(chip, model, use):
    params = model.params.changed({"ticks": model.params.ticks + 1})
    with pytest.raises(EventsimError, match="does not fit the chip"):
        use(chip, Model(params, model.weights))


@pytest.mark.parametrize("samples", [[0.5], [40_000], [[1]], ["1"], 1])
def test_samples_that_are_not_counts_are_refused(chip, samples):
    with pytest.raises(EventsimError, match="whole numbers"):
        chip.feed(samples)


@pytest.mark.parametrize(("stage", "slowdown"), [("learn", 0), ("reward", 8)])
def test_an_unknown_stage_or_slowdown_is_refused(chip, stage, slowdown):
    with pytest.raises(EventsimError, match="Choose from"):
        chip.restart(stage, slowdown=slowdown)


@pytest.mark.parametrize("use", [Chip.family, lambda chip: chip.name_family("V")])
def test_a_chip_without_families_says_so(chip, use):
    with pytest.raises(EventsimError, match="learns no beat families"):
        use(chip)
