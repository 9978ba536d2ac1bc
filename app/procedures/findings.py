"""What checks find, and what certificates note."""

from typing import Literal, NamedTuple

__all__ = ["Finding", "Note"]


class Finding(NamedTuple):
    """A verdict in one translated sentence.

    ``open``: something is still to do, and no certificate is issued until it is. ``stop``: nor does a run start.
    """

    level: Literal["good", "note", "warning", "open", "stop"]
    text: str
    device: str = ""
    """The uid of the one device that it is about."""

    @property
    def unfinished(self) -> bool:
        """Whether it keeps a certificate a draft."""
        return self.level in ("open", "stop")


class Note(NamedTuple):
    """One translated entry of a certificate: "Immersion depth", "120 mm"."""

    topic: str
    text: str
