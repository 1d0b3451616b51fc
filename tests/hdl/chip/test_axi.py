# amaranth: UnusedElaboratable=no
import pickle
from dataclasses import replace

import numpy as np
import pytest
from amaranth.lib.wiring import In

from eventsim import load_model, open_recording, synthetic_patient
from eventsim.beats.record import encode_record
from eventsim.model.weights import initial_weights
from eventsim.params.ecg import CHIP_RATE_HZ, UNLABELLED
from eventsim.params.formats import Stage
from eventsim.recording import chip_chunks
from eventsim.spikes.network import Control
from hdl import write_verilog
from hdl.chip.axi import AxiChip
from hdl.registers import definition as regs
from sim_tb.expected.answers import Answers, differences, golden_answers
from sim_tb.simulators.runner import simulate
from tests.hdl.adaptive import adaptive_model
from tests.needs import need_program

HARNESS = """
module harness(input [31:0] stored_samples {public}, output played {public}, {ports});
  reg [15:0] stored[0:131071];
  initial $readmemh("samples.hex", stored);
  reg [31:0] place = 0;
  wire playing = place < stored_samples;
  assign played = place != 0 && !playing;
  always @(posedge aclk) if (playing && s_axis_sample_tready) place <= place + 1;
  eventsim_axi chip(
    .s_axis_sample_tdata(playing ? stored[place] : s_axis_sample_tdata),
    .s_axis_sample_tvalid(playing || s_axis_sample_tvalid), {connections});
endmodule
"""


@pytest.fixture(scope="module", params=["lean", "adaptive"])
def model(request):
    return load_model("lean") if request.param == "lean" else adaptive_model()


@pytest.fixture(scope="module")
def run(model, tmp_path_factory):
    need_program("g++")
    folder, public = tmp_path_factory.mktemp("axi"), "/*verilator public_flat_rw*/"
    members = AxiChip(model.params, model.weights).signature.members
    ports = [
        f"{'input' if port.flow == In else 'output'} [{port.shape - 1}:0] {name} {public}"
        for name, port in members.items()
    ]
    connections = [f".{name}({name})" for name in members if f".{name}(" not in HARNESS]
    text = HARNESS.format(public=public, ports=",".join(ports), connections=",".join(connections))
    (folder / "harness.v").write_text(text.replace("[0:0]", ""))
    sources = [folder / "harness.v", write_verilog(folder, model, top="axi")[0]]

    def run(testcase, workdir, samples=()):
        (workdir / "samples.hex").write_text("".join(f"{s & 0xFFFF:x}\n" for s in samples))
        simulate(
            sources,
            top="harness",
            test_module="tests.hdl.chip.axi_bench",
            simulator="verilator",
            workdir=workdir,
            testcase=testcase,
            harness=True,
        )

    return run


def play(run, folder, model, encoded, stage, *, pace=(0, 0), load=False):
    """What the golden model and the chip make of a recording, taught with its labels."""
    blocks = regs.weight_blocks(model.params)
    writes = [(regs.CONTROL.address, regs.CONTROL.pack(stage=stage))]
    for block in blocks if load else []:
        values = getattr(model.weights, block.name).ravel().tolist()
        writes += zip(block.addresses, values, strict=True)
    family_blocks = regs.family_blocks(model.params)
    for block in family_blocks:
        values = regs.family_words(model.families)[block.name].ravel().tolist()
        writes += zip(block.addresses, values, strict=True)
    labelled = zip(encoded.peaks.tolist(), encoded.labels.tolist(), strict=True)
    lessons = {peak: label for peak, label in labelled if label != UNLABELLED}
    job = {
        "pace": pace,
        "writes": writes,
        "samples": np.concatenate(list(chip_chunks(encoded.recording))),
        "lessons": lessons if stage == Stage.REWARD else None,
        "reads": [counter.address for counter in regs.COUNTERS]
        + [address for block in blocks + family_blocks for address in block.addresses],
    }
    (folder / "job.pickle").write_bytes(pickle.dumps(job))
    run("plays_the_job", folder, job["samples"].tolist())
    beats, words = pickle.loads((folder / "outcome.pickle").read_bytes())
    weights, known = (
        {b.name: np.reshape([words[a] for a in b.addresses], b.shape) for b in some}
        for some in (blocks, family_blocks)
    )
    counters = {counter.name: words[counter.address] for counter in regs.COUNTERS}
    peaks, classes, families = np.array(beats).T
    chip = Answers(peaks, classes, counters, model.weights._replace(**weights))
    if known:
        memory = regs.family_memory(model.params.front_end, known)
        chip = chip._replace(families=families.tolist(), memory=memory)
    return golden_answers(model, encoded, Control(stage), encoded.labels), chip


def beginning(recording, model, seconds):
    return encode_record(replace(recording, length=seconds * CHIP_RATE_HZ), model.params, "detect")


def test_five_minutes_of_a_real_record_teach_the_chip_as_they_teach_the_golden_model(
    run, tmp_path, model, mitdb
):
    encoded = beginning(open_recording(mitdb / "208"), model, 300)
    golden, chip = play(run, tmp_path, model, encoded, Stage.REWARD)
    assert differences(golden, chip) == []
    assert len(chip.peaks) > 490
    assert len(set(chip.classes)) > 1
    assert (chip.weights.output != model.weights.output).any()


def test_idle_cycles_and_back_pressure_change_nothing(run, tmp_path, model):
    other = replace(model, weights=initial_weights(model.params, seed=1))
    encoded = beginning(synthetic_patient(), model, 4)
    encoded.labels[:3] = [1, UNLABELLED, 2]
    golden, chip = play(run, tmp_path, other, encoded, Stage.REWARD, pace=(0.5, 0.9), load=True)
    assert differences(golden, chip) == []
    assert chip.counters["weight_updates"] > 0


def test_the_registers(run, tmp_path):
    run("serves_the_registers", tmp_path)
