import doctest
import importlib
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.needs import need_program

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
API = ROOT / "docs" / "api.md"


def test_the_api_examples_run(tmp_path, monkeypatch, icarus):
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testfile(str(API), module_relative=False, encoding="utf-8")
    assert (failed, tried > 20) == (0, True)


@pytest.mark.parametrize("package", ["eventsim", "hdl", "sim_tb"])
def test_every_public_name_exists_and_is_described(package):
    module = importlib.import_module(package)
    for name in module.__all__:
        assert getattr(module, name).__name__ == name
        assert re.search(rf"`({package}\.)?{name}\b", API.read_text(encoding="utf-8")), name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
            assert anchor in slugs, link


def test_stdp_finds_the_repeated_pattern():
    need_program("g++")
    example = ROOT / "examples" / "repeated_pattern.py"
    output = subprocess.check_output([sys.executable, example], text=True)
    before, after = (map(int, pair) for pair in re.findall(r"in (\d+) of.* (\d+) times", output))
    (_, noise_before), (found, noise_after) = before, after
    assert found >= 95
    assert noise_after < noise_before / 50
