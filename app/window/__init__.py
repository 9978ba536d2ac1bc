"""The main window, its wizard pages and dialogs."""

from app.window._application import run_window

__all__ = ["run_window"]
