import copy
import math
import random
import re
import shutil
import tomllib
from pathlib import Path

import pytest
import tomli_w

from budgets.budget_file import read_budget, write_budget
from budgets.errors import InputError
from budgets.gum import Correlation, Quantity, display, evaluate, monte_carlo
from budgets.sensors import Its90, Subrange, standard_sensor, write_sensor
from resources import resource_path
from tests.budgets.gum.helpers import budget, row
from tests.conftest import ROOT

HEAD = 'format = 1\nmodel = "y = x"\nunit = "K"\n'
ROW = '[[quantity]]\nsymbol = "x"\n'
PLAIN = HEAD + ROW + 'estimate = "1 K"\nstandard = "2 mK"\n'


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def chain(folder, depth, symbols="x"):
    written(folder / "1.toml", PLAIN)
    for level in range(2, depth + 1):
        rows = "".join(f'[[quantity]]\nsymbol = "{symbol}"\nbudget = "{level - 1}.toml"\n' for symbol in symbols)
        written(folder / f"{level}.toml", HEAD.replace("= x", "= " + "+".join(symbols)) + rows)
    return folder / f"{depth}.toml"


def test_everything_in_a_budget_survives_saving(tmp_path):
    sprt = Its90(r_tpw=25.544261, subrange=(Subrange(number=8, a=-1e-4, b=1e-5),))
    step = budget("t = t_from_sprt(R)", row("R", "35.544261 Ω", "1 mΩ"), unit="°C", sensors={"sprt": sprt})
    whole = budget(
        "Δ = a - t + b",
        Quantity(symbol="a", readings=(100.01, "100,02 °C"), unit="°C", note='two\n"lines"', origin="measured"),
        Quantity(symbol="t", budget=step),
        row("b", "0 K", resolution="0.01 K", enabled=False),
        unit="mK",
        correlations=(Correlation(between=("a", "b"), r=0.5),),
        sensors={"prüfling": standard_sensor("type-k")},
        cmc="20 mK",
    )
    write_budget(tmp_path / "b.toml", whole)
    assert read_budget(tmp_path / "b.toml") == whole


def test_a_link_stays_a_link_until_its_step_is_edited(tmp_path):
    for name in ("r5-1-2023-table-4.toml", "r5-1-2023-table-8.toml"):
        path = Path(shutil.copy(resource_path("templates", name), tmp_path))
    linked = read_budget(path)
    write_budget(path, linked)
    assert 'budget = "r5-1-2023-table-4.toml"' in path.read_text(encoding="utf-8")
    quantities = [q.changed(budget=q.budget.changed(title="Edited")) if q.budget else q for q in linked.quantities]
    write_budget(path, linked.changed(quantities=quantities))
    assert read_budget(path).quantities[1].budget.title == "Edited"


def test_a_sensor_file_is_found_beside_the_budget(tmp_path):
    write_sensor(tmp_path / "dut.toml", standard_sensor("pt1000"))
    text = HEAD.replace("= x", "= t_from_dut(x)").replace('"K"', '"°C"') + '[sensors]\ndut = "dut.toml"\n'
    path = written(tmp_path / "b.toml", text + ROW + 'estimate = "602.5584 Ω"\nstandard = "1 mΩ"\n')
    assert evaluate(read_budget(path)).value == pytest.approx(-100, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "format = 1 is missing"),
        (PLAIN.replace("format = 1", "format = 2"), "only format 1"),
        (PLAIN + "halfwidth = 1", r"quantity 1 \(x\): halfwidth: is not a known key"),
        (PLAIN + "dof = 0", "dof: must be at least 1"),
        (PLAIN.replace("[[quantity]]", "[quantity]"), r"\[\[quantity\]\]"),
        (HEAD + 'coverage = "wide"', "coverage: must be"),
        (HEAD + ROW + 'budget = "gone.toml"', "there is no file .*gone.toml"),
        (HEAD + ROW + 'budget = "b.toml"', "cycle"),
        (HEAD + ROW * 501, "limit of 500"),
        (PLAIN + "#" * 1_000_000, "limit of 1 MB"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_bad_file_is_named_with_place_and_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"b.toml: .*{message}"):
        read_budget(written(tmp_path / "b.toml", text))


def test_a_file_as_people_type_and_save_it(tmp_path):
    head = HEAD.replace("1", '"1"') + 'coverage = "2,5"\nresult_is = "Deviation"\n'
    text = head + ROW + 'estimate = "−1,5\u00a0K"\ndistribution = "Normal"\nstandard = "±2 mK"\ndof = inf\n'
    (tmp_path / "b.toml").write_text(text, encoding="utf-16", newline="\r\n")
    assert (
        "deviation is -1.5000 K with an expanded uncertainty U = 0.0050 K"
        in evaluate(read_budget(tmp_path / "b.toml")).statement
    )


def test_chains_end_at_twenty(tmp_path):
    assert evaluate(read_budget(chain(tmp_path, 20))).u == 0.002
    with pytest.raises(InputError, match="limit of 20"):
        read_budget(chain(tmp_path, 21))


def test_a_step_that_many_rows_share_is_worked_on_once(tmp_path):
    shared = read_budget(chain(tmp_path, 20, "abcd"))
    assert evaluate(shared).u == pytest.approx(0.002 * 2**19)
    write_budget(tmp_path / "copy.toml", shared)
    (tmp_path / "elsewhere").mkdir()
    with pytest.raises(InputError, match="limit of 1 MB"):
        write_budget(tmp_path / "elsewhere" / "copy.toml", shared)


def test_the_manuals_example_gives_the_sentence_that_it_prints(tmp_path):
    page = (ROOT / "docs" / "budget-file.md").read_text(encoding="utf-8")
    path = written(tmp_path / "b.toml", re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1])
    assert evaluate(read_budget(path)).statement in page


_VALUES = [
    *("", " ", "0", "-1 K", "5 %", "1e308 K", "1e99 K", "1e-320 K", "1e-200 Ω", "nan", "20 °F", "1 kg", "\0", "T_m"),
    *("normal", "constant", "u-shaped", "triangular", "exact", "auto", "trapezoid", "student-t", "correction", "K"),
    *(0, 1, -1, 0.5, 3, 1e308, 1e-320, 10**400, math.inf, math.nan, True, [], {}, [1, 2], ["1 K", "2 K"], [[]], [{}]),
    *({"dut": 1}, {"dut": {"kind": "cvd"}}, [{"between": ["T_m", "δT_cal"], "r": -1}]),
]


def damaged(document, generator):
    document = copy.deepcopy(document)
    rows = document["quantity"]
    for _ in range(generator.randint(1, 2)):
        table = generator.choice([document, generator.choice(rows)])
        known = ["correlation", "sensors", "cmc", "slope", "probability", "coverage"] if table is document else []
        key = generator.choice([*table, *table, *(known or Quantity.model_fields)])
        table[key] = copy.deepcopy(generator.choice(_VALUES))
        if generator.random() < 0.1:
            del table[key]
    return document


@pytest.mark.filterwarnings("error")
def test_any_damage_gives_a_result_or_an_input_error(tmp_path):
    document = tomllib.loads(resource_path("templates", "r5-1-2023-table-4.toml").read_text(encoding="utf-8"))
    document |= {"model": "T_S = T_m + δT_cal + δT_Int", "quantity": document["quantity"][:3], "coverage": "auto"}
    generator, evaluated = random.Random(3), 0
    for _ in range(800):
        try:
            read = read_budget(written(tmp_path / "b.toml", tomli_w.dumps(damaged(document, generator))))
            result = evaluate(read)
            trials = monte_carlo(read, 200)
        except InputError:
            continue
        assert math.isfinite(result.value + result.u + result.U + trials.u + trials.low)
        assert all(display.row_cells(row, result)["estimate"] for row in result.rows)
        assert display.result_cells(result)["estimate"]
        evaluated += 1
    assert evaluated > 50
