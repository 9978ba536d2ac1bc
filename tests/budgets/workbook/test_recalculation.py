"""LibreOffice recalculates the workbooks, and the engine, given the same change, says what must come out."""

import random

import pytest
from openpyxl import load_workbook

from budgets.gum import evaluate
from budgets.templates import expected_results
from budgets.workbook import BudgetWorkbook, read_workbook, write_workbook
from tests.budgets.workbook.sheets import budget, constant, convert, example, exported, quantity, results, row, with_row

EXAMPLES = [name.removesuffix(".toml") for name in expected_results()]
STATED = "Uncertainty or half-width"

BRIDGE, BLOCK, TYPE_S = (example(name) for name in ("r5-1-2023-table-3", "r5-4-block-180", "r5-5-type-s-1000"))
ROWS = (
    row("a", "1 K", standard="0.3 K", dof=4),
    row("b", "2 K", half_width="0.5 K"),
    row("c", standard="0.2 K", dof=7),
)
SUM = budget("y = a - b + c", *ROWS)
STUDENT, AUTO = SUM.changed(coverage="student-t"), SUM.changed(coverage="auto")
PAIRED = STUDENT.changed(correlations=[{"between": ["a", "c"], "r": 0.5}])
TRIPLE = STUDENT.changed(correlations=[{"between": ["a", "c"], "r": 0.5}, {"between": ["b", "c"], "r": -0.2}])
FLOORED = SUM.changed(cmc="1200 mK")
OFF = with_row(SUM, "b", enabled=False)
PRODUCT = budget("P = U^2/R", row("U", "500 mV", standard="2 mV"), row("R", "0.1 kΩ", half_width="1 Ω"), unit="mW")
LIMIT = budget(
    "y = R + δR", row("R", "100 Ω", standard="0.01 %"), row("δR", "0 mΩ", limit="0.02 % + 5 mΩ", reading="R"), unit="Ω"
)
FAHRENHEIT = budget("t = x + d", row("x", "20 °C", standard="1 K"), row("d", "0.5 K", half_width="0.2 K"), unit="°F")
CHAINED = budget("z = 2*y + e", {"symbol": "y", "budget": SUM}, row("e", standard="0.1 K"), coverage="student-t")
CHAINED = with_row(CHAINED, "y", budget=SUM.changed(unit="mK"))


def setting(symbol, title, value, right=0):
    return lambda page: page.set(symbol, title, value, right)


def setting_total(label, value):
    return lambda page: setattr(page.total(label), "value", value)


def setting_r(value):
    return lambda page: setattr(page.correlation(), "value", value)


def with_r(budget, r):
    return budget.changed(correlations=[budget.correlations[0].changed(r=r), *budget.correlations[1:]])


def with_step(budget, symbol, inner, **changes):
    return with_row(budget, symbol, budget=with_row(quantity(budget, symbol).budget, inner, **changes))


def tripled(name):
    """Triple the uncertainty of an example's largest row."""
    before = example(name)
    line = max((line for line in evaluate(before).rows if not line.source), key=lambda line: line.share)
    key = next(key for key in ("standard", "expanded", "half_width") if getattr(line.quantity, key))
    after = with_row(before, line.symbol, **{key: f"{3 * line.stated} {line.unit}"})
    return before, setting(line.symbol, STATED, 3 * line.stated), after


# The budget as exported, the edit in the sheet, and the same edit made to the budget.
FOLLOWED = {
    **{f"{name} changed": tripled(name) for name in EXAMPLES},
    "estimate in a product": (PRODUCT, setting("U", "Estimate", 900), with_row(PRODUCT, "U", estimate="900 mV")),
    "constant": (BRIDGE, setting("N", "Estimate", 30), with_row(BRIDGE, "N", estimate="30")),
    "distribution": (SUM, setting("b", "Distribution", "U-shaped"), with_row(SUM, "b", distribution="u-shaped")),
    "certificate to rectangle": (
        BLOCK,
        setting("t_N", "Distribution", "Rectangular"),
        with_row(BLOCK, "t_N", distribution="rectangular", expanded=None, k=None, half_width="30 mK"),
    ),
    "divisor": (SUM, setting("a", "Divisor", 2.5), with_row(SUM, "a", standard="0.12 K")),
    "standard uncertainty": (SUM, setting("c", "Standard uncertainty", 0.7), with_row(SUM, "c", standard="0.7 K")),
    "half-width in step 1": (
        BRIDGE,
        lambda page: page.step.set("δT_axial", STATED, 0.05),
        with_step(BRIDGE, "T_S", "δT_axial", half_width="50 mK"),
    ),
    "temperature in step 1": (
        BRIDGE,
        lambda page: page.step.set("T_m", "Estimate", 250),
        with_step(BRIDGE, "T_S", "T_m", estimate="250 °C"),
    ),
    "dof in step 1": (CHAINED, lambda page: page.step.set("a", "Degrees", 1), with_step(CHAINED, "y", "a", dof=1)),
    "inverse sensor curve": (TYPE_S, setting("V_x", "Estimate", 9700), with_row(TYPE_S, "V_x", estimate="9700 µV")),
    "correlation": (PAIRED, setting_r(-0.9), with_r(PAIRED, -0.9)),
    "correlation ceases": (PAIRED, setting_r(0), with_r(PAIRED, 0)),
    "correlation of three": (TRIPLE, setting_r(0.1), with_r(TRIPLE, 0.1)),
    "student": (STUDENT, setting("a", STATED, 3), with_row(STUDENT, "a", standard="3 K")),
    "probability": (STUDENT, setting_total("Coverage probability", 0.99), STUDENT.changed(probability=0.99)),
    "rectangular rule": (
        SUM.changed(coverage="rectangular"),
        setting_total("Coverage probability", 0.99),
        SUM.changed(coverage="rectangular", probability=0.99),
    ),
    "auto turns rectangular": (AUTO, setting("b", STATED, 9), with_row(AUTO, "b", half_width="9 K")),
    "auto doubts a rectangle": (
        with_row(AUTO, "b", half_width="9 K"),
        setting("b", "Degrees", 2),
        with_row(AUTO, "b", half_width="9 K", dof=2),
    ),
    "auto at 99 %": (
        with_row(with_row(AUTO, "c", dof=None), "a", dof=10).changed(probability=0.95),
        setting_total("Coverage probability", 0.99),
        with_row(with_row(AUTO, "c", dof=None), "a", dof=10).changed(probability=0.99),
    ),
    "reading of a limit in µΩ per Ω": (
        with_row(LIMIT, "δR", limit="200 µΩ/Ω + 5 mΩ"),
        setting("R", "Estimate", 300),
        with_row(with_row(LIMIT, "δR", limit="200 µΩ/Ω + 5 mΩ"), "R", estimate="300 Ω"),
    ),
    "auto turns trapezoid": (
        BLOCK.changed(coverage="auto"),
        setting("δt_R", STATED, 0.4),
        with_row(BLOCK, "δt_R", half_width="0.4 K").changed(coverage="auto"),
    ),
    "auto turns normal": (
        with_row(AUTO, "c", dof=None),
        setting("a", "Degrees", 50),
        with_row(with_row(AUTO, "c", dof=None), "a", dof=50),
    ),
    "k typed in": (STUDENT, setting_total("Coverage factor k", 3), SUM.changed(coverage=3)),
    "below the CMC": (FLOORED, setting("b", STATED, 0.1), with_row(FLOORED, "b", half_width="0.1 K")),
    "above the CMC": (FLOORED, setting("b", STATED, 2), with_row(FLOORED, "b", half_width="2 K")),
    "CMC": (FLOORED, setting_total("Accredited capability (CMC)", 1.504), SUM.changed(cmc="1.504 K")),
    "row that is off": (OFF, setting("b", STATED, 50), with_row(OFF, "b", half_width="50 K")),
    "switched on": (OFF, setting("b", "In use", "yes"), SUM),
    "switched off": (SUM, setting("b", "In use", "no"), OFF),
    "part of a reading": (LIMIT, setting("R", "Estimate", 400), with_row(LIMIT, "R", estimate="400 Ω")),
    "fahrenheit": (FAHRENHEIT, setting("x", "Estimate", 0), with_row(FAHRENHEIT, "x", estimate="0 °C")),
}
NOT_FOLLOWED = {
    "unit": (SUM, setting("b", STATED, "mK", right=1)),
    "unit typed with the number": (SUM, setting("b", STATED, "25 mK")),
    "empty estimate": (SUM, setting("b", "Estimate", None)),
    "negative half-width": (SUM, setting("b", STATED, -1)),
    "unknown distribution": (SUM, setting("b", "Distribution", "Gauss")),
    "symbol": (SUM, setting("b", "Quantity", "c")),
    "model": (SUM, lambda page: setattr(page.model, "value", "y = a - 2*b + c")),
    "rule": (STUDENT, setting_total("Coverage rule", "trapezoid")),
    "r above 1": (PAIRED, setting_r(1.2)),
    "group of three parts": (TRIPLE, setting_r(0)),
    "unit in step 1": (BRIDGE, lambda page: page.step.set("δT_axial", STATED, "mK", right=1)),
    "far along the curve": (BRIDGE, lambda page: page.step.set("T_m", "Estimate", -100)),
}
OTHERS = {"exact": (BLOCK.changed(coverage="exact"), setting("δt_B", STATED, 0.5))}


def random_budget(seed):
    chance = random.Random(seed)

    def term(depth):
        if not depth:
            return chance.choice(["a", "b", "c", "g", "1.5"])
        forms = [
            "({}+{})",
            "({}*{})",
            "({}/{})",
            "{}^({}/(1+a))",
            "sqrt({})",
            "exp(-{}^2/90)",
            "ln(2+{})",
            "log10(2+{})",
        ]
        forms += ["(2-sin({}))", "(2+cos({}))", "(1+abs(0.1-{}))", "(2+tan(1/(1+{})))", "(1+{})^-2"]
        return f"({chance.choice(forms).format(term(depth - 1), term(depth - 1))})"

    rows = [
        row(name, f"{chance.uniform(0.5, 1.5)}", half_width="0.01", dof=chance.choice([None, 3, 20])) for name in "abc"
    ]
    pairs = chance.sample([["a", "b"], ["a", "c"], ["b", "c"]], chance.randrange(4))
    return budget(
        f"y = -{term(3)} + a*b/c",
        *rows,
        constant("g", "1.25"),
        unit="",
        coverage=chance.choice(["auto", "student-t", 2]),
        correlations=[{"between": pair, "r": chance.uniform(-0.4, 0.4)} for pair in pairs],
    )


def write_job(path):
    """Many kinds of budget in one workbook, with a summary that links to them."""
    longest = budget(
        "y = " + " + ".join(f"x{index}*g/x{(index + 1) % 499}" for index in range(499)),
        *(row(f"x{index}", f"{index + 1} mV", standard="1 µV") for index in range(499)),
        constant("g", "2 K"),
    )
    nothing = budget("y = a", row("a", standard="0 K"), coverage="auto", title='It\'s "a" [title]: =1+1')
    budgets = [
        *map(random_budget, range(12)),
        *map(example, EXAMPLES),
        longest,
        nothing,
        FLOORED,
        TRIPLE,
        LIMIT,
        CHAINED,
    ]
    book = BudgetWorkbook("SIMULATED")
    links = [book.add_budget(evaluate(each)) for each in budgets]
    table = [(link.sheet, -link.value, link.u, link.k, link.U.scaled(1000)) for link in links]
    book.add_table("Summary", ("Sheet", "Correction", "u", "k", "U"), table, first=True)
    book.save(path)


@pytest.fixture(scope="module")
def saved(libreoffice, tmp_path_factory):
    """The folder of all workbooks as LibreOffice saved them."""
    folder = tmp_path_factory.mktemp("workbooks")
    cases = {name: (example(name), None) for name in EXAMPLES} | FOLLOWED | NOT_FOLLOWED | OTHERS
    paths = [exported(folder / f"{name}.xlsx", *case[:2]) for name, case in cases.items()]
    write_job(folder / "job as exported.xlsx")
    load_workbook(folder / "job as exported.xlsx").save(folder / "job.xlsx")
    write_workbook(folder / "untouched.xlsx", evaluate(BRIDGE))
    assert results(paths[0]).figures[3] is None, "a stored result would be shown without recalculation"
    return convert(libreoffice, folder, [*paths, folder / "job.xlsx", folder / "untouched.xlsx"])


def figures(budget):
    result = evaluate(budget)
    return [result.value, result.u, result.k, result.U]


@pytest.mark.parametrize("name", EXAMPLES)
def test_example_recalculates_to_the_engines_figures(saved, name):
    page, expected = results(saved / f"{name}.xlsx"), expected_results()[f"{name}.toml"]
    assert page.figures == pytest.approx(figures(example(name)), rel=1e-9, abs=1e-12)
    assert page.figures[3] == pytest.approx(expected.k * expected.u, rel=1e-4)
    assert page.sentence == evaluate(example(name)).statement.replace("_", "")


@pytest.mark.parametrize("name", FOLLOWED)
def test_sheet_follows_an_edit(saved, name):
    before, _edit, after = FOLLOWED[name]
    page = results(saved / f"{name}.xlsx")
    assert page.figures == pytest.approx(figures(after), rel=1e-6, abs=1e-12)
    if figures(after) == pytest.approx(figures(before)):
        assert name == "row that is off"
    else:
        value, expanded = evaluate(after).rounded
        assert page.sentence.startswith("Edited since export")
        assert f"= {value:f}" in page.sentence
        assert f"U = {expanded:f}" in page.sentence


@pytest.mark.parametrize("name", FOLLOWED)
def test_edited_and_saved_sheet_imports_as_it_calculates(saved, name):
    assert figures(read_workbook(saved / f"{name}.xlsx")) == pytest.approx(figures(FOLLOWED[name][2]), abs=1e-12)


@pytest.mark.parametrize("name", NOT_FOLLOWED)
def test_edit_that_formulas_cannot_follow_gives_no_result(saved, name):
    page = results(saved / f"{name}.xlsx")
    assert str(page.figures[3]).startswith("#")
    assert page.sentence.startswith("No result")


def test_exact_factor_is_marked_as_fixed_and_updated_by_the_import(saved):
    page, before = results(saved / "exact.xlsx"), OTHERS["exact"][0]
    k = page.total("Coverage factor k")
    assert k.value == pytest.approx(1.81, abs=0.006)
    assert "fixed at export" in k.offset(column=2).value
    assert "as at export" in page.sentence
    assert figures(read_workbook(saved / "exact.xlsx")) == figures(with_row(before, "δt_B", half_width="0.5 K"))


def test_cmc_floor_is_named_beside_the_result(saved):
    remarks = [results(saved / f"{side} the CMC.xlsx").total("Expanded uncertainty U") for side in ("below", "above")]
    assert [cell.offset(column=2).value or "" for cell in remarks] == ["raised to the CMC", ""]


def test_saving_without_an_edit_changes_nothing(saved):
    assert read_workbook(saved / "untouched.xlsx") == BRIDGE


def test_every_formula_is_stored_with_the_value_that_libreoffice_computes(saved):
    ours = saved.parent / "job as exported.xlsx"
    books = load_workbook(ours), load_workbook(ours, data_only=True), load_workbook(saved / "job.xlsx", data_only=True)
    cells = [cell for sheet in books[0] for cells in sheet.iter_rows() for cell in cells if cell.data_type == "f"]
    assert len(cells) > 6000
    for cell in cells:
        stored, computed = (book[cell.parent.title][cell.coordinate].value for book in books[1:])
        assert len(cell.value) < 8192
        close = computed if isinstance(computed, str | None) else pytest.approx(computed, rel=1e-8, abs=1e-13)
        assert stored == close, (cell, cell.value)
        assert not str(stored).startswith("#"), cell
