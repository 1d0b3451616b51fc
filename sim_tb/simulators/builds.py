"""Running build tools, and the cache of what they make."""

import hashlib
import shutil
import subprocess
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock

from eventsim.errors import EventsimError
from eventsim.files import cache_folder

TIME_SCALE = "1ns/1ps"
_QUOTED_LINES = 12


@dataclass(frozen=True)
class Design:
    """What a simulator is to build."""

    sources: Sequence[Path]
    top: str
    defines: Mapping[str, int | str]
    build_args: Sequence[str]
    harness: bool

    def arguments(self) -> list[str]:
        """The arguments that Verilator and Icarus spell alike."""
        return [*self._options(), *(str(source.absolute()) for source in self.sources)]

    def fingerprint(self) -> list[object]:
        """All that decides the build. Where the sources lie does not."""
        return [self.top, self.harness, self._options(), *map(read_source, self.sources)]

    def _options(self) -> list[str]:
        defines = [f"-D{name}={value}" for name, value in sorted(self.defines.items())]
        return [*defines, *self.build_args]


def read_source(source: Path) -> tuple[str, bytes]:
    try:
        return source.name, source.read_bytes()
    except OSError as error:
        raise EventsimError(
            f"Cannot read {source}: {error.strerror}. Name a readable Verilog file."
        ) from error


def find_program(name: str, remedy: str) -> str:
    program = shutil.which(name)
    if program is None:
        raise EventsimError(f"{name} is not on PATH. {remedy}")
    return str(Path(program).absolute())


def run_tool(
    command: Sequence[str | Path],
    *,
    log: Path,
    failure: str,
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
) -> str:
    """Run a tool, add its output to `log` and return it. If the tool fails, say `failure`."""
    try:
        done = subprocess.run(
            command,
            cwd=cwd,
            env=env,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
    except OSError as error:
        raise EventsimError(
            f"Cannot start {command[0]}: {error.strerror}. Install it again."
        ) from error
    with log.open("a") as file:
        file.write(done.stdout)
    if done.returncode:
        raise EventsimError("\n".join([failure, *done.stdout.splitlines()[:_QUOTED_LINES]]))
    return done.stdout


def cached_build(kind: str, fingerprint: Sequence[object], build: Callable[[Path], None]) -> Path:
    """The folder that `build` filled for this fingerprint, now or in an earlier run.

    One process builds while the others wait, and the folder takes its name only when whole.
    """
    digest = hashlib.sha256(repr(list(fingerprint)).encode()).hexdigest()[:24]
    entry = cache_folder("builds").absolute() / f"{kind}-{digest}"
    if entry.is_dir():
        return entry
    scratch = entry.with_suffix(".partial")
    try:
        with FileLock(entry.with_suffix(".lock")):
            if not entry.is_dir():
                shutil.rmtree(scratch, ignore_errors=True)  # Left by a process that was killed.
                scratch.mkdir()
                try:
                    build(scratch)
                    scratch.rename(entry)
                finally:
                    shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise EventsimError(
            f"Cannot build in {entry.parent}: {error.strerror or error}. "
            "Set EVENTSIM_CACHE to a writable folder with free space."
        ) from error
    return entry
