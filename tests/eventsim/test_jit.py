"""The kernel cache, as separate runs of a small package see it."""

import os
import subprocess
import sys

KERNEL = """
from eventsim.jit import kernel
from steps import step

@kernel
def twice(x):
    return step(step(x))

print(twice(0), sum(twice.stats.cache_hits.values()), step(0))
"""
RULE = """
from eventsim.jit import rule

@rule
def step(x):
    return x + {}
"""


def test_the_cache_is_used_follows_a_rule_in_another_file_and_survives_damage(tmp_path):
    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", tmp_path / "main.py"]
        result, hits, plain = subprocess.check_output(command, env=environment).split()
        assert int(result) == 2 * int(plain)
        return int(result), int(hits)

    (tmp_path / "main.py").write_text(KERNEL)
    (tmp_path / "steps.py").write_text(RULE.format(1))
    assert run() == (2, 0)
    assert run() == (2, 1)
    (tmp_path / "steps.py").write_text(RULE.format(5))
    assert run() == (10, 0)
    indexes = list(tmp_path.glob("cache/**/*.nbi"))
    assert indexes
    for index in indexes:
        index.write_bytes(index.read_bytes()[:40])
    assert run() == (10, 0)
