import openpyxl
import pypdf
import pytest


def test_the_list_has_one_name_a_line(icepoint):
    status, out, _err = icepoint("demo", "--list")
    assert status == 0
    assert {"dry-block", "r5-1-bridge", "r5-1-ohmmeter", "r5-1-digital", "r5-1-transmitter"} <= set(out.splitlines())


def test_headless_writes_workbook_and_certificate(icepoint, tmp_path, home):
    folder = tmp_path / "new" / "Ω results"
    assert icepoint("demo", "--headless", "--out", folder)[0] == 0
    assert len(openpyxl.load_workbook(folder / "budget.xlsx").sheetnames) > 10
    assert all("SIMULATED" in page.extract_text() for page in pypdf.PdfReader(folder / "certificate.pdf").pages)
    assert not list(home.iterdir())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("demo", "nonesuch"), "no demo “nonesuch”"),
        (("demo", "--headless"), "--out"),
        (("nonesuch",), "invalid choice"),
    ],
)
def test_bad_arguments_give_one_line(icepoint, words, cause):
    status, _out, err = icepoint(*words)
    assert (status, err.count("\n")) == (2, 1)
    assert cause in err
