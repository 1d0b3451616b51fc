"""Block RAM may give anything for an address that is being written. Simulators are kinder."""

import re

_MARK = "(* no_rw_check"
_MEMORY = re.compile(
    re.escape(_MARK) + r"(?s:.*?)"
    r"    if \((?P<writes>.*)\)\n +(?P<name>\\\S+ |\w+)"
    r"\[(?P<written>.*?)\](?:\[\d+:\d+\])? <= .*;\n"
    # A memory that is written a byte at a time has a second enable.
    r"(?:    if \((?P<also>.*)\)\n)?"
    r"(?s:.*?) <= (?P<word>(?P=name)\[(?P<read>.*)\]);\n"
)


def with_collision_faults(verilog: str) -> str:
    """Each memory that lets Yosys ignore such collisions gives the wrong word in one."""

    def spoil(memory: re.Match[str]) -> str:
        parts = memory.groupdict("0")
        collides = "(({writes}) || ({also})) && ({written}) == ({read})".format_map(parts)
        before = verilog[memory.start() : memory.start("word")]
        return f"{before}{collides} ? ~{memory['word']} : {memory['word']};\n"

    harsh, spoilt = _MEMORY.subn(spoil, verilog)
    assert spoilt == verilog.count(_MARK), "Yosys writes its memories in some new way"
    return harsh
