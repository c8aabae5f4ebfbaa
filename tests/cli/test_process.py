"""What only a real process shows: its imports, pipes and signals."""

import os
import random
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import attainable as at

PAPER = Path(__file__).parents[2] / "examples" / "data" / "paper.csv"
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
posix = pytest.mark.skipif(os.name != "posix", reason="signals and pipes")


def start(*arguments, flags=()):
    return subprocess.Popen([sys.executable, *flags, "-m", "attainable", *map(str, arguments)], **PIPES)


def test_a_report_loads_no_heavy_package():
    printed, imports = start("report", PAPER, "--total", 15, "--walk", flags=["-X", "importtime"]).communicate()
    assert b"24 of 42" in printed and b"numpy" in imports
    assert not [name for name in (b"ortools", b"pandas", b"matplotlib") if name in imports]


def test_standard_input_is_read_and_notes_go_to_standard_error():
    printed, notes = start("count", "-", "--total", 15).communicate(PAPER.read_bytes() + b"Total,9,19\n")
    assert printed.split() == [b"6"]
    assert notes.count(b"line 5 is left out") == 1


@posix
def test_a_closed_pipe_ends_a_listing_quietly(tmp_path):
    at.write(at.Problem(100, 0, [20] * 12), path := tmp_path / "many.json")
    with start("list", path) as process:
        assert process.stdout.readline().startswith(b"x0,x1")
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (0, b"")


@posix
def test_an_interrupt_stops_a_running_search(tmp_path):
    rng = random.Random(1)
    rows = [[rng.randrange(100) for _ in range(60)] for _ in range(7)]
    groups = [at.Group(range(60), total=sum(row) // 2, weights=row) for row in rows]
    at.write(at.Problem(None, 0, [1] * 60, groups=groups), path := tmp_path / "market_split.json")
    with start("bounds", path, "--time-limit", 100, flags=["-X", "importtime"]) as process:
        try:
            assert any(b"backend.solving" in line for line in process.stderr)
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(1)
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 130
            assert b"Traceback" not in process.stderr.read()
        finally:
            process.kill()
