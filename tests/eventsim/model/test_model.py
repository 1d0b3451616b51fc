import json
import random

import numpy as np
import pytest

from eventsim import (
    EventsimError,
    Model,
    classify,
    from_array,
    load_model,
    open_recording,
    profile,
    train,
)
from eventsim.documents import MAX_DOCUMENT_BYTES, checksum
from eventsim.model.model import SHIPPED_MODELS, VERSION
from eventsim.model.weights import initial_weights
from eventsim.params import profiles
from tests.databases import quick


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.json"


def signed(document):
    parts = {name: document.get(name) for name in ("training", "parameters", "weights")}
    return json.dumps(document | {"sha256": checksum(parts)})


def assert_same(one, other):
    assert one.params == other.params
    assert one.training == other.training
    assert all(map(np.array_equal, one.weights, other.weights))


def test_a_model_comes_back_as_it_was_saved(quick_params, path):
    model = Model(quick_params, initial_weights(quick_params, 3), {"note": ["µ", {"a": 1.5}]})
    model.save(path)
    assert_same(load_model(path), model)


def test_a_later_change_of_profile_leaves_a_saved_model_alone(pool_model, path, monkeypatch):
    pool_model.save(path)
    monkeypatch.setitem(profiles.PROFILES, "lean", profile("paper"))
    assert load_model(path).params == pool_model.params


def test_the_same_training_gives_the_same_bytes_and_names_no_place_or_person(database, pool_folder):
    texts = [
        train(database / "a", profile=quick("lean"), pool=pool_folder, seed=seed).to_json()
        for seed in (1, 1, 2)
    ]
    assert texts[0] == texts[1]
    assert json.loads(texts[0])["weights"] != json.loads(texts[2])["weights"]
    for private in (database.name, pool_folder.name, "Roe", "1950-"):
        assert private not in texts[0]


def test_the_lean_model_is_what_training_on_mitdb_gives(mitdb):
    trained = train(profile="lean", pool=mitdb)
    assert trained.to_json() == SHIPPED_MODELS["lean"].read_text(), "run `make model`"


def test_the_default_model_is_what_training_on_the_mixed_pool_gives(mixed_pool):
    trained = train(pool=mixed_pool, peaks="detect")
    assert trained.to_json() == SHIPPED_MODELS["adaptive"].read_text(), "run `make model`"


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: json.dumps(json.loads(text), indent="\t", sort_keys=True).encode(),
        lambda text: text.replace(".0,", ",").encode(),
        lambda text: json.dumps(json.loads(text, parse_int=float)).encode(),
    ],
    ids=["bom", "utf-16", "crlf", "sorted", "no-points", "all-points"],
)
def test_a_file_saved_again_by_another_tool_opens(pool_model, path, resave):
    path.write_bytes(resave(pool_model.to_json()))
    assert_same(load_model(path), pool_model)


def first_weight(value):
    return lambda document: document["weights"]["hidden"][0].__setitem__(0, value)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda document: document.update(version=VERSION + 1), "newer"),
        (lambda document: document.update(version="1"), "damaged"),
        (lambda document: document.pop("format"), "not a model file"),
        (lambda document: document.pop("weights"), "damaged"),
        (lambda document: document["parameters"].update(ticks=10**9), "ticks is"),
        (lambda document: document["parameters"].update(colour=1), "no parameter 'colour'"),
        (lambda document: document["weights"]["output"].pop(), "output weights must be"),
        (lambda document: document["weights"]["output"][0].pop(), "output weights must be"),
        *[
            (first_weight(value), "hidden weights must be")
            for value in (-1, 1 << 16, 1 << 80, 0.5, True, None, "7", [7])
        ],
    ],
)
def test_a_file_with_a_good_checksum_is_still_checked(pool_model, path, edit, cause):
    document = json.loads(pool_model.to_json())
    edit(document)
    path.write_text(signed(document))
    with pytest.raises(EventsimError, match=cause):
        load_model(path)


def test_one_changed_weight_is_noticed(pool_model, path):
    document = json.loads(pool_model.to_json())
    document["weights"]["hidden"][0][0] ^= 1
    path.write_text(json.dumps(document))
    with pytest.raises(EventsimError, match="checksum"):
        load_model(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b'{"format": "eventsim-mo', "cut short"),
        (b"\x80\x04\x95pickle", "not a model file"),
        (b'{"a":' * 100_000, "nests too deeply"),
        (b'{"a":' + b"9" * 100_000 + b"}", "damaged"),
        (b" " * (MAX_DOCUMENT_BYTES + 1), "over the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_model_gets_a_message(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(EventsimError, match=cause):
        load_model(path)


def test_damaged_bytes_give_a_message_or_the_same_model(pool_model, path):
    original, randomizer, refused = pool_model.to_json().encode(), random.Random(0), 0
    for _ in range(300):
        start = randomizer.randrange(len(original))
        stop = start + randomizer.choice([0, 1, 1, 30, len(original)])
        path.write_bytes(
            original[:start] + randomizer.randbytes(randomizer.randrange(3)) + original[stop:]
        )
        try:
            assert_same(load_model(path), pool_model)
        except EventsimError:
            refused += 1
    assert refused > 200


def slots(table):
    for key, value in table.items():
        yield table, key
        if isinstance(value, dict):
            yield from slots(value)


def test_any_value_in_any_place_gives_a_message_or_a_model_that_runs(pool_model, path, database):
    short = from_array(open_recording(database / "a").read(0, 1800), 360, name="short")
    document, randomizer, ran = json.loads(pool_model.to_json()), random.Random(0), 0
    values = [None, True, 0, 1, -1, 1e300, float("nan"), 1 << 70, "x", [], [[]], {}, {"kind": []}]
    for table, key in list(slots(document)):
        before = table[key]
        for table[key] in randomizer.sample(values, 3):
            path.write_text(signed(document))
            try:
                model = load_model(path)
            except EventsimError:
                continue
            ran += len(classify(short, model).samples) > 0
        table[key] = before
    assert ran > 10
