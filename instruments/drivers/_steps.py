"""The parts that profiles are made of: commands, patterns, steps and lists of channels."""

import re
from collections.abc import Iterable, Mapping
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from budgets.fields import Record
from instruments.drivers._replies import LONGEST_FIELD
from resources.language import N_, _

__all__ = ["Channels", "Command", "Pattern", "Reply", "Step", "Steps", "advice_text", "allow_blanks", "filled"]

_BLANK = re.compile(r"<(\w+)>")
_MOST_CHANNELS = 1000
_ADVICE = {
    "celsius": N_("Set the instrument to °C on its panel."),
    "channels": N_("Switch the channels on and set them up on the panel."),
    "computer": N_("On a serial link, set REMOTE I/F to “comp” on the panel."),
    "cut-out": N_("The cut-out has tripped. Find the cause and reset it on the panel."),
    "function": N_("The instrument is set to another function."),
    "meter": N_("The internal multimeter must be fitted and switched on."),
    "pairing": N_("Icepoint takes it that a 4-wire channel n also uses n + 10. Check this in the card's manual."),
    "quiet": N_("Switch echo and periodic printing off on the panel."),
    "remote": N_("Choose remote control on the panel, and clear any alarm."),
    "scale": N_("Check voltage and current readings against the display once: their unit is not confirmed."),
    "scpi": N_("Set the command set to SCPI on the panel and restart the instrument."),
    "standby": N_("The output is off. Check the connections for an overload."),
}


def advice_text(advice: str) -> str:
    """Return the sentence that a profile names by its key, or a lab's own sentence."""
    return _(_ADVICE[advice]) if advice in _ADVICE else " ".join(advice.split())


def filled(command: str, values: Mapping[str, str]) -> str:
    """Put values in a command's ``<blanks>``."""
    return _BLANK.sub(lambda blank: values[blank[1]], command) if "<" in command else command


def allow_blanks(names: Iterable[str], *parts: "Iterable[Step | str | None]") -> None:
    """Refuse a command with a blank that nothing fills."""
    for command in (item.send if isinstance(item, Step) else item for part in parts for item in part if item):
        for name in set(_BLANK.findall(command)).difference(names):
            raise ValueError(_("<{blank}> has no value in “{command}”").format(blank=name, command=command))


def _command(text: str) -> str:
    if not (text.strip() and text.isascii() and text.isprintable()):
        raise ValueError(_("must be one line of ASCII characters"))
    return text


def _pattern(text: str) -> str:
    try:
        re.compile(text)
    except (re.error, OverflowError, RecursionError) as error:
        raise ValueError(_("is not a regular expression: {cause}").format(cause=error)) from error
    return text


def _reply(text: str) -> str:
    parts = set(re.compile(text).groupindex)
    if "value" not in parts or parts - {"value", "unit", "channel", "new", "stamp"}:
        raise ValueError(_("needs the group (?P<value>…), and may have unit, channel, new and stamp"))
    return text


def _channels(entries: object) -> object:
    """Spell out spans such as "101-120"."""
    if not isinstance(entries, list | tuple):
        return entries
    names: list[str] = []
    for entry in map(str, entries):
        if span := re.fullmatch(r"([0-9]{1,4})-([0-9]{1,4})", entry):
            names += [str(number).zfill(len(span[1])) for number in range(int(span[1]), int(span[2]) + 1)]
        elif re.fullmatch(r"[0-9]{1,4}|[A-Za-z][0-9A-Za-z]{0,7}", entry):
            names.append(entry)
        else:
            raise ValueError(_("a channel is a number, a short name or a span such as “101-120”"))
        if len(names) > _MOST_CHANNELS:
            raise ValueError(_("may have at most {max_length} entries").format(max_length=_MOST_CHANNELS))
    return names


Command = Annotated[str, AfterValidator(_command)]
Pattern = Annotated[str, AfterValidator(_pattern)]
Reply = Annotated[Pattern, AfterValidator(_reply)]
Channels = Annotated[tuple[str, ...], BeforeValidator(_channels)]


class Step(Record):
    """One command. With ``expect`` it is a question, and the reply must contain that pattern."""

    send: Command
    expect: Pattern | None = None
    advice: str = ""
    """What to tell the user about another reply."""
    wait_s: float = Field(0, ge=0, le=60)
    """A pause after a command, or for a question the time that its reply may take beyond the time-out."""
    serial_only: bool = False

    def accepts(self, reply: str) -> bool:
        """Whether this is the expected reply."""
        return len(reply) <= LONGEST_FIELD and re.search(self.expect or "", reply) is not None


Steps = tuple[Annotated[Step, BeforeValidator(lambda step: {"send": step} if isinstance(step, str) else step)], ...]
