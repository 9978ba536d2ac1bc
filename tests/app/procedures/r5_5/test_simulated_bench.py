import pytest

from app.procedures.evaluation import calibration_of
from app.procedures.r5_5._leads import Leads
from app.reports.certificate import missing
from budgets.exhibits import Chart
from tests.app.procedures.helpers import run, run_demo
from tests.app.procedures.r5_5.benches import demo_for, job_for, misses, open_texts, span, with_figures

COMPENSATED = (span("type-k", "on", (-100, 700)), span("type-s", "on", (400, 1400)))
RESISTANCES = tuple(span("pt100", wires, (-50, 400)) for wires in (2, 3, 4))


def assert_recovered(data, world, largest_u_k):
    assert open_texts(data) == []
    shares, expanded_k = zip(*misses(data, world), strict=True)
    assert max(shares) < 1
    assert max(expanded_k) < largest_u_k


@pytest.mark.parametrize("name", ["r5-5-indicator", "r5-5-simulator"])
def test_demo_ends_complete_and_finds_the_hidden_errors(name):
    data, world = run_demo(name)
    assert_recovered(data, world, data.job.order.target_u_k)
    assert missing(data, data.job.devices[0]) == []
    assert [each.text for each in calibration_of(data, data.job.devices[0]).findings] == []


@pytest.mark.parametrize("name", ["r5-5-indicator", "r5-5-simulator"])
def test_demo_runs_headless(name, icepoint, tmp_path):
    assert icepoint("demo", name, "--headless", "--out", tmp_path)[0] == 0
    assert {path.name for path in tmp_path.iterdir()} >= {"budget.xlsx", "certificate.pdf", "certificate.xml"}


@pytest.mark.parametrize("kind", ["indicator", "simulator"])
@pytest.mark.parametrize("junction", ["ice", "block", "electronic"])
def test_compensation_on_with_each_junction(kind, junction):
    data, world = run(demo_for(job_for(kind, COMPENSATED, junction)))
    assert_recovered(data, world, 0.3)
    assert not world.is_on("Source")


@pytest.mark.parametrize("kind", ["indicator", "simulator"])
def test_compensation_off(kind):
    ranges = (span("type-k", "off", (-100, 0, 700)), span("type-s", "off", (400, 1400)))
    assert_recovered(*run(demo_for(job_for(kind, ranges))), 0.3)


def test_simulator_with_two_three_and_four_wires():
    assert_recovered(*run(demo_for(job_for("simulator", RESISTANCES))), 0.03)


def test_driven_source_compensates_two_leads_itself():
    job = job_for("indicator", RESISTANCES)
    leads = job.inputs(Leads, job.devices[0])
    data, world = run(demo_for(job.with_inputs(leads.changed(two_ohm=0), job.devices[0])))
    assert_recovered(data, world, 0.03)
    assert "sense leads" in data.plan[0].setup

    twice = data.with_job(data.job.with_inputs(leads, job.devices[0]))
    assert any("taken out twice" in each.text for each in calibration_of(twice, job.devices[0]).findings)


def test_source_dialled_by_hand_in_all_three_set_ups():
    job = job_for("indicator", (*RESISTANCES, span("type-k", "off"), *COMPENSATED), "block")
    data, world = run(demo_for(job, by_hand=True))
    assert "source" not in data.job.bench.links
    assert_recovered(data, world, 0.3)


@pytest.mark.parametrize("kind", ["indicator", "simulator"])
def test_devices_are_measured_in_turn(kind):
    job = job_for(kind, (span("pt100", 4), span("type-k", "on")), names=("First", "Second"))
    assert_recovered(*run(demo_for(job)), 0.1)


@pytest.mark.parametrize("kind", ["indicator", "simulator"])
@pytest.mark.parametrize(("uid", "figure"), [("wires-k", "deviation_mv"), ("junction", "offset_k")])
def test_a_wrong_sign_shows_and_is_mended_without_measuring_again(kind, uid, figure):
    job = job_for(kind, COMPENSATED[:1])
    right = getattr(job.items[uid], figure)
    data, world = run(demo_for(with_figures(job, uid, **{figure: -right})))
    assert min(share for share, _ in misses(data, world)) > 10
    assert_recovered(data.with_job(with_figures(data.job, uid, **{figure: right})), world, 0.3)


def test_each_tolerance_is_drawn_with_its_own_ranges():
    data, _world = run_demo("r5-5-indicator")
    charts = [each for each in calibration_of(data, data.job.devices[0]).results if isinstance(each, Chart)]
    upper = [next(curve for curve in chart.curves if curve.style == "limit") for chart in charts]
    assert [curve.y[-1] for curve in upper] == pytest.approx([0.2 + 0.0005 * 400, 1 + 0.0005 * 1500])
    assert [sum(curve.style == "points" for curve in chart.curves) for chart in charts] == [1, 3]
