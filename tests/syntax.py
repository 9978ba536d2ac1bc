"""The project's source as a syntax tree."""

import ast
import gc


def parsed(source):
    """Python 3.11 counts the depth for all threads together, and fails if another parses during a collection."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        return ast.parse(source)
    finally:
        if was_enabled:
            gc.enable()
