import pytest

from components.background import jobs


@pytest.fixture
def in_background():
    """Slow jobs are computed where they are called, as inside a background run."""
    token = jobs._progress.set(lambda fraction, text: None)
    yield
    jobs._progress.reset(token)
