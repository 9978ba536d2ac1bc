from app.reports._chart import chart_layout
from budgets.exhibits import Chart, Curve


def test_a_line_and_points_of_one_label_are_one_series():
    curves = [Curve(label, (0, 1), (0, 1), style=style) for label in "AB" for style in ("line", "points")]
    layout = chart_layout(Chart("", "", "", tuple(curves)))
    assert [curve["series"] for curve in layout["curves"]] == [0, 0, 1, 1]
    assert layout["legend"] == [{"label": "A", "style": "points"}, {"label": "B", "style": "points"}]
