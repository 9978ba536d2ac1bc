"""Forms and tables that show any record by the `Ask` on its fields."""

from widgets.form._form import Form
from widgets.form._list import RecordList
from widgets.form._table import RecordTable
from widgets.form._tips import set_clause

__all__ = ["Form", "RecordList", "RecordTable", "set_clause"]
