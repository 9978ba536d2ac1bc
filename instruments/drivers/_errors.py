"""What can go wrong with an instrument."""

__all__ = ["InstrumentError", "LinkError", "NoReplyError", "ReplyError"]


class InstrumentError(Exception):
    """An instrument did not do what it was told. The message is one line that names it."""


class LinkError(InstrumentError):
    """The link could not be opened, was dropped or stayed silent."""


class NoReplyError(LinkError):
    """The link is open, but the time-out has passed."""


class ReplyError(InstrumentError):
    """A reply came, but not the one that the profile expects."""
