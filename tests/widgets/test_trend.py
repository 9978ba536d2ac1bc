import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QPalette, QWheelEvent
from PySide6.QtWidgets import QApplication, QListWidget, QToolButton

from resources.language import set_language
from widgets.theme import channel_colour
from widgets.trend import Span, TrendPlot
from widgets.trend._axes import TimeAxis, ValueAxis
from widgets.trend._history import History
from widgets.trend._pyramid import Pyramid

TIMES_S = np.arange(0, 4000, 5.0)
VALUES = 120 - 100 * np.exp(-TIMES_S[:, None] / 200) + (0, 0.012)


@pytest.fixture
def plot(qtbot):
    plot = TrendPlot()
    qtbot.addWidget(plot)
    plot.resize(900, 400)
    plot.set_channels(["Ref", "DUT"])
    plot.extend(TIMES_S, VALUES)
    plot.show()
    qtbot.waitExposed(plot)
    plot.redraw()
    return plot


def ranges(plot):
    plot.redraw()
    return plot._upper.view.viewRange()


def lines(pane, colour):
    return pane.curves.strokes[colour].lines.ndarray()


def button(plot, text):
    return next(button for button in plot.findChildren(QToolButton) if button.text() == text)


def pixel(plot, time_s):
    return plot._canvas.mapFromScene(plot._upper.view.mapViewToScene(QPointF(time_s, np.mean(ranges(plot)[1]))))


def drag(qtbot, plot, start, end):
    viewport = plot._canvas.viewport()
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(pg.CONFIG_OPTIONS, "mouseRateLimit", 0)
        qtbot.mouseMove(viewport, start + QPoint(0, 1))
        qtbot.mouseMove(viewport, start)
        qtbot.mousePress(viewport, Qt.MouseButton.LeftButton, pos=start)
        for point in ((start + end) / 2, end):
            qtbot.mouseMove(viewport, point)
        qtbot.mouseRelease(viewport, Qt.MouseButton.LeftButton, pos=end)


def test_the_live_view_shows_millikelvins_and_the_whole_run_is_one_click_away(plot, qtbot):
    plot.add_set_point(0, 121)
    low, high = ranges(plot)[1]
    assert 119.99 < low < 120 < 120.012 < high < 120.03
    qtbot.mouseClick(button(plot, "Show all"), Qt.MouseButton.LeftButton)
    (start_s, end_s), (low, high) = ranges(plot)
    assert start_s <= 0 < 3995 <= end_s
    assert low < 20 < 121 < high


def test_the_lower_plot_is_device_minus_reference_on_the_same_times(plot):
    assert lines(plot._lower, 0)[:, 1::2] == pytest.approx(12)
    assert plot._lower.view.viewRange()[0] == ranges(plot)[0]
    plot.set_channels(["Source", "Indicator"], "mV", None)
    plot.append(0, (1, 2))
    assert not plot._lower.plot.isVisible()


def test_appended_readings_appear_by_themselves(plot, qtbot):
    plot.append(5000, (120, 120))
    qtbot.waitUntil(lambda: plot._upper.view.viewRange()[0][1] >= 5000)


def test_dragging_leaves_the_live_view_until_back_to_live(plot, qtbot):
    drag(qtbot, plot, pixel(plot, 3200), pixel(plot, 3600))
    plot.append(4500, (120, 120))
    assert ranges(plot)[0][1] == pytest.approx(3600, abs=30)
    qtbot.mouseClick(button(plot, "Back to live"), Qt.MouseButton.LeftButton)
    assert ranges(plot)[0][1] >= 4500


def test_the_wheel_zooms_both_plots(plot):
    before, at = np.ptp(ranges(plot)[0]), QPointF(pixel(plot, 3500))
    wheel = QWheelEvent(
        at, at, QPoint(), QPoint(0, 120), Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier,
        Qt.ScrollPhase.NoScrollPhase, False,
    )  # fmt: skip
    QApplication.sendEvent(plot._canvas.viewport(), wheel)
    assert np.ptp(ranges(plot)[0]) < 0.9 * before
    assert plot._lower.view.viewRange()[0] == pytest.approx(ranges(plot)[0])


def test_the_keys_pan_zoom_and_go_back_to_live(plot, qtbot):
    def press(key):
        qtbot.keyClick(plot._canvas, key)
        return ranges(plot)[0]

    live = ranges(plot)[0]
    panned = press(Qt.Key.Key_Left)
    assert panned[1] < 3995
    assert np.ptp(press(Qt.Key.Key_Plus)) == pytest.approx(np.ptp(panned) / 2)
    assert press(Qt.Key.Key_Home)[0] == 0
    assert press(Qt.Key.Key_End) == live


def test_flagged_readings_leave_gaps_and_a_lone_reading_is_a_dot(plot):
    plot.extend([4000, 4005, 4010, 4015], [(120, 9.9e37), (120, 120), (120, np.nan), (120, np.nan)])
    plot.redraw()
    assert (lines(plot._upper, 0)[-1, 2], lines(plot._upper, 1)[-1, 2]) == (4015, 3995)
    assert plot._upper.curves.strokes[1].dots.tolist() == [[4005, 120]]
    at = plot._canvas.mapFromScene(plot._upper.view.mapViewToScene(QPointF(4005, 120)))
    image = plot._canvas.viewport().grab().toImage()
    assert channel_colour(1) in [image.pixelColor(at + QPoint(0, down)) for down in range(-2, 3)]


def test_a_curve_switched_off_in_the_legend_leaves_the_scale(plot):
    plot.findChild(QListWidget).item(1).setCheckState(Qt.CheckState.Unchecked)
    assert ranges(plot)[1][1] < 120.012
    assert len(lines(plot._upper, 0)) > len(lines(plot._upper, 1)) == 0


def test_averaged_spans_are_shaded_and_discarded_ones_hatched(plot):
    plot.set_spans([Span(3000, 3200, discarded=True), Span(3700, None, "120 °C")])
    plot.set_openings([3000, 3700])
    points = [pixel(plot, time_s) for time_s in (3050, 3500, 3800)]
    image = plot._canvas.grab().toImage()
    hatched, plain, shaded = ({image.pixel(at.x() + step, at.y() + 9) for step in range(12)} for at in points)
    assert len(hatched) > len(shaded) == len(plain) == 1
    assert shaded != plain


def test_the_edge_of_a_movable_span_can_be_dragged(plot, qtbot):
    plot.set_live(False)
    plot.set_spans([Span(2000, 3000)], movable=True)
    with qtbot.waitSignal(plot.span_moved) as moved:
        drag(qtbot, plot, pixel(plot, 3000), pixel(plot, 3500))
    assert moved.args == pytest.approx([0, 2000, 3500], abs=15)


def test_follows_the_palette(plot):
    palette = plot.palette()
    palette.setColor(QPalette.ColorRole.Base, QColor("#202020"))
    plot.setPalette(palette)
    assert plot._canvas.grab().toImage().pixelColor(4, 4).name() == "#202020"


@pytest.mark.parametrize(("language", "expected"), [("en", "0.3"), ("de", "0,3")])
def test_ticks_near_0_3_read_0_3(qtbot, language, expected):
    set_language(language)
    axis = ValueAxis()
    axis.setLabel("°C")
    axis.setRange(0.05, 0.55)
    [(step, values)] = axis.tickValues(0.05, 0.55, 150)
    assert expected in axis.tickStrings(values, axis.autoSIPrefixScale, step)
    assert "0.001" not in axis.labelString()


def test_elapsed_time_counts_from_the_first_reading(qtbot):
    axis = TimeAxis()
    axis.count_from("elapsed", 1007)
    [(step, values)] = axis.tickValues(1007, 1007 + 3600, 200)
    assert axis.tickStrings(values, 1, step) == ["0:00:00", "0:30:00", "1:00:00"]


def test_an_outline_keeps_single_spikes_and_gaps_however_the_rows_arrived():
    times_s, values = np.arange(50_001.0), np.zeros((50_001, 2))
    values[12_345, 0], values[-1, 0], values[20_000:25_000, 1] = 5, -3, np.nan
    whole, pieces = Pyramid(2), Pyramid(2)
    whole.extend(times_s, values)
    for rows in np.split(np.arange(len(values)), [0, *range(1, 80), 7777, 49_990, 50_000]):
        pieces.extend(times_s[rows], values[rows])
    drawn_s, drawn = pieces.outline(0, 50_000, 300)
    assert np.array_equal(drawn, whole.outline(0, 50_000, 300)[1], equal_nan=True)
    assert len(drawn) <= 604
    assert (drawn[:, 0].max(), drawn[:, 0].min()) == (5, -3)
    assert drawn_s[drawn[:, 0].argmax()] == pytest.approx(12_345, abs=250)
    assert np.isnan(drawn[(drawn_s > 20_500) & (drawn_s < 24_500), 1]).all()


@pytest.mark.parametrize("at_once", [97, 5000, 120_000])
def test_a_live_run_keeps_few_rows_but_its_spikes_its_gaps_and_its_latest_readings(at_once):
    times_s, values = np.arange(120_000.0), np.random.default_rng(0).uniform(-1, 1, (120_000, 2))
    values[1234, 0], values[70_001, 0], values[20_000:25_000, 1] = 5, -3, np.nan
    history = History(2)
    for first in range(0, len(values), at_once):
        history.extend(times_s[first : first + at_once], values[first : first + at_once], thinning=True)
    assert history.ends_s == (0, 119_999)
    assert len(history.outline(0, 120_000, 10**6)[0]) <= 8200
    drawn_s, drawn = history.outline(0, 120_000, 300)
    assert (drawn[:, 0].max(), drawn[:, 0].min()) == (5, -3)
    assert drawn_s[[drawn[:, 0].argmax(), drawn[:, 0].argmin()]] == pytest.approx([1234, 70_001], abs=600)
    assert 0 <= np.diff(drawn_s).min() <= np.diff(drawn_s).max() < 600
    assert np.isnan(drawn[(drawn_s > 20_600) & (drawn_s < 24_400), 1]).all()
    assert np.array_equal(history.outline(118_000, 120_000, 1100)[1][-2000:], values[-2000:])


def test_channels_of_one_colour_are_not_joined_and_are_switched_one_by_one(plot):
    plot.set_channels([f"DUT {number}" for number in range(10)])
    plot.extend([0, 5], [np.arange(10), np.arange(10)])
    plot.redraw()
    assert lines(plot._upper, 1).tolist() == [[0, 1, 5, 1], [0, 9, 5, 9]]
    plot.findChild(QListWidget).item(1).setCheckState(Qt.CheckState.Unchecked)
    plot.redraw()
    assert lines(plot._upper, 1).tolist() == [[0, 9, 5, 9]]


def test_tab_goes_through_the_legend_and_the_buttons_to_the_plot(plot):
    plot._legend.setFocus()
    reached = []
    for _stop in range(3):
        plot.focusNextChild()
        reached.append(plot.focusWidget())
    assert reached == [plot._all_button, plot._live_button, plot._canvas]
