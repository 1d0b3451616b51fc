from hdl.synthesis.memories import Memory, Supply, choose_styles


def memory(name, blocks, cells, *, fits_spram=False, fits_block=False):
    return Memory(name, blocks, cells, fits_spram, fits_block)


CROWD = [
    memory("weights", 6, 40_000),
    memory("buffer", 1, 7000, fits_spram=True),
    memory("wide", 2, 300),
    memory("table", 1, 200),
]


def test_spram_is_filled_first_and_then_what_frees_a_block_for_the_least_logic():
    assert choose_styles(CROWD, Supply(10, 4)) == {}
    assert choose_styles(CROWD, Supply(9, 4)) == {"buffer": "huge"}
    assert choose_styles(CROWD, Supply(7, 4)) == {"buffer": "huge", "wide": "logic"}
    assert choose_styles(CROWD, Supply(7, 0)) == {"wide": "logic", "table": "logic"}


def test_nothing_goes_into_logic_if_that_cannot_make_it_fit():
    assert choose_styles(CROWD, Supply(5, 4)) == {"buffer": "huge"}


def test_spare_blocks_go_to_the_largest_tables_that_are_worth_one():
    tables = [memory(f"of {cells}", 0, cells, fits_block=True) for cells in (5, 40, 90)]
    assert choose_styles(CROWD + tables, Supply(11, 4)) == {"of 90": "block"}
    assert choose_styles(CROWD + tables, Supply(30, 4)).keys() == {"of 90", "of 40"}
