"""Opening a log: the reading with its questions, how the file was read, and its channels."""

from widgets.log_view._channels import ChannelList
from widgets.log_view._details import LogDetails
from widgets.log_view._reader import LogReader

__all__ = ["ChannelList", "LogDetails", "LogReader"]
