import re

from resources.language import _, decimal_mark, ngettext, set_language, using_language
from tests.resources import catalogue


def forms(text):
    return [text] if isinstance(text, str) else list(text or [""])


def test_every_marked_message_is_translated():
    """If this fails, run ``python -m tests.resources.catalogue``, fill in de.po, and run it again."""
    assert [message.id for message in catalogue.updated() if message.id and not all(forms(message.string))] == []


def test_the_catalogue_holds_nothing_that_is_gone():
    marked = {forms(message)[0] for message, _place in catalogue.marked_messages()}
    assert [message.id for message in catalogue.read() if message.id and forms(message.id)[0] not in marked] == []


def test_translations_keep_their_fields():
    for message in catalogue.read():
        if message.id:
            english, german = (
                {*re.findall(r"\{[^{}]*\}", " ".join(forms(each)))} for each in (message.id, message.string)
            )
            assert german == english, message.id


def test_the_compiled_catalogue_is_up_to_date():
    assert catalogue.COMPILED.read_bytes() == catalogue.compiled(catalogue.read())


def test_a_certificate_speaks_its_own_language():
    set_language("de")
    assert (_("Calibration certificate"), decimal_mark()) == ("Kalibrierschein", ",")
    one, many = "{count} measurement is still to be taken.", "{count} measurements are still to be taken."
    assert "Messungen" in ngettext(one, many, 2)
    with using_language("en"):
        assert (_("Calibration certificate"), decimal_mark()) == ("Calibration certificate", ".")


def test_a_message_inside_an_f_string_is_found():
    source = "label = f\"{_('Pictures')} (*.png)\"\ncount = ngettext('a job', 'jobs', 2)\nother = _(label)"
    assert list(catalogue.marked_in(source)) == ["Pictures", ("a job", "jobs")]
