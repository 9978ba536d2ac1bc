import base64
import datetime
import io
import re
import shutil
import struct
import subprocess
import zlib
from decimal import Decimal

import pytest
from pypdf import PdfReader

from app.procedures.catalogue import demo_titles
from app.procedures.equipment import ReferenceThermometer
from app.procedures.evaluation import calibration_of
from app.procedures.findings import Note
from app.procedures.issue import Issue
from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.results import Calibration
from app.reports.certificate import missing, render_certificate, render_drafts
from app.reports.job_files import certificate_paths, write_job_files
from app.reports.letterhead import read_logo, read_template, shipped_template
from budgets.budget_file import read_budget
from budgets.errors import InputError
from budgets.exhibits import Chart, Column, Curve, Diagram, Table, cell_text
from budgets.gum import Budget, Quantity
from resources import resource_path
from tests.app.reports.samples import demo, edited, pages, point, real, reporting, text, with_points, words
from tests.conftest import need

ISSUE = Issue("2031-0042", datetime.date(2031, 5, 6))


def pdf_of(data, issue=None):
    return render_certificate(data, data.job.devices[0], issue).pdf


def showing(*results, **more):
    return reporting(demo(), lambda data, device: Calibration(device=device, results=results, **more))


def png():
    def chunk(kind, content):
        return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))

    head = chunk(b"IHDR", struct.pack(">IIBBBBB", 2, 1, 8, 0, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + head + chunk(b"IDAT", zlib.compress(b"\0\x20\x80")) + chunk(b"IEND", b"")


@pytest.mark.parametrize("name", demo_titles())
def test_each_demo_is_complete_marked_and_states_its_results(name):
    data = demo(name)
    device = data.job.devices[0]
    assert missing(data, device) == []
    printed = pages(pdf_of(data))
    for number, page in enumerate(printed, 1):
        assert f"Page {number} of {len(printed)}" in page
        assert "SIMULATED" in page
        assert "DRAFT" in page
    tables = [each for each in calibration_of(data, device).results if isinstance(each, Table)]
    assert tables
    for row in (row for table in tables for row in table.rows):
        assert words(" ".join(map(cell_text, row))).replace(" ", "") in "".join(printed).replace(" ", "")


def test_an_issued_certificate_holds_what_iso_17025_asks_for():
    lab = {"accreditation": "Body X, no. 77", "contact": "Telephone 0"}
    order = {"departures": "One point was added.", "place": "Hall 4"}
    data = edited(real(demo()), lab=lab, order=order, authorised_by="Head of lab", remarks="Handle with care.")
    printed = pages(pdf_of(data, ISSUE))
    assert len(printed) == 3
    assert all("2031-0042" in page and "DRAFT" not in page and "SIMULATED" not in page for page in printed)
    job, whole = data.job, " ".join(printed)
    measured_on = datetime.date.fromtimestamp(data.used_attempts()[0].average[0])
    for expected in (
        *("Calibration certificate", job.lab.name, words(job.lab.address), *lab.values(), *order.values()),
        *(job.order.customer, words(job.order.customer_address), job.order.number, job.devices[0].serial),
        *(f"receipt {job.order.received_on}", f"calibration {measured_on}", "2031-05-06", "Complete and undamaged"),
        *(job.order.technician, "Head of lab", "DKD-R 5-1", "11/2023", "23 °C ± 1 K", "45 % ± 10 %", "ITS-90"),
        *(job.bench.all(ReferenceThermometer)[0].certificate, "traceable", "k = 2.00", "about 95 %"),
        *("only for the item", "Immersion", "Self-heating", "Hysteresis", "Handle with care."),
    ):
        assert expected in whole
    assert "End of the certificate" in printed[-1]
    assert "Recalibration" not in whole


def test_it_is_pdf_a3_on_a4_with_the_xml_embedded_and_no_picture():
    data = demo()
    files = render_certificate(data, data.job.devices[0], None)
    reader = PdfReader(io.BytesIO(files.pdf))
    assert reader.attachments["certificate.xml"] == [files.xml]
    assert reader.trailer["/Root"]["/AF"][0].get_object()["/AFRelationship"] == "/Alternative"
    assert b"<pdfaid:part>3</pdfaid:part>" in reader.xmp_metadata.stream.get_data()
    for page in reader.pages:
        assert [round(side * 25.4 / 72) for side in page.mediabox.upper_right] == [210, 297]
        assert not page.images


def test_a_recalibration_date_is_given_when_asked_for():
    assert "Due by 2099-01-31" in text(pdf_of(edited(demo(), recalibrate_by="2099-01-31")))


def test_an_amendment_names_what_it_replaces():
    issue = Issue("2031-0043", ISSUE.issued_on, "2031-0042", "Wrong serial number")
    assert "replaces certificate 2031-0042. Reason: Wrong serial number" in pages(pdf_of(real(demo()), issue))[0]


def test_simulated_data_takes_no_number():
    for data in (demo(), demo().with_job(demo().job.changed(sample=False))):
        with pytest.raises(InputError, match="Simulated"):
            pdf_of(data, ISSUE)


@pytest.mark.parametrize(
    ("change", "lacking"),
    [
        ({"lab": {"address": " "}}, "address of the laboratory"),
        ({"order": {"customer_address": ""}}, "customer's address"),
        ({"order": {"technician": ""}}, "Technician"),
        ({"order": {"received_on": "2199-01-01"}}, "date of receipt"),
        ({"device": {"condition": None}}, "condition on receipt"),
        ({"recalibrate_by": "2001-01-01"}, "recalibration"),
        ({"authorised_by": " "}, "authorises"),
    ],
)
def test_what_is_missing_is_listed_on_the_draft_and_blocks_the_issue(change, lacking):
    data = edited(real(demo()), **change)
    assert lacking in pages(pdf_of(data))[0]
    with pytest.raises(InputError, match=lacking):
        pdf_of(data, ISSUE)


def test_a_standard_without_a_certificate_is_not_traceable():
    job = demo().job
    bench = job.bench.with_equipment(job.bench.all(ReferenceThermometer)[0].changed(certificate=""))
    assert "certificate number" in " ".join(missing(demo().with_job(job.changed(bench=bench)), job.devices[0]))


def test_a_job_that_has_just_begun_has_a_draft():
    data = JobData(Job(procedure=demo().job.procedure, devices=[{}]))
    assert "Missing before it can be issued" in text(pdf_of(data))


def test_each_language_has_its_decimal_mark():
    data = with_points(demo(), lambda data: [point(data, 100, -0.123)])
    english, german = "100.000 99.877 -0.123 0.061 2.00", "100,000 99,877 -0,123 0,061 2,00"
    found = {code: text(pdf_of(edited(data, language=code))) for code in ("en", "de", "de+en")}
    assert [(english in each, german in each) for each in found.values()] == [
        (True, False),
        (False, True),
        (True, True),
    ]
    assert found["de+en"].index(german) < found["de+en"].index(english)
    assert found["de+en"].count("End of the certificate") == 1


def test_the_dry_block_example_states_its_trapezoid():
    """DKD-R 5-4 prints k = 1.74, which really covers 93.5 %."""
    budget = read_budget(resource_path("templates", "r5-4-block-180.toml"))
    stated = text(pdf_of(with_points(demo(), lambda data: [point(data, 180, 0.1, budget=budget)])))
    assert "trapezoidal distribution is taken, for which k = 1.74 gives a coverage probability of 95 %" in stated
    assert "covers 93.5 %" in stated


def test_each_coverage_rule_is_stated_with_its_points():
    """EA-4/02: k = 2.87 for four degrees of freedom (table E.1), and 1.65 for a rectangle (S9.14)."""
    row = Quantity(symbol="x", estimate="0 K", standard="10 mK", dof=4)
    few = Budget(model="d = x", unit="K", coverage="student-t", quantities=(row,))

    def points(data):
        rectangle = point(data, 200, 0.1, distribution="rectangular", half_width="0.05 K")
        return [point(data, 0, 0.1), point(data, 100, 0.0, budget=few), rectangle]

    stated = text(pdf_of(with_points(demo(), points)))
    stated = re.sub(r"Sample laboratory SIMULATED.*?Page \d of \d ", "", stated)  # a page may end anywhere
    assert "k = 2.00 gives a coverage probability of about 95 %. This applies to: 0 °C." in stated
    assert "4 effective degrees of freedom, k = 2.87 gives a coverage probability of about 95.45 %. This" in stated
    assert "k = 1.65 gives a coverage probability of 95 %. This applies to: 200 °C." in stated


def test_users_text_stays_text():
    hostile = '#panic("x") *b* _i_ $x$ @ref <a> & \\ // c "q" -- {page}'
    data = edited(
        demo(), order={"customer": f"{hostile}\x0b\x00\x1b\uffffend"}, device={"serial": hostile}, remarks=hostile
    )
    assert text(pdf_of(data)).count(hostile) == 3


def test_greek_and_cyrillic_are_printed_and_what_no_font_has_is_reported():
    assert "Метрология Θερμός Łódź" in text(pdf_of(edited(demo(), order={"customer": "Метрология Θερμός Łódź"})))
    with pytest.raises(InputError, match="No font"):
        pdf_of(edited(demo(), order={"customer": "\U000323af"}))


def test_long_names_and_many_points_stay_within_the_margins():
    need(pdftotext := shutil.which("pdftotext"), "needs pdftotext (poppler), which is not installed")
    long, unbroken = "Very long name of something " * 12, "W" * 150
    data = with_points(demo(), lambda data: [point(data, 5 * step, 0.01) for step in range(70)])
    lab = {"name": long, "address": unbroken, "contact": long, "wording": {"en/footer": 2 * long}}
    data = edited(data, lab=lab, order={"customer": unbroken}, device={"name": unbroken}, authorised_by=unbroken)
    pdf = pdf_of(edited(real(data), remarks=long * 20), ISSUE)
    boxes = subprocess.run([pdftotext, "-tsv", "-", "-"], input=pdf, capture_output=True, check=True).stdout.decode()
    found = [[float(each) for each in line.split("\t")[6:10]] for line in boxes.splitlines() if line.startswith("5")]
    assert max(left + width for left, _top, width, _height in found) < 191 * 72 / 25.4
    assert max(top + height for _left, top, _width, height in found) < 290 * 72 / 25.4
    with_rows = [page for page in pages(pdf) if "0.061 2.00" in page]
    assert len(with_rows) > 1
    assert all("Reference temperature" in page for page in with_rows)
    assert text(pdf).count("0.061 2.00") == 70


def test_a_long_serial_number_does_not_run_into_the_certificates_number():
    need(pdftotext := shutil.which("pdftotext"), "needs pdftotext (poppler), which is not installed")
    data = demo()
    equipment = [each.changed(serial="8" * 32) for each in data.job.bench.equipment]
    pdf = pdf_of(data.with_job(data.job.changed(bench=data.job.bench.changed(equipment=equipment))))
    boxes = subprocess.run([pdftotext, "-tsv", "-", "-"], input=pdf, capture_output=True, check=True).stdout.decode()
    found = [line.split("\t") for line in boxes.splitlines()]
    next_column = next(float(each[6]) for each in found if each[-1] == "Traceability")
    assert max(float(each[6]) + float(each[8]) for each in found if "8888" in each[-1]) < next_column


def test_a_long_name_breaks_at_its_hyphens():
    name = "Hochtemperatur-Metallblockkalibrator"
    notes = tuple(Note(str(n), "i " * n + name) for n in range(50, 70))
    assert text(pdf_of(showing(statements=notes))).replace("- ", "-").count(name) == len(notes)


def test_a_row_of_several_lines_stays_on_one_page():
    rows = tuple((f"begin {'word ' * 100} finish", Decimal(n)) for n in range(30))
    pdf = pdf_of(showing(Table("Long", (Column("Point"), Column("R", "Ω")), rows)))
    assert all(page.count("begin") == page.count("finish") for page in pages(pdf))


def test_a_tables_note_has_a_true_minus_sign():
    pdf = pdf_of(showing(Table("Short", (Column("R", "Ω"),), ((Decimal(1),),), "At -31 °C")))
    assert any("−31" in page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages)


def test_a_wide_table_shrinks_and_keeps_eight_digits_until_it_is_reported():
    def wide(count):
        return showing(Table("Wide", (Column("R", "Ω"),) * count, ((Decimal("25.544261"),) * count,)))

    assert text(pdf_of(wide(11))).count("25.544261") == 11
    with pytest.raises(InputError, match=r"^The table “Wide” is too wide for the page$"):
        pdf_of(wide(20))


def test_the_annex_follows_the_end_and_loses_no_row():
    rows = tuple((Decimal(step), Decimal(f"{step}.375")) for step in range(101))
    printed = pages(pdf_of(showing(annex=(Table("Interpolated", (Column("t"), Column("R")), rows),))))
    end = next(index for index, page in enumerate(printed) if "End of the certificate" in page)
    annex = " ".join(printed[end + 1 :])
    assert all(f" {step} {step}.375" in annex for step in range(101))
    assert "End of the annex" in printed[-1]


def test_every_kind_of_exhibit_is_set():
    svg = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 3"><path d="M0 1H9" stroke="black"/></svg>'
    stated = text(
        pdf_of(
            showing(
                Chart("One point", "x", "y", (Curve("a", (0.3,), (0.0,)), Curve("b", (0.3,), (0.0,), style="limit"))),
                Chart("Decades", "x", "y", (Curve("c", (1, 500), (0.002, 0.0), style="line"),), logarithmic=True),
                Chart("Nothing", "x", "y", (Curve("d", (), ()),)),
                Table("No rows", (Column("x"),), ()),
                Diagram("Wiring", svg),
            )
        )
    )
    assert all(word in stated for word in ("One point", "Decades", "1 10 100 1000", "Nothing", "No rows", "Wiring"))


def test_a_lab_has_its_own_logo_and_texts(tmp_path):
    (tmp_path / "logo.png").write_bytes(png())
    wording = {"en/introduction": "Our own words.", "en/footer": "Registered office", "de/validity": "Nur deutsch."}
    pdf = pdf_of(edited(demo(), lab={"logo": read_logo(tmp_path / "logo.png"), "wording": wording}))
    assert len(PdfReader(io.BytesIO(pdf)).pages[0].images) == 1
    assert all("Registered office" in page for page in pages(pdf))
    assert [each in text(pdf) for each in ("Our own words.", "passed on", "Nur deutsch.")] == [True, False, False]


def test_a_bad_logo_is_named(tmp_path):
    (tmp_path / "logo.png").write_text("no picture")
    with pytest.raises(InputError, match=r"logo\.png: .*PNG or JPEG"):
        read_logo(tmp_path / "logo.png")
    with pytest.raises(InputError, match="logo is damaged"):
        pdf_of(edited(demo(), lab={"logo": base64.b64encode(png()[:30]).decode()}))


def test_a_labs_template_keeps_the_watermark_and_the_xml(tmp_path):
    template = "#let data = json(bytes(sys.inputs.data))\r\nPrüfung by #data.parts.first().lab.name"
    (tmp_path / "own.typ").write_bytes(template.encode("utf-16"))
    pdf = pdf_of(edited(demo(), lab={"template": read_template(tmp_path / "own.typ")}))
    assert re.fullmatch(f"Prüfung by {demo().job.lab.name} SIMULATED ?DRAFT", text(pdf))
    assert list(PdfReader(io.BytesIO(pdf)).attachments) == ["certificate.xml"]


def test_a_fault_in_a_labs_template_is_named_with_its_line(tmp_path):
    with pytest.raises(InputError, match="template, line 2: unknown variable: oops"):
        pdf_of(edited(demo(), lab={"template": "// own\n#oops\n" + shipped_template()}))
    for content, cause in (
        ("Dear customer", "not a certificate template"),
        ('"@local/x:1.0.0" sys.inputs', "packages"),
    ):
        (tmp_path / "own.typ").write_text(content)
        with pytest.raises(InputError, match=rf"own\.typ: .*{cause}"):
            read_template(tmp_path / "own.typ")


def test_a_template_whose_pages_never_settle_is_refused():
    restless = "// sys.inputs\nA #context if counter(page).final().first() == 1 [#pagebreak() B]"
    with pytest.raises(InputError, match="does not settle"):
        pdf_of(edited(demo(), lab={"template": restless}))


def test_drafts_that_are_typeset_together_are_those_of_their_own_devices():
    devices = 2 * demo().job.devices
    alone = {device.uid: render_certificate(demo(), device, None) for device in demo().job.devices}
    for device, files in zip(devices, render_drafts(demo(), devices), strict=True):
        assert device.serial in text(files.pdf)
        assert pages(files.pdf) == pages(alone[device.uid].pdf)
        assert PdfReader(io.BytesIO(files.pdf)).attachments["certificate.xml"] == [alone[device.uid].xml]


def test_the_files_of_a_job(tmp_path):
    paths = write_job_files(tmp_path, demo(), demo().job.devices[0])
    assert [path.name for path in paths] == ["budget.xlsx", "certificate.pdf", "certificate.xml"]
    assert [path.read_bytes()[:2] for path in paths] == [b"PK", b"%P", b"<?"]


def test_file_names_differ_and_stay_in_their_folder(tmp_path):
    paths = certificate_paths(tmp_path, ["K/1.2", "k:1.2", "../x", "NUL", "", "ü" * 300])
    assert [path.name for path in paths[:5]] == ["K-1.2.pdf", "k-1.2 (2).pdf", "-x.pdf", "_NUL.pdf", "_.pdf"]
    assert all(path.parent == tmp_path and len(path.name.encode()) < 200 for path in paths)


def test_a_line_breaks_neither_after_a_sign_nor_inside_a_long_german_word():
    notes = tuple(Note(str(n), "i " * n + "um −5,6 mK Überdeckungswahrscheinlichkeit, ab") for n in range(35, 75))
    pdf = pdf_of(showing(statements=notes))
    lines = [line.strip() for page in PdfReader(io.BytesIO(pdf)).pages for line in page.extract_text().splitlines()]
    assert not [line for line in lines if line.endswith("−")]
    assert text(pdf).count("Überdeckungswahrscheinlichkeit") == len(notes)
