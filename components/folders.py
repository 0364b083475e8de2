"""Where the files that ship with the code are."""

from pathlib import Path


def shipped(name: str) -> Path:
    """A folder that is inside the package when installed from a wheel, and beside it otherwise."""
    here = Path(__file__).parent
    return here / name if (here / name).is_dir() else here.parent / name
