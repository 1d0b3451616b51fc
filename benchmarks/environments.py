"""Environments in the user's cache, for programs that eventsim is compared with."""

import subprocess
import venv
from pathlib import Path

from eventsim.files import cache_folder


def interpreter(name: str, wanted: Path, *bare: str) -> Path:
    """A Python that has the requirements `wanted`, which the first call installs.

    The packages `bare` come without their dependencies.
    """
    folder = cache_folder(name)
    program, installed = folder / "bin" / "python", folder / wanted.name
    contents = "\n".join([wanted.read_text(), *bare])
    if not (program.exists() and installed.exists() and installed.read_text() == contents):
        venv.create(folder, clear=True, symlinks=True, with_pip=True)
        install = [program, "-m", "pip", "install", "--quiet", "--no-compile"]
        subprocess.run([*install, "-r", wanted], check=True)
        if bare:
            subprocess.run([*install, "--no-deps", *bare], check=True)
        installed.write_text(contents)
    return program
