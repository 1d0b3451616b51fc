"""Outputs that appear whole or not at all, and the user's cache."""

import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from platformdirs import user_cache_path

from eventsim.errors import EventsimError


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `target` if the block succeeds."""
    if target.is_dir():
        raise EventsimError(f"{target} is a folder. Name a file to write.")
    if target.exists() and not target.is_file():
        yield target  # A pipe or /dev/null must be written to, not replaced.
        return
    destination = target.resolve()
    scratch = destination.with_name(f".{secrets.token_hex(6)}{target.suffix}")
    try:
        destination.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(destination)
    except OSError as error:
        raise EventsimError(
            f"Cannot write {target}: {error.strerror or error}. "
            "Choose a writable place with free space."
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file in full before any takes its name."""
    with ExitStack() as stack:
        for target, content in contents.items():
            scratch = stack.enter_context(atomic_path(target))
            scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def cache_folder(name: str) -> Path:
    """A folder of the user's cache, which `EVENTSIM_CACHE` moves."""
    folder = Path(os.environ.get("EVENTSIM_CACHE") or user_cache_path("eventsim")) / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise EventsimError(
            f"Cannot make the cache folder {folder}: {error.strerror}. "
            "Set EVENTSIM_CACHE to a writable folder."
        ) from error
    return folder
