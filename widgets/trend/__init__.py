"""Readings against time, live or from a record."""

from widgets.trend._axes import TimeScale
from widgets.trend._marks import Span
from widgets.trend._plot import TrendPlot

__all__ = ["Span", "TimeScale", "TrendPlot"]
