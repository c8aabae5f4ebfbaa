import pytest

import attainable as at


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("csv") / "problem.csv"


@pytest.fixture
def read(path):
    def read_contents(contents, total=15, **options):
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        return at.read(path, total, **options)

    return read_contents
