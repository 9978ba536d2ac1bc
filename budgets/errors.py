"""The error for input that Icepoint refuses."""

import re

__all__ = ["InputError"]

_ENDLESS_WORD = re.compile(r"(?<!\S)(\S{200})\S{2,}(\S{100})")


class InputError(ValueError):
    """Something that the user can put right. The message is one line naming file, place and cause."""

    def __str__(self) -> str:
        """Stay one readable line, whatever a quoted key or name holds."""
        return _ENDLESS_WORD.sub(r"\1…\2", " ".join(super().__str__().splitlines()))
