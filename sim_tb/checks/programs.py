"""The programs that only the checks need."""

import os
import shutil
import sysconfig

from eventsim.errors import EventsimError


def find_programs(*names: str) -> dict[str, str]:
    """An environment whose PATH has them, even if the virtual environment is not active."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    if missing := [name for name in names if not shutil.which(name, path=path)]:
        raise EventsimError(
            f"This check needs {missing[0]}. Install it with: pip install 'ecg-eventsim[check]'"
        )
    return {**os.environ, "PATH": path}
