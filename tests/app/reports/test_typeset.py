import io

import pytest
from pypdf import PdfReader

from app.reports import _typeset
from budgets.errors import InputError


@pytest.fixture
def typeset(tmp_path, monkeypatch):
    """Typeset one text by a template that holds nothing else."""
    template = tmp_path / "plain.typ"
    template.write_text("#set document(date: datetime.today())\n#json(bytes(sys.inputs.data)).lines.first()", "utf-8")
    monkeypatch.setattr(_typeset, "resource_path", lambda *parts: template)
    return lambda text: PdfReader(io.BytesIO(_typeset.typeset("plain", {"lines": [text]})))


def test_text_stays_text_in_an_archival_pdf(typeset):
    document = typeset("#panic() *δ* $x$\x00end")
    assert document.pages[0].extract_text() == "#panic() *δ* $x$ end"
    assert b"<pdfaid:part>3" in document.root_object["/Metadata"].get_data()


def test_character_that_no_font_has_is_refused(typeset):
    with pytest.raises(InputError, match="No font on this computer"):
        typeset("\U000d0001")
