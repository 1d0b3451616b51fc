from eventsim.params import tables
from eventsim.params.ablations import ABLATIONS, ablations
from eventsim.params.adaptive import ADAPTIVE
from eventsim.params.lean import LEAN
from eventsim.params.paper import PAPER


def test_every_ablation_makes_another_network_of_the_paper_profile():
    variants = ablations(PAPER)
    assert list(variants) == list(ABLATIONS)
    assert len({PAPER, *variants.values()}) == len(ABLATIONS) + 1


def test_an_idea_cannot_be_taken_out_twice():
    for name, variant in ablations(PAPER).items():
        assert name not in ablations(variant)


def test_lean_has_random_weights_but_no_overlapping_windows_to_lose():
    variants = ablations(LEAN)
    assert variants["random-stdp"].schedule.stdp_epochs == 0
    assert "one-window" not in variants


def test_adaptive_can_lose_only_its_stdp():
    (name, params), *others = ablations(ADAPTIVE).items()
    assert (name, params.front_end.learns, others) == ("random-stdp", False, [])


def test_without_stdp_no_rule_of_its_stage_applies():
    assert list(ablations(ablations(PAPER)["random-stdp"])) == ["no-gaussian", "one-window"]


def test_plain_depression_lies_between_the_extremes_of_gamma():
    (plain,) = set(tables.depression(ablations(PAPER)["plain-stdp"].hidden))
    scaled = tables.depression(PAPER.hidden)
    assert scaled[0] < plain < scaled[-1]


def test_one_window_keeps_the_hidden_neurons():
    core = ablations(PAPER)["one-window"].core
    assert (core.windows, core.all_neurons) == (2, PAPER.core.all_neurons)
