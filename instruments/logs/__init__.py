"""Reads the files of data loggers and spreadsheets, finding their form from their content."""

from instruments.logs._log import Log, LogChannel, LogPreview
from instruments.logs._options import AmbiguousLogError, LogOptions, LogQuestion

__all__ = ["AmbiguousLogError", "Log", "LogChannel", "LogOptions", "LogPreview", "LogQuestion"]
