import json
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from keraunic.cli import main

settings.register_profile("keraunic", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("keraunic")


def pytest_make_parametrize_id(val, argname):
    """Short names, and the same in every worker: a packed file's bytes hold the second when it was packed."""
    if isinstance(val, bytes):
        return argname
    return ascii(val[:40])[1:-1] if isinstance(val, str) else None


@pytest.fixture(scope="session")
def shared_data():
    """Other people's files, which are not part of the project."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("needs the third-party data sets in ../shared/data")
    return folder


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def keraunic(capsys):
    """Runs the command line in this process: `keraunic("site", "--lat", 4.6, ..., "--json").json`."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Outcome(ended.value.code or 0, *capsys.readouterr())

    return run
