from instruments.readings import Flag
from widgets.readouts import Readout, Readouts


def test_shows_all_digits_of_the_signal_and_a_flag_instead_of_a_value(qtbot):
    readouts = Readouts()
    qtbot.addWidget(readouts)
    readouts.set_channels(["Ref", "<b>A</b>", "B"])
    readouts.show_readings(
        [Readout(0.0, signal=25.544261, signal_unit="Ω"), Readout(20.0, signal=9.9e37, flag=Flag.OVERLOAD), Readout()]
    )
    assert readouts.texts() == [("Ref", "0.000 °C", "25.544261 Ω"), ("<b>A</b>", "overload", ""), ("B", "–", "")]
    assert not readouts.grab().isNull()


def test_scrolls_for_many_devices(qtbot):
    readouts = Readouts()
    qtbot.addWidget(readouts)
    readouts.set_channels([f"DUT {number}" for number in range(101)])
    readouts.show()
    qtbot.waitUntil(lambda: readouts.verticalScrollBar().maximum() > 0)
    assert readouts.height() < 768
