"""The error for input that Icepoint refuses."""

__all__ = ["InputError"]


class InputError(ValueError):
    """Something that the user can put right. The message is one line naming file, place and cause."""
