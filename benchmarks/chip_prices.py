"""Fit each profile's whole-chip prices to its gates, and test them on other records.

python benchmarks/chip_prices.py --write      # after a change to the hardware or a shipped model
"""

import argparse
import json
import sys
from importlib import resources
from pathlib import Path

from tables import print_table

from eventsim import load_model, open_recording, train
from eventsim.beats.record import encode_record
from eventsim.files import write_files
from eventsim.model.model import Model
from eventsim.params.formats import Stage
from eventsim.score.chip_energy import CLOCK_HZ, PRICES_FILE, ChipPrices, chip_prices
from hdl.asic.library.files import find_files
from hdl.asic.library.sg13g2 import read_library
from hdl.asic.netlist import Netlist
from sim_tb.expected.recording_script import stages_of
from sim_tb.expected.stimulus import beginning
from sim_tb.power.chip import mapped_chip
from sim_tb.power.fitting import describe_fit, fit_prices
from sim_tb.power.playing import Played, play

#: `paper` takes many more clocks a beat, above all while it learns.
CLOCKS_HZ = {"adaptive": CLOCK_HZ, "lean": CLOCK_HZ, "paper": 8 * CLOCK_HZ}
#: Slow and fast hearts, with few and many ectopic beats. The first of each list is also learnt.
FITTED = ("mitdb/119", "mitdb/106", "mitdb/109", "mitdb/117", "mitdb/122", "svdb/869", "svdb/893")
UNSEEN = ("mitdb/208", "mitdb/100", "mitdb/203", "mitdb/207", "mitdb/215", "mitdb/232", "svdb/800")
SECONDS = 15
TOLERANCE = 0.1


def runs_on(
    records: tuple[str, ...], model: Model, netlist: Netlist, clock_hz: float
) -> dict[str, Played]:
    runs = {}
    for record in records:
        encoded = encode_record(beginning(open_recording(record), SECONDS), model.params, "detect")
        for name, stage in stages_of(model.params).items():
            if stage == Stage.INFER or record == records[0]:
                run = runs[f"{record}, {name}"] = play(netlist, model, encoded, stage, clock_hz)
                if run.mismatches or run.lost_samples:
                    sys.exit(f"{record}, {name}: {run.lost_samples} lost. {run.mismatches[:1]}")
    return runs


def fit_profile(name: str) -> tuple[dict[str, object], float]:
    """Its entry in the file, and its greatest error on the unseen records."""
    model = train("mitdb/119", profile=name) if name == "paper" else load_model(name)
    netlist = mapped_chip(model, read_library(find_files()))
    prices = fit_prices(list(runs_on(FITTED, model, netlist, CLOCKS_HZ[name]).values()))
    rows, errors = [], []
    candidates = ChipPrices(name, prices, 0, ()), chip_prices(model.params)
    for title, run in runs_on(UNSEEN, model, netlist, CLOCKS_HZ[name]).items():
        gates_uj = sum(run.energy_pj.values()) / 1e6
        fitted, shipped = (each.dynamic_uj(run.events) / gates_uj - 1 for each in candidates)
        errors.append(fitted)
        rows.append(
            [title, f"{gates_uj / run.events.beat:.4f}", f"{fitted:+.1%}", f"{shipped:+.1%}"]
        )
    print_table([name, "Gates, µJ a beat", "Error of this fit", "Of the shipped prices"], rows)
    return describe_fit(model.params, netlist, prices), max(map(abs, errors))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--profile", action="append", choices=CLOCKS_HZ, help="default: all")
    parser.add_argument("--write", action="store_true", help="replace the shipped prices")
    arguments = parser.parse_args()
    path = Path(str(resources.files("eventsim.score") / PRICES_FILE))
    fits = json.loads(path.read_text())
    for name in arguments.profile or CLOCKS_HZ:
        fits[name], worst = fit_profile(name)
        print(f"\n{fits[name]['prices_pj']}")
        if worst > TOLERANCE:
            sys.exit(f"The prices of {name} are off by {worst:.0%}, so they were not written.")
        if arguments.write:
            write_files({path: json.dumps(fits, indent=2) + "\n"})


if __name__ == "__main__":
    main()
