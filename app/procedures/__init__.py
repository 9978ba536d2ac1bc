"""The steps of each guideline, the runner, and the evaluation of a job."""
