"""Reads what a DCC says of a thermometer, for the register."""

import datetime
from dataclasses import dataclass, replace
from pathlib import Path

from app.procedures.equipment import ReferenceThermometer
from app.reports.dcc._curve import read_curve
from app.reports.dcc._parse import Element, parse_dcc, refers_to, text_at
from app.reports.dcc._points import CertifiedPoint, read_points
from budgets.errors import InputError, placed
from budgets.numbers import format_number
from budgets.sensors import AnySensor
from resources.language import _

__all__ = ["CertifiedPoint", "ThermometerCertificate", "read_dcc"]


@dataclass(frozen=True)
class ThermometerCertificate:
    """A thermometer's calibration. The warnings say what a person must look at before it is used."""

    number: str
    laboratory: str
    calibrated_on: datetime.date
    due_on: datetime.date | None
    name: str
    maker: str
    model: str
    serial: str
    points: tuple[CertifiedPoint, ...]
    sensor: AnySensor | None
    """The curve, where the certificate has Callendar-Van Dusen or ITS-90 coefficients."""
    warnings: tuple[str, ...] = ()

    def applied_to(self, thermometer: ReferenceThermometer) -> ReferenceThermometer:
        """Return a thermometer with this calibration, and the U and k of the least certain point.

        An identity that it has already is kept. The certificate of another serial number is refused.
        """
        if thermometer.serial and self.serial and thermometer.serial.strip().casefold() != self.serial.casefold():
            text = _("The certificate is for serial number {certified}, not {own}")
            raise InputError(text.format(certified=self.serial, own=thermometer.serial))
        identity = {
            key: getattr(thermometer, key) or getattr(self, key) for key in ("name", "maker", "model", "serial")
        }
        stated = [(point.expanded_k / point.k, point.expanded_k, point.k) for point in self.points if point.expanded_k]
        _u, expanded_k, k = max(stated, default=(0.0, None, 2.0))
        return thermometer.changed(
            **identity,
            certificate=self.number,
            calibrated_by=self.laboratory,
            calibrated_on=self.calibrated_on,
            due_on=self.due_on,
            sensor=self.sensor or thermometer.sensor,
            expanded_k=expanded_k,
            k=k,
        )


def read_dcc(path: Path) -> ThermometerCertificate:
    """Read a digital certificate of version 3. Entities and references to other files are never resolved."""
    root = parse_dcc(path)
    with placed(path):
        certificate = _certificate(root)
    return replace(certificate, warnings=tuple(_warnings(root, certificate)))


def _certificate(root: Element) -> ThermometerCertificate:
    items = root.findall("administrativeData/items/item")
    number = text_at(root, "administrativeData/coreData/uniqueIdentifier")
    calibrated_on = _day(root, "administrativeData/coreData/endPerformanceDate")
    if not (items and number and calibrated_on):
        raise InputError(_("the item, the certificate's number or the date of calibration is missing"))
    points = read_points(root)
    sensor = read_curve(root, [point.reference_c for point in points])
    if not (points or sensor):
        raise InputError(_("it has neither a table with reference temperatures nor the coefficients of a curve"))
    if sensor:
        points = read_points(root, sensor)
    item = items[0]
    serials = [
        each for each in item.iterfind("identifications/identification") if text_at(each, "issuer") == "manufacturer"
    ]
    due = [each for each in root.iter("statement") if refers_to(each, "recalibration")]
    return ThermometerCertificate(
        number=number,
        laboratory=text_at(root, "administrativeData/calibrationLaboratory/contact/name"),
        calibrated_on=calibrated_on,
        due_on=_day(due[0], "date") if due else None,
        name=text_at(item, "name"),
        maker=text_at(item, "manufacturer/name"),
        model=text_at(item, "model"),
        serial=text_at(serials[0], "value") if serials else "",
        points=tuple(points),
        sensor=sensor,
    )


def _day(parent: Element, path: str) -> datetime.date | None:
    text = text_at(parent, path)
    try:
        return datetime.date.fromisoformat(text[:10]) if text else None
    except ValueError:
        message = _("{element}: {text} is not a date such as 2026-03-31")
        raise InputError(message.format(element=path.rpartition("/")[2], text=repr(text[:40]))) from None


def _warnings(root: Element, certificate: ThermometerCertificate) -> list[str]:
    found, points = [], certificate.points
    if any(refers_to(each, "notValid") for each in root.iter("statement")):
        found.append(_("This is a draft or a simulation, not a valid certificate."))
    if len(root.findall("administrativeData/items/item")) > 1:
        found.append(_("The certificate names several items. The first is taken."))
    if len({point.series for point in points}) > 1:
        found.append(_("The certificate has several tables of results. The largest uncertainty of all is taken."))
    if not points or any(point.expanded_k is None for point in points):
        found.append(_("An uncertainty in kelvin could not be found for every point. Check U against the certificate."))
    if certificate.sensor is None:
        found.append(
            _("The certificate has no coefficients that Icepoint knows. Enter the curve, or fit it to the points.")
        )
        if largest_k := max((abs(point.deviation_k or 0) for point in points), default=0):
            text = _("Its deviations of up to {deviation} K are not corrected until then.")
            found.append(text.format(deviation=format_number(largest_k, digits=2)))
    elif (miss_k := _largest_miss_k(certificate.sensor, points)) is not None:
        text = _("The curve misses a point of the certificate by {miss} K, which is more than its U.")
        found.append(text.format(miss=format_number(miss_k, digits=2)))
    return found


def _largest_miss_k(sensor: AnySensor, points: tuple[CertifiedPoint, ...]) -> float | None:
    misses_k = [
        (abs(float(sensor.temperature_c_or_nan(point.reading)) - point.reference_c), point.expanded_k)
        for point in points
        if point.unit == sensor.unit and point.reading is not None and point.expanded_k
    ]
    return max((miss_k for miss_k, expanded_k in misses_k if not miss_k <= expanded_k), default=None)
