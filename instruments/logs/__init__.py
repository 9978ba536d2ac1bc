"""Reads the files of data loggers and spreadsheets, finding their form from their content."""

from instruments.logs._log import Log, LogChannel, LogPreview
from instruments.logs._options import AmbiguousLogError, LogOptions, LogQuestion
from instruments.logs._reader import read_log

__all__ = ["AmbiguousLogError", "Log", "LogChannel", "LogOptions", "LogPreview", "LogQuestion", "read_log"]
