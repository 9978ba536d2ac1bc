"""Where the lab's own files are kept."""

import os
from pathlib import Path

import platformdirs

__all__ = ["data_folder"]


def data_folder(*parts: str) -> Path:
    """Return the data folder, or a place in it, without creating it. ``ICEPOINT_HOME`` moves it."""
    home = os.environ.get("ICEPOINT_HOME") or platformdirs.user_data_dir("Icepoint", appauthor=False)
    return Path(home).expanduser().joinpath(*parts)
