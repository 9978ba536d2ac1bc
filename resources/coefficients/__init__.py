"""The published constants that ship with Icepoint."""

import json
from functools import cache
from typing import Any

from resources import resource_path

__all__ = ["published"]


@cache
def published(name: str) -> Any:
    """Return the content of one file of coefficients."""
    return json.loads(resource_path("coefficients", f"{name}.json").read_bytes())
