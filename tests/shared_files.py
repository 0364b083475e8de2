"""Publishers' files, which the project may not redistribute. Tests on them run where present."""

import os
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("SRL_TEST_FILES", Path(__file__).parents[2] / "shared" / "data"))
ABSENT = "the publishers' rate files are not distributed with the project (set SRL_TEST_FILES)"


def publisher_file(name):
    """The path of a file such as 'files/us_gs10_fred.csv'; skips the test without it."""
    path = FOLDER / name
    if not path.exists():
        pytest.skip(ABSENT)
    return path
