"""Budgets to start from: the guidelines' worked examples, and those that the lab saved."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

from budgets.budget_file import read_budget, write_budget
from budgets.errors import InputError
from budgets.files import make_folder
from budgets.gum import Budget, evaluate
from budgets.gum.display import budget_title
from resources import resource_path
from resources.folders import data_folder
from resources.language import _

__all__ = [
    "Expected",
    "Template",
    "expected_results",
    "lab_templates",
    "save_template",
    "shipped_forms",
    "shipped_templates",
]

_RESERVED = re.compile(r"(?i)(con|prn|aux|nul|com[0-9]|lpt[0-9])(\..*)?")
_LONGEST_NAME = 60


@dataclass(frozen=True, slots=True)
class Template:
    """A budget file to start from."""

    path: Path
    title: str
    source: str = ""
    """The guideline and table of a shipped template; empty for the lab's own."""

    def read(self) -> Budget:
        """Read the budget."""
        return read_budget(self.path)


@dataclass(frozen=True, slots=True)
class Expected:
    """A worked example's result as recomputed with GTC, and as the guideline prints it."""

    value: float
    u: float
    k: float
    unit: str
    printed: str


def shipped_templates() -> list[Template]:
    """Return the worked examples, those of the edition in force first."""
    paths = [resource_path("templates", name) for name in expected_results()]
    paths.sort(key=lambda path: "2003" in path.name)
    return [Template(path, budget_title(read_budget(path)), _source(path.stem)) for path in paths]


def shipped_forms() -> list[Template]:
    """Return the templates that are forms to fill in, and so have no published result."""
    path = resource_path("templates", "forms", "r5-1-2023-annex-b.toml")
    return [Template(path, budget_title(read_budget(path)), _("DKD-R 5-1 (2023), annex B"))]


def lab_templates() -> list[Template]:
    """Return the lab's own templates by name. They are not read yet, so a damaged one hides no other."""
    paths = sorted(data_folder("templates").glob("*.toml"), key=lambda path: path.stem.casefold())
    return [Template(path, path.stem) for path in paths]


def save_template(name: str, budget: Budget, *, replace: bool = False) -> Template:
    """Save a budget among the lab's templates. One of the same name is kept unless ``replace`` is set."""
    name = name.strip()
    if (
        not name
        or len(name) > _LONGEST_NAME
        or re.search(r'[\x00-\x1f<>:"/\\|?*]|^\.', name)
        or _RESERVED.fullmatch(name)
    ):
        message = _('a template needs a name that suits a file: up to {limit} characters, without < > : " / \\ | ? *')
        raise InputError(message.format(limit=_LONGEST_NAME))
    evaluate(budget)
    same = [template.path for template in lab_templates() if template.title.casefold() == name.casefold()]
    if same and not replace:
        raise InputError(_("there is already a template named {name}").format(name=name))
    path = same[0] if same else data_folder("templates", f"{name}.toml")
    make_folder(path.parent)
    write_budget(path, budget)
    return Template(path, path.stem)


def expected_results() -> dict[str, Expected]:
    """Return what each shipped template must give, by the name of its file."""
    with resource_path("templates", "expected.csv").open(encoding="utf-8", newline="") as file:
        return {
            row["file"]: Expected(float(row["value"]), float(row["u"]), float(row["k"]), row["unit"], row["printed"])
            for row in csv.DictReader(file)
        }


def _source(stem: str) -> str:
    if table := re.fullmatch(r"r5-1-([0-9]{4})-table-(\w+)", stem):
        return _("DKD-R 5-1 ({year}), table {number}").format(year=table[1], number=table[2].replace("a", "A."))
    return _("DKD-R {number}, worked example").format(number=stem[1:4])
