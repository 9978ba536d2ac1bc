"""Small budgets, and what a person does to a workbook. Cells are found by their visible labels."""

import subprocess
from xml.sax.saxutils import escape

from openpyxl import load_workbook

from budgets.budget_file import read_budget
from budgets.gum import Budget, evaluate
from budgets.gum.edit import replace_row
from budgets.workbook import write_workbook
from resources import resource_path


def example(name):
    return read_budget(resource_path("templates", f"{name}.toml"))


def row(symbol, estimate="0 K", **keys):
    return {"symbol": symbol, "estimate": estimate, **keys}


def constant(symbol, estimate):
    return row(symbol, estimate, distribution="constant")


def budget(model, *quantities, unit="K", coverage=2, **keys):
    return Budget.checked({"model": model, "unit": unit, "coverage": coverage, "quantities": quantities, **keys})


def quantity(budget, symbol):
    return next(quantity for quantity in budget.quantities if quantity.symbol == symbol)


def with_row(budget, symbol, /, **changes):
    return replace_row(budget, quantity(budget, symbol).changed(**changes))


class Page:
    """A budget's sheet."""

    def __init__(self, sheet):
        self.sheet = sheet

    def line(self, symbol):
        shown = symbol.replace("_", "", 1).replace("_", ",")
        return next(cell.row for cell in self.sheet["A"] if str(cell.value) == shown)

    def column(self, title):
        header = self.sheet[next(cell.row for cell in self.sheet["A"] if str(cell.value).startswith("Quantity\n"))]
        return next(cell.column for cell in header if str(cell.value).startswith(title))

    def cell(self, symbol, title, right=0):
        return self.sheet.cell(self.line(symbol), self.column(title) + right)

    def set(self, symbol, title, value, right=0):
        self.cell(symbol, title, right).value = value

    def labelled(self, label):
        return next(cell.row for cells in self.sheet.iter_rows(max_col=6) for cell in cells if str(cell.value) == label)

    def total(self, label):
        return self.sheet.cell(self.labelled(label), self.column("Uncertainty contribution"))

    def correlation(self, number=1):
        return self.sheet.cell(self.labelled("Correlation of") + number, 3)

    @property
    def model(self):
        return self.sheet.cell(self.labelled("Model as text"), 2)

    @property
    def sentence(self):
        return self.sheet["A4"].value

    @property
    def step(self):
        return Page(self.sheet.parent.worksheets[1])

    @property
    def figures(self):
        """The value, u, k and U."""
        value = self.sheet.cell(self.labelled("Combined standard uncertainty u"), self.column("Estimate"))
        labels = ("Combined standard uncertainty u", "Coverage factor k", "Expanded uncertainty U")
        return [value.value, *(self.total(label).value for label in labels)]

    def insert(self, before, *values):
        line = self.line(before)
        self._unmerge()
        self.sheet.insert_rows(line)
        for column, value in enumerate(values, 1):
            self.sheet.cell(line, column, value)

    def delete(self, symbol):
        self._unmerge()
        self.sheet.delete_rows(self.line(symbol))

    def insert_column(self, index):
        self._unmerge()
        self.sheet.insert_cols(index)

    def _unmerge(self):
        """openpyxl does not move merged ranges with their cells."""
        for cells in list(self.sheet.merged_cells.ranges):
            self.sheet.unmerge_cells(str(cells))


def exported(path, budget, edit=None):
    """Export, edit and save. Saving drops every stored result, so whatever reads the file must recalculate."""
    write_workbook(path, evaluate(budget))
    book = load_workbook(path)
    if edit:
        edit(Page(book.worksheets[0]))
    book.save(path)
    return path


def results(path):
    return Page(load_workbook(path, data_only=True).worksheets[0])


def convert(libreoffice, folder, paths, kind="xlsx"):
    """Let LibreOffice open and save all files in one call; return the folder that holds them."""
    _run(libreoffice, folder, "--convert-to", kind, "--outdir", folder / "saved", *paths)
    return folder / "saved"


def edit_in_libreoffice(libreoffice, folder, edits):
    """Make edits that move cells, which only a spreadsheet does properly. Each is Basic code that works on `sheet`."""
    if not _profile(folder).exists():
        _run(libreoffice, folder, "--terminate_after_init")
    steps = (
        f'book = StarDesktop.loadComponentFromURL("{path.as_uri()}", "_blank", 0, Array())\n'
        f"sheet = book.Sheets.getByIndex(0)\n{code}\nbook.store()\nbook.close(True)\n"
        for path, code in edits.items()
    )
    (_profile(folder) / "user" / "basic" / "Standard" / "Module1.xba").write_text(
        '<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Module1" '
        f'script:language="StarBasic">Sub Main\n{escape("".join(steps))}End Sub</script:module>',
        "utf-8",
    )
    _run(libreoffice, folder, "macro:///Standard.Module1.Main")


def _profile(folder):
    """One for all of a test run's folders, as making it takes seconds."""
    return folder.parent / "libreoffice"


def _run(libreoffice, folder, *arguments):
    profile = f"-env:UserInstallation={_profile(folder).as_uri()}"
    subprocess.run([libreoffice, profile, "--headless", *arguments], check=True, capture_output=True, timeout=600)
