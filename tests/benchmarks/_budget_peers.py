"""Runs in the peers' environment: reads a budget as JSON, then times Suncal or MetroloPy on each line of input."""

import json
import math
import sys
import time


def suncal_run(budget):
    import suncal

    model = suncal.Model(f"y = {budget['expression']}")
    for name, row in budget["rows"].items():
        variable = model.var(name).measure(row["value"])
        # Suncal gives NaN for a rectangle without width.
        if row["distribution"] == "rectangular" and row["u"]:
            variable.typeb(dist="uniform", a=row["u"] * math.sqrt(3))
        elif row["distribution"] == "normal":
            variable.typeb(dist="normal", std=row["u"])
    return lambda: float(model.calculate_gum().uncertainty["y"])


def metrolopy_run(budget):
    import metrolopy

    def quantity(row):
        if not row["u"]:
            return row["value"]
        if row["distribution"] == "normal":
            return metrolopy.gummy(row["value"], row["u"])
        return metrolopy.gummy(metrolopy.UniformDist(center=row["value"], half_width=row["u"] * math.sqrt(3)))

    result = eval(budget["expression"], {name: quantity(row) for name, row in budget["rows"].items()})
    result.cimethod = "symmetric"
    result.p = 0.95

    def run():
        result.sim(n=budget["trials"])
        low, high = result.cisim
        assert low < result.xsim < high
        return float(result.usim)

    return run


if __name__ == "__main__":
    given = json.loads(sys.stdin.readline())
    runs = {"suncal": suncal_run(given), "metrolopy": metrolopy_run(given)}
    for line in sys.stdin:
        start = time.perf_counter()
        u = runs[line.strip()]()
        print(json.dumps([time.perf_counter() - start, u]), flush=True)
