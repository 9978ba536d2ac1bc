"""Table 2 of DKD-R 5-1: an edit against Suncal, Monte Carlo against MetroloPy, and how memory grows."""

import hashlib
import itertools
import json
import math
import os
import re
import subprocess
import sys
import tracemalloc
import venv
from pathlib import Path

from budgets.gum import display, edit, evaluate, monte_carlo
from tests.benchmarks import Figure, best_seconds
from tests.budgets.gum.helpers import budget, example, row

HERE = Path(__file__).parent
PINS = HERE / "budget-peers.txt"
TRIALS = 10**6


def peers_python():
    """Return the Python of the peers' environment, which is made under build/ when the pins are new."""
    folder = HERE.parents[1] / "build" / f"peers-{hashlib.sha256(PINS.read_bytes()).hexdigest()[:12]}"
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if not (folder / "complete").exists():
        venv.create(folder, with_pip=True, clear=True)
        subprocess.run([python, "-m", "pip", "install", "-qq", "-r", PINS], check=True)
        (folder / "complete").touch()
    return python


def for_peers(result):
    """The budget in coherent units and plain names, so that the peers spend no time on units."""
    rows = (*result.rows, *result.constants)
    names = {line.symbol: f"x{index}" for index, line in enumerate(rows)}
    return {
        "expression": re.sub(r"[^\W\d]\w*", lambda match: names[match[0]], result.budget.model.split("=")[1]).strip(),
        "trials": TRIALS,
        "rows": {
            names[line.symbol]: {
                "value": line.estimate * line.factor + line.offset,
                "u": line.standard * line.unit_factor,
                "distribution": line.distribution,
            }
            for line in rows
        },
    }


def peak_bytes(rows, trials):
    added = budget("y = " + "+".join(f"x{n}" for n in range(rows)), *(row(f"x{n}", half_width=1) for n in range(rows)))
    tracemalloc.start()
    monte_carlo(added, trials)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def run():
    table_2 = example("r5-1-2023-table-2")
    result, widths = evaluate(table_2), itertools.count(1)

    def edited():
        quantity = table_2.quantities[15].changed(half_width=f"{next(widths)} mK")
        new = evaluate(edit.replace_row(table_2, quantity))
        return [display.row_cells(line, new) for line in new.rows]

    command = [peers_python(), "-I", HERE / "_budget_peers.py"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peers:
        print(json.dumps(for_peers(result)), file=peers.stdin)

        def race(peer, work, rounds, repeats, tolerance):
            """Take turns, so that both meet the same load; return each one's best time."""
            theirs, ours = [], []
            for _ in range(rounds):
                print(peer, file=peers.stdin, flush=True)
                seconds, u = json.loads(peers.stdout.readline())
                assert math.isclose(u, result.u, rel_tol=tolerance), f"{peer} gives u = {u}"
                theirs.append(seconds)
                ours.append(best_seconds(work, repeats))
            return min(theirs) / min(ours), f"{min(ours) * 1e3:.3g} ms against {min(theirs) * 1e3:.0f} ms"

        gum, gum_detail = race("suncal", edited, 3, 20, 1e-9)
        trials, trials_detail = race("metrolopy", lambda: monte_carlo(table_2, TRIALS), 15, 1, 0.005)
    few, many, longer = peak_bytes(40, 4 * TRIALS), peak_bytes(400, 4 * TRIALS), peak_bytes(40, 16 * TRIALS)
    return [
        Figure("an edit re-evaluated, times faster than Suncal", gum, at_least=300, detail=gum_detail),
        Figure(
            "10⁶ trials, times faster than MetroloPy",
            trials,
            at_least=2,
            detail=f"{trials_detail}, {os.cpu_count()} cores",
        ),
        Figure("memory with 400 rows over that with 40", many / few, at_most=1.2, detail=f"{many / 1e6:.0f} MB"),
        Figure("bytes for each further trial", (longer - few) / (12 * TRIALS), at_most=9),
    ]
