"""The programs that only the checks need."""

import os
import shutil
import sysconfig

from eventsim.errors import EventsimError
from eventsim.installation import install_extra


def find_programs(*names: str) -> dict[str, str]:
    """An environment whose PATH has them, even if the virtual environment is not active."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    if missing := [name for name in names if not shutil.which(name, path=path)]:
        remedy = install_extra("check")
        if missing[0].startswith("yices"):
            remedy += ". On ARM, except under macOS, that has no Yices: put your own on PATH."
        raise EventsimError(f"This check needs {missing[0]}. {remedy}")
    return {**os.environ, "PATH": path}
