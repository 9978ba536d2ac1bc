"""What simulated time costs with a hundred probes, beside three."""

from instruments.simulator import Block, ResistanceThermometer, Scenario, SimulatedBench
from tests.benchmarks import Figure, best_seconds

WEEK_STEPS = 7 * 86400 // 5


def _week_seconds(count):
    probes = (ResistanceThermometer(name=str(n), place="Block", hysteresis_k=0.1, shift_k=0.1) for n in range(count))
    world = SimulatedBench(Scenario(things=(Block(name="Block"), *probes))).world
    world.act("Block", "dial", 200)
    return best_seconds(lambda: [world.advance(5) for _ in range(WEEK_STEPS)], repeats=2)


def run():
    few_s, many_s = _week_seconds(3), _week_seconds(100)
    detail = f"{many_s:.1f} s against {few_s:.1f} s"
    return [Figure("Simulated week in 5 s steps, 100 probes against 3", many_s / few_s, at_most=2, detail=detail)]
