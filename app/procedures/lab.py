"""The laboratory: who issues the certificate, what it may claim, and how it reports."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from budgets.fields import Ask, Record
from resources.language import N_, _

__all__ = ["Capability", "Lab"]


def _procedures(context: object) -> dict[str, str]:
    from app.procedures.catalogue import procedure_titles

    return {"": _("All procedures"), **procedure_titles()}


def _checked_pattern(pattern: str) -> str:
    fixed = re.sub(r"\{(year|yy|month)\}", "0", pattern.strip())
    if not re.fullmatch(r"[^#{}]{0,30}#{1,9}[^#{}]{0,30}", fixed) or not fixed.isprintable():
        raise ValueError(_("needs one run of # for the count, and may have {year}, {yy} and {month}: K-{year}-####"))
    return pattern.strip()


class Capability(Record):
    """One line of the accreditation: the least expanded uncertainty that the lab may state in a range (CMC)."""

    procedure: Annotated[str, Ask(N_("Procedure"), choices=_procedures)] = ""
    from_c: Annotated[float, Ask(N_("From"), "°C")] = 0.0
    to_c: Annotated[float, Ask(N_("To"), "°C")] = 100.0
    expanded_k: Annotated[float, Field(gt=0), Ask(N_("Least U"), "K", shown_in="mK")] = 0.05


class Lab(Record):
    """A job keeps a copy of this."""

    name: Annotated[str, Ask(N_("Name"))] = ""
    accreditation: Annotated[str, Ask(N_("Accreditation"), hint=N_("The body and the number, if any."))] = ""
    address: Annotated[str, Ask(N_("Address"), lines=3)] = ""
    contact: Annotated[str, Ask(N_("Contact"), lines=3)] = ""
    country: Annotated[
        str, Ask(N_("Country code"), hint=N_("Two letters, such as DE or GB. The digital certificate needs it."))
    ] = ""
    number_pattern: Annotated[
        str,
        AfterValidator(_checked_pattern),
        Ask(
            N_("Certificate numbers"),
            hint=N_("#### is the count. With {year}, {yy} or {month} in the pattern, each year or month starts at 1."),
        ),
    ] = "{year}-####"
    logo: str = ""
    """A PNG or JPEG picture in Base64."""
    wording: dict[str, str] = Field(default_factory=dict)
    """The lab's own texts for the certificate, by language and part: "de/introduction"."""
    template: str = ""
    """The lab's own Typst template for the certificate; without one, the shipped one is used."""
    report_as: Annotated[
        Literal["deviation", "correction"],
        Ask(
            N_("Results are stated as"),
            hint=N_("The deviation is reading minus reference. The correction has the other sign."),
            choices={"deviation": N_("Deviation"), "correction": N_("Correction")},
        ),
    ] = "deviation"
    hysteresis_half_width: Annotated[
        Literal["half", "whole"],
        Ask(
            N_("Half-width for hysteresis"),
            hint=N_("DKD-R 5-1 takes half the measured difference in A.3 and A.4, and all of it in A.1."),
            choices={"half": N_("Half the measured difference"), "whole": N_("The whole measured difference")},
        ),
    ] = "half"
    round_up: Annotated[bool, Ask(N_("Always round U up"), hint=N_("Else to the nearest of two digits."))] = False
    capabilities: Annotated[
        tuple[Capability, ...], Ask(N_("Accredited capability (CMC)"), hint=N_("U is never reported below this."))
    ] = ()

    def least_expanded_k(self, procedure: str, t_c: float) -> float | None:
        """Return the CMC at a nominal temperature, or None outside all ranges. Where two meet, the larger holds."""
        return max(
            (
                line.expanded_k
                for line in self.capabilities
                if line.procedure in ("", procedure)
                and min(line.from_c, line.to_c) <= t_c <= max(line.from_c, line.to_c)
            ),
            default=None,
        )
