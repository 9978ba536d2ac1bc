"""Reusable views. They show a record and forward actions; they do no metrology."""
