"""The error for input that Icepoint refuses."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

__all__ = ["InputError", "placed"]

_ENDLESS_WORD = re.compile(r"(?<!\S)(\S{200})\S{2,}(\S{100})")


class InputError(ValueError):
    """Something that the user can put right. The message is one line naming file, place and cause."""

    def __str__(self) -> str:
        """Stay one readable line, whatever a quoted key or name holds."""
        return _ENDLESS_WORD.sub(r"\1…\2", " ".join(super().__str__().splitlines()))


@contextmanager
def placed(place: object) -> Iterator[None]:
    """Put a file's name, a row or a key before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error
