"""Finds a platinum thermometer's coefficients in a DCC, by their labels."""

import re
from collections.abc import Sequence

from app.reports.dcc._parse import Element, refers_to, text_at, values_of
from app.reports.dcc._points import stated_in
from budgets.errors import InputError
from budgets.sensors import AnySensor, CallendarVanDusen, Its90
from resources.language import _

__all__ = ["read_curve"]

_DEVIATION_COEFFICIENT = re.compile(r"([a-d]|c[1-5](?=_))_?(1[01]|[1-9])")


def read_curve(root: Element, points_c: Sequence[float]) -> AnySensor | None:
    """Return the curve over the range that the certificate states, or else over that of its points."""
    labelled = _coefficients(root)
    values = {label.replace("_", ""): value for label, value in labelled.items()}
    span = {"calibrated_from_c": min(points_c, default=None), "calibrated_to_c": max(points_c, default=None)}
    quantities = root.findall("administrativeData/statements/statement/data/quantity")
    for key, meaning in zip(list(span), ("validityRangeMin", "validityRangeMax"), strict=True):
        if (stated := stated_in(quantities, meaning, "°C")) and stated.values:
            span[key] = stated.values[0]
    subranges: dict[int, dict[str, float]] = {}
    for label, value in labelled.items():
        if match := _DEVIATION_COEFFICIENT.fullmatch(label):
            subranges.setdefault(int(match[2]), {})[match[1]] = value
    try:
        if values.keys() >= {"r0", "a", "b"}:
            return CallendarVanDusen.checked({key: values.get(key) for key in ("r0", "a", "b", "c")} | span)
        if "rtpw" in values and subranges:
            parts = [{"number": number, **coefficients} for number, coefficients in subranges.items()]
            return Its90.checked({"r_tpw": values["rtpw"], "subrange": parts, **span})
    except InputError as error:
        raise InputError(_("coefficients: {cause}").format(cause=error)) from error
    return None


def _coefficients(root: Element) -> dict[str, float]:
    found: dict[str, float] = {}
    results = (result for result in root.iter("result") if refers_to(result, "coefficients"))
    for quantity in (quantity for result in results for quantity in result.iter("quantity")):
        label = (
            text_at(quantity, ".//label") or text_at(quantity, "description/formula/latex") or text_at(quantity, "name")
        )
        label = re.sub(r"[\s{}]", "", label).lower().replace("₀", "0")
        forms = [form for form in values_of(quantity) if len(form.values) == 1]
        if label.startswith("r"):
            forms = [form for form in forms if form.unit == "Ω"]
        if label and forms and found.setdefault(label, forms[0].values[0]) != forms[0].values[0]:
            raise InputError(_("it has several sets of coefficients; enter the right one by hand"))
    return found
