import datetime
import io
import re
from decimal import Decimal

import pytest
from lxml import etree
from pypdf import PdfReader

from app.procedures.catalogue import demo_titles
from app.procedures.equipment import ReferenceThermometer
from app.procedures.evaluation import calibration_of
from app.procedures.issue import Issue
from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.results import Calibration
from app.reports.certificate import render_certificate
from app.reports.dcc import read_dcc
from budgets.conformity import Specification
from budgets.errors import InputError
from budgets.exhibits import Column, Table
from budgets.sensors import CallendarVanDusen, Its90
from tests.app.reports.samples import demo, edited, point, real, reporting, text, with_points

NAMES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
RESISTANCE, TYPICAL = "dcc_gp_temperatur_resistance_v12.xml", "dcc_gp_temperature_typical_v12.xml"
ISSUE = Issue("2031-0043", datetime.date(2031, 5, 6), "2031-0042", "Wrong customer")


@pytest.fixture(scope="module")
def valid(shared):
    """Render a certificate, validate its XML, and return its files and a function for XPath."""
    schema = etree.XMLSchema(etree.parse(shared / "reference/dcc/schema/dcc/v3.3.0.xsd"))

    def render(data, issue=None):
        files = render_certificate(data, data.job.devices[0], issue)
        root = etree.fromstring(files.xml)
        schema.assertValid(root)
        return files, lambda path: root.xpath(path, namespaces=NAMES)

    return render


@pytest.fixture
def example(shared, tmp_path):
    """One of PTB's examples, with texts replaced."""

    def write(name, *changes, encoding="utf-8"):
        content = (shared / "reference/dcc/examples" / name).read_text(encoding="utf-8")
        for old, new in changes:
            assert old in content
            content = content.replace(old, new)
        (tmp_path / name).write_bytes(content.encode(encoding, "xmlcharrefreplace"))
        return tmp_path / name

    return write


def read_back(data, tmp_path, issue=None):
    (tmp_path / "own.xml").write_bytes(render_certificate(data, data.job.devices[0], issue).xml)
    return read_dcc(tmp_path / "own.xml")


@pytest.mark.parametrize("name", demo_titles())
def test_each_demo_validates_in_both_languages_and_carries_the_pdfs_figures(valid, name):
    data = edited(demo(name), language="de+en")
    files, find = valid(data)
    assert PdfReader(io.BytesIO(files.pdf)).attachments["certificate.xml"] == [files.xml]
    assert find("//dcc:uniqueIdentifier/text()") == ["SIMULATED-DRAFT"]
    assert len(find("//dcc:content[@lang='de']")) == len(find("//dcc:content[@lang='en']"))
    printed = set(text(files.pdf).split())
    tables = [each for each in calibration_of(data, data.job.devices[0]).results if isinstance(each, Table)]
    for number, table in enumerate(tables, 1):
        lists = find(f"//dcc:list[@refType='gp_table{number}']/dcc:quantity//text()")
        stated = [each.split() for each in lists]
        for column in zip(*table.rows, strict=True):
            figures = [f"{cell:f}" for cell in column if isinstance(cell, Decimal)]
            assert set(figures) <= printed
            assert figures in stated or len(figures) < len(column)
    numbers = {float(word) for word in printed if re.fullmatch(r"-?\d+\.\d+(E-\d+)?", word)}
    assert {float(each) for each in find("//*[@refType='gp_coefficients']//si:value/text()")} <= numbers
    if any(column.role == "k" for table in tables for column in table.columns):
        assert find("//si:expandedUncXMLList")


def test_points_are_stated_as_in_the_good_practice_example(valid):
    """Its first two points, against limits of ±0.12 K."""
    limits = Specification(lower_k=-0.12, upper_k=0.12, rule="four-outcome")
    rows = ((33.098, 0.052), (99.971, 0.089))
    _files, find = valid(with_points(demo(), lambda data: [point(data, *row, specification=limits) for row in rows]))
    reference = find("//*[@refType='basic_referenceValue']/si:hybrid//text()[normalize-space()]")
    assert reference == ["306.248 373.121", r"\kelvin", "33.098 99.971", r"\degreecelsius"]
    error = find("//*[@refType='basic_measurementError']/si:realListXMLList//text()[normalize-space()]")
    assert error == ["0.052 0.089", r"\kelvin", "0.061 0.061", "2.00 2.00", "0.95 0.95", "normal normal"]
    assert find("//dcc:conformityXMLList/text()") == ["pass conditionalPass"]
    assert find("//dcc:statement/dcc:conformity/text()") == ["conditionalPass"]
    assert find("//*[@refType='basic_temperatureMin']//si:value/text()") == ["295.15", "22"]
    assert find("//*[@refType='basic_humidityRelativeMax']//si:value/text()") == ["0.55"]


def test_a_correction_is_no_measurement_error_and_has_mirrored_limits(valid, tmp_path):
    limits = Specification(lower_k=-0.1, upper_k=0.5)
    data = with_points(demo(), lambda data: [point(data, 100, 0.25, specification=limits)])
    data = edited(data, lab={"report_as": "correction"})
    _files, find = valid(data)
    assert not find("//*[@refType='basic_measurementError']")
    assert find("//*[@refType='icepoint_correction']/*/si:valueXMLList/text()") == ["-0.250"]
    assert [float(each) for each in find("//dcc:metaData//si:valueXMLList/text()")] == [-0.5, 0.1]
    assert read_back(data, tmp_path).points[0].deviation_k == 0.25


def test_a_row_never_gets_the_limits_of_another_series_with_the_same_figures(valid):
    def points(data):
        return [point(data, 100, 0, series=f"{k}", specification=Specification(upper_k=k)) for k in (1, 2)]

    _files, find = valid(with_points(demo(), points))
    assert not find("//*[@refType='basic_toleranceLimitUpper']")
    assert find("//si:uncertaintyXMLList/text()") == ["0.061 0.061"]


def test_a_point_outside_its_class_does_not_pass(valid):
    limits = Specification(tolerance="A-film")
    _files, find = valid(with_points(demo(), lambda data: [point(data, t, 0, specification=limits) for t in (0, 500)]))
    assert not find("//dcc:conformityXMLList")
    assert find("//dcc:noQuantity/dcc:content/text()") == ["pass", "not assessed"]


def test_an_amendment_with_hostile_text_validates(valid):
    hostile = " <a> & ]]> \x00\x0b\uffff &x; "
    names = {"name": hostile, "maker": hostile, "model": "\x01", "serial": hostile}
    data = edited(real(demo()), device=names, order={"number": "\x02", "place": hostile}, recalibrate_by="2099-01-31")
    _files, find = valid(edited(data, lab={"country": " gb", "accreditation": hostile}), ISSUE)
    assert find("//dcc:item//dcc:value/text()")[0].split() == ["<a>", "&", "]]>", "&x;"]
    core = "//dcc:uniqueIdentifier | //dcc:issueDate | //dcc:replacedUniqueIdentifier | //dcc:countryCodeISO3166_1"
    assert [each.text for each in find(core)] == ["GB", "2031-0043", "2031-05-06", "2031-0042"]
    assert find("//*[@refType='basic_recalibration']/dcc:date/text()") == ["2099-01-31"]
    assert not find("//*[@refType='icepoint_notValid']")


def test_the_draft_of_an_empty_job_validates(valid):
    _files, find = valid(JobData(Job(procedure=demo().job.procedure, devices=[{}])))
    assert find("//*[@refType='icepoint_notValid']")


def test_columns_with_gaps_words_and_other_units(valid):
    columns = (Column("a", "mK/min"), Column("b", "bananas"), Column("c", "kΩ"), Column("U", "Ω", "uncertainty"))
    rows = ((Decimal("1.5"), Decimal(2), Decimal("1.00"), Decimal(3)), ("", Decimal(4), Decimal("2.00"), Decimal(5)))
    table = Table("Odd", columns, rows)
    _files, find = valid(reporting(demo(), lambda data, device: Calibration(device=device, results=(table,))))
    assert find("//si:valueXMLList/text()") == ["1.5 NaN", "1.00 2.00", "3 5"]
    assert find("//si:unitXMLList/text()") == [r"\milli\kelvin\minute\tothe{-1}", r"\kilo\ohm", r"\ohm"]
    assert find("//dcc:noQuantity/dcc:content/text()") == ["2", "4"]


def test_the_resistance_example_is_read(example):
    found = read_dcc(example(RESISTANCE))
    assert (found.number, found.laboratory) == ("GP_DCC_temperature_resistance_1.2", "Kalibrierfirma GmbH")
    assert (found.name, found.serial) == ("Platinum resistance thermometer (Pt100)", "string-manufacturer-item")
    assert (str(found.calibrated_on), str(found.due_on)) == ("1957-08-13", "1959-10-22")
    span = {"calibrated_from_c": -0.15, "calibrated_to_c": 59.85}
    assert found.sensor == CallendarVanDusen(r0=100.0225, a=0.0039155, b=-6.469e-7, **span)
    assert [(each.reference_c, each.reading) for each in found.points[::4]] == [
        (-0.001, 100.022),
        (39.999, 115.5841),
        (0.001, 100.0224),
    ]
    assert not found.warnings
    entered = found.applied_to(ReferenceThermometer(name="Ours", drift_k=0.01))
    assert entered.expanded_k == pytest.approx(0.0048 / (100.0225 * (0.0039155 - 2 * 6.469e-7 * 60)), rel=1e-3)
    assert (entered.name, entered.drift_k, entered.k, entered.certificate) == ("Ours", 0.01, 2, found.number)
    with pytest.raises(InputError, match="not 4711"):
        found.applied_to(ReferenceThermometer(serial="4711"))


def test_the_typical_example_is_read_with_a_warning_that_it_has_no_curve(example):
    found = read_dcc(example(TYPICAL))
    assert [each.deviation_k for each in found.points] == [0.072, 0.089, 0.107, -0.009, -0.084]
    assert {(each.unit, each.expanded_k, each.k) for each in found.points} == {("°C", 0.061, 2)}
    assert (found.points[0].reference_c, found.points[0].reading, found.sensor) == (33.098, 33.17, None)
    assert "up to 0.11 K are not corrected" in " ".join(found.warnings)


def test_a_curve_that_misses_its_points_is_pointed_out(example):
    assert "misses a point" in read_dcc(example(RESISTANCE, ("0.0039155", "0.0039255"))).warnings[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "iso-8859-2"])
def test_any_encoding_reads_alike(example, encoding):
    declared = "iso-8859-2" if encoding == "iso-8859-2" else "utf-8"
    changes = ("Kalibrierfirma GmbH", "Prüflabor Łódź"), ('encoding="utf-8"', f'encoding="{declared}"')
    assert read_dcc(example(RESISTANCE, *changes, encoding=encoding)).laboratory == "Prüflabor Łódź"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("100.0220 ", "100,0220 ", "valueXMLList: '100,0220' is not a number"),
        ("100.0220 ", "1e999 ", "is not a number"),
        (" 100.0224<", "<", "one for each of the 8 values"),
        (" 30.001 0.001<", "<", "differ in length"),
        ("1957-08-13", "13/08/1957", "endPerformanceDate: '13/08/1957' is not a date"),
        ("0.0039155", "3.9155", "coefficients: a"),
        ("</dcc:items>", "", r"line \d+: not valid XML"),
        ('xmlns:dcc="https://ptb.de/dcc"', 'xmlns:dcc="urn:other"', "not a digital calibration certificate"),
        ("<dcc:items>", "<a>" * 200, "nested deeper"),
        ("Kalibrierfirma GmbH", "&lab;", "undefined entity"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(example, old, new, cause):
    with pytest.raises(InputError, match=rf"resistance_v12\.xml.*{cause}"):
        read_dcc(example(RESISTANCE, (old, new)))


def test_entities_and_references_are_never_resolved(example, tmp_path):
    (tmp_path / "other.txt").write_text("RESOLVED")
    other = (tmp_path / "other.txt").as_uri()
    for doctype in ('[<!ENTITY lab "RESOLVED">]', f'[<!ENTITY lab SYSTEM "{other}">]', f'SYSTEM "{other}"'):
        changes = ('"utf-8"?>', f'"utf-8"?><!DOCTYPE d {doctype}>'), ("Kalibrierfirma GmbH", "&lab;")
        with pytest.raises(InputError, match="line 1: a DCC may not have a DOCTYPE"):
            read_dcc(example(RESISTANCE, *changes))
    include = f'<x:include xmlns:x="http://www.w3.org/2001/XInclude" href="{other}" parse="text"/>'
    assert read_dcc(example(RESISTANCE, ("Kalibrierfirma GmbH", f"Lab{include}"))).laboratory == "Lab"


@pytest.mark.parametrize(
    "curve",
    [
        CallendarVanDusen(r0=100.01234, a=3.9e-3, b=-5.8e-7, c=-4.2e-12, calibrated_from_c=-40, calibrated_to_c=400),
        Its90(
            r_tpw=25.544261,
            subrange=({"number": 4, "a": -1e-4, "b": 2e-6}, {"number": 7, "a": -1.2e-4, "b": 3e-6, "c": 1e-7}),
            calibrated_from_c=-180,
            calibrated_to_c=660,
        ),
    ],
)
def test_our_own_curve_is_read_back(valid, tmp_path, curve):
    data = with_points(real(demo()), lambda data: [point(data, 100, 0.1)], curve=curve)
    valid(data)
    found = read_back(data, tmp_path, ISSUE)
    assert (found.sensor, found.number, found.warnings) == (curve, "2031-0043", ())


def test_our_own_draft_is_read_with_a_warning(tmp_path):
    found, own = read_back(demo(), tmp_path), calibration_of(demo(), demo().job.devices[0]).points
    assert "not a valid certificate" in found.warnings[0]
    assert [each.expanded_k for each in found.points] == pytest.approx([each.expanded_k for each in own], rel=0.05)
