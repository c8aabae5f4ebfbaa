import shlex
import shutil
from pathlib import Path

import pytest

from attainable.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parents[2] / "examples" / "data", tmp_path / "examples" / "data")
    monkeypatch.chdir(tmp_path)

    def run_command(line, code=0):
        """Return standard output, or standard error if the command is to fail."""
        returned = main(shlex.split(line))
        printed = capsys.readouterr()
        assert returned == code, printed.err
        return printed.err if code else printed.out

    return run_command
