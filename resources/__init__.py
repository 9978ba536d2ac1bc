"""Files that ship with Icepoint: templates, profiles, coefficients, icons and translations."""

from pathlib import Path

__all__ = ["resource_path"]


def resource_path(*parts: str) -> Path:
    """Return where a shipped file or folder lies."""
    return Path(__file__).parent.joinpath(*parts)
