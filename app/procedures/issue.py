"""What a certificate is issued with: its own inputs, its number, and its files."""

import datetime
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from app.procedures.job import Inputs
from budgets.fields import Ask
from resources.language import N_, current_language

__all__ = ["CertificateFiles", "CertificateInputs", "Issue"]

_Language = Literal["en", "de", "de+en"]
_OWN_LANGUAGE: dict[str, _Language] = {"en": "en", "de": "de"}


class CertificateInputs(Inputs):
    """What the certificates of a job say beyond its order and its results."""

    key = "certificate"

    language: Annotated[
        _Language,
        Ask(N_("Language"), choices={"en": N_("English"), "de": N_("German"), "de+en": N_("German and English")}),
    ] = Field(default_factory=lambda: _OWN_LANGUAGE[current_language()])
    authorised_by: Annotated[
        str, Ask(N_("Authorised by"), hint=N_("Who releases the results (ISO/IEC 17025, 7.8.2.1)."))
    ] = ""
    recalibrate_by: Annotated[
        datetime.date | None,
        Ask(N_("Recalibrate by"), hint=N_("Only if the customer has asked for a date (ISO/IEC 17025, 7.8.4.3).")),
    ] = None
    remarks: Annotated[str, Ask(N_("Remarks"), hint=N_("They stand on each certificate of this job."), lines=3)] = ""

    @property
    def languages(self) -> list[str]:
        """The codes of the languages, the leading one first."""
        return self.language.split("+")


@dataclass(frozen=True)
class Issue:
    """The number and date of a certificate. An amendment names the number that it replaces, and why."""

    number: str
    issued_on: datetime.date
    replaces: str = ""
    reason: str = ""


@dataclass(frozen=True)
class CertificateFiles:
    """A certificate as PDF/A-3, and the digital certificate that is embedded in it."""

    pdf: bytes
    xml: bytes
