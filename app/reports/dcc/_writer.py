"""Writes a certificate as DCC 3.3.0, with the reference types of PTB's good practice for temperature."""

import datetime
import xml.etree.ElementTree as ET
from collections.abc import Iterator, Sequence
from decimal import Decimal

from app import __version__
from app.procedures.equipment import Equipment, Thermostat
from app.procedures.findings import Note
from app.procedures.items import Item
from app.reports._content import Content, traceability
from app.reports.dcc._results import STATUS, curve_result, quantity, table_result
from app.reports.dcc._xml import Element, merge, node, optional, plain, worded
from app.reports.letterhead import country_code, lab_text
from budgets.conformity import overall
from budgets.exhibits import Table
from resources.language import _, using_language

__all__ = ["dcc_bytes"]

_ROOT = {
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xmlns:dcc": "https://ptb.de/dcc",
    "xmlns:si": "https://ptb.de/si",
    "xsi:schemaLocation": "https://ptb.de/dcc https://ptb.de/dcc/v3.3.0/dcc.xsd",
    "schemaVersion": "3.3.0",
}
_UNKNOWN_COUNTRY = "ZZ"
_NOTHING = "–"


def dcc_bytes(contents: dict[str, Content]) -> bytes:
    """Return the XML of one certificate, given its content in each language, the leading one first."""
    trees = []
    for language, content in contents.items():
        with using_language(language):
            administration = _administration(content, list(contents))
            trees.append(node("digitalCalibrationCertificate", administration, _measurements(content)))
    root = trees[0]
    for other in trees[1:]:
        merge(root, other)
    root.attrib.update(_ROOT)
    ET.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ET.tostring(root, encoding="unicode")}\n'.encode()


def _administration(content: Content, languages: Sequence[str]) -> Element:
    lab, order, device = content.data.job.lab, content.data.job.order, content.device
    item = node(
        "item",
        worded("name", device.description or device.label),
        worded("description", content.condition) if content.condition else None,
        _identity(device, device.customer_id),
    )
    contact = node("contact", _contact(lab.name, f"{lab.address}\n{lab.contact}"))
    people = [
        node("respPerson", node("person", plain("name", name)), worded("description", role), node("mainSigner", signs))
        for name, role, signs in (
            (content.inputs.authorised_by, _("Authorised by"), "true"),
            (order.technician, _("Measured by"), "false"),
        )
    ]
    return node(
        "administrativeData",
        node("dccSoftware", node("software", plain("name", "Icepoint"), node("release", __version__))),
        _core(content, languages),
        node("items", item),
        node("calibrationLaboratory", optional("calibrationLaboratoryCode", lab.accreditation), contact),
        node("respPersons", people),
        node("customer", _contact(order.customer, order.customer_address)),
        node("statements", _statements(content)),
    )


def _core(content: Content, languages: Sequence[str]) -> Element:
    order, issue = content.data.job.order, content.issue
    first, last = content.period or (datetime.date.today(),) * 2
    draft = "SIMULATED-DRAFT" if content.data.simulated else "DRAFT"
    order_number = _identification("calibrationLaboratory", order.number, _("Order number"))
    replaced = optional("replacedUniqueIdentifier", issue.replaces if issue else "")
    return node(
        "coreData",
        node("countryCodeISO3166_1", country_code(content.data.job.lab) or _UNKNOWN_COUNTRY),
        (node("usedLangCodeISO639_1", language) for language in languages),
        node("mandatoryLangCodeISO639_1", languages[0]),
        node("uniqueIdentifier", issue.number if issue else draft),
        None if order_number is None else node("identifications", order_number),
        optional("receiptDate", str(order.received_on or "")),
        node("beginPerformanceDate", str(first)),
        node("endPerformanceDate", str(last)),
        node("performanceLocation", "other" if order.place.strip() else "laboratory"),
        optional("issueDate", str(issue.issued_on) if issue else ""),
        None if replaced is None else node("reportAmendedSubstituted", node("typeOfChange", "substituted"), replaced),
    )


def _contact(name: str, address: str) -> list[Element]:
    return [plain("name", name), node("location", plain("further", address))]


def _identity(item: Item, customer_id: str = "") -> list[Element | None]:
    known = [
        _identification("manufacturer", item.serial, _("Serial number")),
        _identification("customer", customer_id, _("Customer's number")),
        _identification("calibrationLaboratory", item.name, _("Designation")),
    ]
    if all(each is None for each in known):
        known = [_identification("other", _NOTHING, _("Designation"))]
    maker = node("manufacturer", plain("name", item.maker)) if item.maker.strip() else None
    return [maker, optional("model", item.model), node("identifications", known)]


def _identification(issuer: str, value: str, name: str) -> Element | None:
    if (text := optional("value", value)) is None:
        return None
    return node("identification", node("issuer", issuer), text, worded("name", name))


def _statements(content: Content) -> Iterator[Element]:
    job, calibration = content.data.job, content.calibration
    if content.notices:
        topic = " · ".join(content.marks) or _("Amendment")
        ref = "icepoint_notValid" if content.marks else ""
        yield _statement(Note(topic, "\n".join([*content.notices, *content.missing])), ref=ref)
    yield node("statement", worded("declaration", lab_text(job.lab, "introduction")))
    yield _statement(Note(_("Traceability"), lab_text(job.lab, "traceability")))
    if job.order.place.strip():
        yield _statement(Note(_("Place of calibration"), job.order.place))
    yield from map(_statement, (*calibration.statements, *content.closing))
    if curve := calibration.curve:
        names = (
            (_("Lowest temperature"), "basic_validityRangeMin"),
            (_("Highest temperature"), "basic_validityRangeMax"),
        )
        ends = (
            quantity(name, Decimal(f"{t_c:z.3f}"), "°C", ref)
            for (name, ref), t_c in zip(names, curve.range_c, strict=True)
        )
        text = worded("declaration", _("The range in which the curve holds."))
        yield node("statement", text, node("data", ends), ref="basic_validityRange")
    outcome = overall(point.assessment for point in calibration.points if point.assessment)
    if outcome in STATUS and len({point.series for point in calibration.points}) == 1:
        text = worded("declaration", _("The worst verdict among the points that were assessed."))
        yield node("statement", text, node("conformity", STATUS[outcome]), ref="basic_conformity")
    if note := content.recalibration:
        yield _statement(note, node("date", str(content.inputs.recalibrate_by)), ref="basic_recalibration")


def _statement(note: Note, *details: Element, ref: str = "") -> Element:
    return node("statement", worded("name", note.topic), worded("declaration", note.text), *details, ref=ref)


def _measurements(content: Content) -> Element:
    calibration = content.calibration
    tables = [each for each in calibration.results if isinstance(each, Table) and each.rows]
    results = [table_result(table, calibration, number) for number, table in enumerate(tables, 1)]
    if not results:
        results = [node("result", worded("name", _("Results")), node("data", worded("text", _NOTHING)))]
    methods = [_method(note) for note in content.method]
    methods[0].append(node("norm", _(content.data.procedure.method)))
    if content.uncertainty.text:
        methods.append(_method(content.uncertainty, node("norm", "JCGM 100:2008"), ref="basic_uncertainty"))
    conditions = [*_ambient(content), *map(_condition, calibration.conditions)]
    result = node(
        "measurementResult",
        worded("name", _("Results")),
        node("usedMethods", methods),
        node("measuringEquipments", map(_equipment, content.equipment)) if content.equipment else None,
        node("influenceConditions", conditions) if conditions else None,
        node("results", results, curve_result(calibration.curve)),
    )
    return node("measurementResults", result)


def _method(note: Note, *details: Element, ref: str = "") -> Element:
    return node("usedMethod", worded("name", note.topic), worded("description", note.text), *details, ref=ref)


def _equipment(item: Equipment) -> Element:
    certificate = None
    if (number := optional("referralID", item.certificate)) is not None:
        on_paper = (node("procedure", "analogue"), node("value", "analogue"))
        certificate = node("certificate", plain("referral", item.calibrated_by), number, on_paper)
    return node(
        "measuringEquipment",
        worded("name", _(item.title)),
        worded("description", traceability(item) or _NOTHING),
        certificate,
        _identity(item),
        ref="" if isinstance(item, Thermostat) else "basic_normalUsed",
    )


def _ambient(content: Content) -> Iterator[Element]:
    order = content.data.job.order
    figures = (
        ("basic_temperature", order.ambient_c, order.ambient_swing_k, "°C", 0),
        ("basic_humidityRelative", order.humidity_percent, order.humidity_swing_percent, "", -2),
    )
    for note, (ref, value, swing, unit, power) in zip(content.ambient, figures, strict=True):
        if value is not None:
            ends = (
                quantity(name, Decimal(f"{value + sign * (swing or 0):.12g}").scaleb(power), unit, ref + end)
                for name, end, sign in ((_("Lowest"), "Min", -1), (_("Highest"), "Max", 1))
            )
            yield node("influenceCondition", worded("name", note.topic), node("data", ends), ref=ref)


def _condition(note: Note) -> Element:
    return node("influenceCondition", worded("name", note.topic), node("data", worded("text", note.text)))
