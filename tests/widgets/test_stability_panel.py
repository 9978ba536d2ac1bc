import pytest
from PySide6.QtWidgets import QProgressBar

from widgets.stability_panel import StabilityPanel


@pytest.fixture
def panel(qtbot):
    panel = StabilityPanel()
    qtbot.addWidget(panel)
    panel.show()
    return panel


@pytest.mark.parametrize(
    ("seconds", "ending"),
    [
        (None, ""),
        (20, ", less than a minute to go"),
        (530, ", about 9 min to go"),
        (2220, ", about 35 min to go"),
        (11_000, ", about 3 h to go"),
    ],
)
def test_says_state_reason_and_time_to_go(panel, seconds, ending):
    panel.show_state("settling", "DUT 2 drifts 1.4 mK/min", seconds)
    assert panel.text() == "SETTLING  DUT 2 drifts 1.4 mK/min" + ending


def test_the_bar_shows_only_where_progress_is_known(panel):
    bar = panel.findChild(QProgressBar)
    panel.show_state("averaging", "", progress=0.25)
    assert (bar.isVisible(), bar.value()) == (True, 25)
    panel.show_state("fault", "The link is down")
    assert not bar.isVisible()
