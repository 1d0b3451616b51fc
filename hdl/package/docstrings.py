"""What a component's docstring says of it and of its ports.

The docstring ends with "Ports:", and under that an entry "name, name: when they are valid" for each
group of ports. A name may hold a `*`. They are read from the source, which `python -OO` leaves.
"""

import ast
import re
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import NamedTuple

_HEADING = "\n\nPorts:\n"
_ENTRY = re.compile(r"^    (\S[^:]*): (.*(?:\n {8}.*)*)", re.MULTILINE)


class Docstring(NamedTuple):
    source: str
    description: str
    #: By the name or the pattern that the docstring gives.
    ports: dict[str, str]

    def of_port(self, name: str) -> str:
        """Empty if it is not described."""
        return next((text for key, text in self.ports.items() if fnmatchcase(name, key)), "")


@cache
def docstring_at(file: str, line: int) -> Docstring:
    """Of the class or function around `line`, after that of its module."""
    path = Path(file)
    tree = ast.parse(path.read_text(encoding="utf-8"))
    root = next(folder for folder in path.parents if not (folder / "__init__.py").exists())
    source = path.relative_to(root).as_posix()
    around = [node for node in tree.body if node.lineno <= line <= (node.end_lineno or 0)]
    if not (around and isinstance(node := around[0], ast.ClassDef | ast.FunctionDef)):
        return Docstring(source, ast.get_docstring(tree) or "", {})
    own = ast.get_docstring(node) or ""
    if not source.startswith("hdl/"):  # Amaranth's own docstrings run to pages.
        return Docstring(f"{node.name} in {source}", own.partition("\n\n")[0], {})
    paragraphs = filter(None, [ast.get_docstring(tree), own.partition(_HEADING)[0]])
    ports = _ports(node, tree) if isinstance(node, ast.ClassDef) else {}
    return Docstring(f"{node.name} in {source}", "\n\n".join(paragraphs), ports)


def _ports(node: ast.ClassDef, tree: ast.Module) -> dict[str, str]:
    """Its own, and those of its bases in the same module."""
    ports: dict[str, str] = {}
    bases = [ast.unparse(base) for base in node.bases]
    for other in tree.body:
        if isinstance(other, ast.ClassDef) and other.name in bases:
            ports |= _ports(other, tree)
    for names, text in _ENTRY.findall((ast.get_docstring(node) or "").partition(_HEADING)[2]):
        ports |= dict.fromkeys(names.split(", "), " ".join(text.split()))
    return ports
