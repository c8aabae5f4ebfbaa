"""Long calls show one line to whoever is watching."""

import io
import logging
import sys

import pytest

from attainable.structure import progress
from attainable.structure.effort import Effort

LINE = "question: 0 s, 3 of 8 ends proved"


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


@progress.shown
def inner():
    progress.status(lambda: "3 of 8 ends proved")
    Effort().check()


@progress.shown
def question():
    inner()


@pytest.fixture
def written(monkeypatch):
    def ask(stream, quiet=0):
        monkeypatch.setattr(progress, "_QUIET_SECONDS", quiet)
        monkeypatch.setattr(sys, "stderr", stream)
        question()
        return stream.getvalue()

    monkeypatch.delenv("ATTAINABLE_PROGRESS", raising=False)
    return ask


@pytest.mark.parametrize("stream", [Terminal, Notebook])
def test_the_line_is_drawn_and_then_erased(stream, written):
    assert written(stream()) == f"\r{LINE}\r{' ' * len(LINE)}\r"


def test_a_pipe_and_a_short_call_get_nothing(written):
    assert written(io.StringIO()) == written(Terminal(), quiet=1000) == ""


def test_the_environment_switches_it_off(written, monkeypatch):
    monkeypatch.setenv("ATTAINABLE_PROGRESS", "0")
    assert written(Terminal()) == ""


@pytest.mark.parametrize(("level", "records"), [(logging.INFO, [LINE]), (logging.WARNING, [])])
def test_a_level_on_the_logger_redirects_or_silences_it(level, records, written, caplog):
    with caplog.at_level(level, "attainable.progress"):
        assert written(Terminal()) == ""
    assert caplog.messages == records
