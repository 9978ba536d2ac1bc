"""The main window, its wizard pages and dialogs."""
