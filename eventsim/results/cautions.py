"""What a reader of a classification should be warned of."""

import numpy as np

from eventsim.params.ecg import CLASSES
from eventsim.recording.recording import has_beats
from eventsim.results.classification import ClassifiedBeats
from eventsim.results.names import not_as_named
from eventsim.score.reference import labelled_until_s
from eventsim.training import naming
from eventsim.training.plan import pool_held


def cautions_about(result: ClassifiedBeats) -> list[str]:
    recording, name = result.recording, result.recording.name
    cautions = []
    if stretches := result.unreadable:
        seconds = sum(stretch.stop_s - stretch.start_s for stretch in stretches)
        reasons = ", ".join(sorted({stretch.reason for stretch in stretches}))
        length = f"{seconds:,.1f} s" if seconds >= 0.1 else f"{1000 * seconds:.3g} ms"
        cautions.append(f"{length} of {name} are unreadable ({reasons}).")
    if not len(result.samples):
        cautions.append(
            f"No beats were found in {name}, so the result is empty. Check its lead and unit."
        )
    elif (share := np.mean(result.classes == CLASSES.index("Q"))) > 0.5:
        cautions.append(
            f"{name} is mostly Q: the network cannot tell what {100 * share:.0f} % of its beats "
            "are. That can be noise, hum, or ventricular flutter or fibrillation. "
            "Look at the signal, and check the electrodes and the lead."
        )
    if result.families is not None and (
        missed := not_as_named(result.names, result.families, result.classes)
    ):
        cautions.append(
            f"Many beats of family {', '.join(map(str, missed))} did not come out as named. "
            "They may look like beats of another class, so check the names."
        )
    if has_beats(recording):
        if (until_s := labelled_until_s(recording)) < recording.duration_s:
            what = "scored" if result.peaks == "detect" else "classified without --peaks detect"
            cautions.append(f"The labels of {name} stop at {until_s:,.0f} s. No more is {what}.")
        if pool_held(result.model, recording):
            cautions.append(f"{name} was in this model's pool, so its score is optimistic.")
        if naming.learnt_names_of(result.model, recording):
            cautions.append(
                f"This model learnt from names of the families of {name}, "
                "so its score is optimistic."
            )
    return cautions
