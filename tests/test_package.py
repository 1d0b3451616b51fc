import json
import os
import subprocess
import sys
from pathlib import Path

from tests.needs import need_program

ROOT = Path(__file__).parents[1]


def test_the_wheel_does_the_main_job_in_an_empty_read_only_environment(tmp_path):
    need_program("g++")
    venv, pip = tmp_path / "venv", [sys.executable, "-m", "pip", "--quiet"]
    subprocess.run([*pip, "wheel", "--no-deps", "-w", tmp_path, ROOT], check=True)
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", venv], check=True)
    install = ["--python", venv / "bin" / "python", "install", "--no-compile"]
    pinned = ["-c", ROOT / "constraints.txt", *tmp_path.glob("*.whl")]
    subprocess.run([*pip, *install, *pinned], check=True)

    def installed():
        return {path: path.stat().st_mtime_ns for path in venv.rglob("*")}

    def eventsim(*arguments):
        # Root writes through any mode, so the files are compared as well.
        environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1", "PYTHONPATH": ""}
        command = [venv / "bin" / "eventsim", *arguments, "--json"]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
        assert done.stdout, done.stderr.decode()
        return done.returncode, json.loads(done.stdout)

    before = installed()
    subprocess.run(["chmod", "-R", "a-w", venv], check=True)
    try:
        status, summary = eventsim("run", "--beats", "30")
        assert (status, summary["verify"]["mismatches"]) == (0, 0)
        assert (tmp_path / "eventsim-out" / "synthetic-0" / "report.html").is_file()
        assert eventsim("classify", "synthetic")[1]["beats"] == summary["beats"]
        status, summary = eventsim("synth", "--board", "icebreaker", "-o", "fpga")
        assert (status, "[synth]" in summary["error"]) == (2, True)
        assert installed() == before
    finally:
        subprocess.run(["chmod", "-R", "u+w", venv], check=True)
