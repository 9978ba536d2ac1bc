"""A million-row log with date-time stamps, against numpy.loadtxt on the same numbers."""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from budgets.errors import InputError
from instruments.logs import read_log
from tests.benchmarks import Figure, best_seconds

ROWS = 1_000_000


def _write(folder, channels):
    """The log as a scanner writes it, as a German spreadsheet does, and its bare numbers."""
    values = np.random.default_rng(1).normal(50, 0.01, (ROWS, channels))
    numbers = [",".join(["%.4f"] * channels) % tuple(row) for row in values.tolist()]
    stamps = np.datetime_as_string(np.datetime64("2024-05-13T08:00:00.250") + np.arange(ROWS) * 1000).tolist()
    names = [f"Ch {101 + index} (C)" for index in range(channels)]
    with (folder / "iso.csv").open("w") as iso, (folder / "german.csv").open("w") as german:
        print("Time", *names, sep=",", file=iso)
        print("Datum", *names, sep=";", file=german)
        for stamp, row in zip(stamps, numbers, strict=True):
            iso.write(f"{stamp[:10]} {stamp[11:]},{row}\n")
            cells = row.replace(",", ";").replace(".", ",")
            german.write(f"{stamp[8:10]}.{stamp[5:7]}.{stamp[:4]} {stamp[11:19]};{cells}\n")
    (folder / "bare.csv").write_text("".join(f"{second}.250,{row}\n" for second, row in enumerate(numbers)))


def _speed(folder, name, channels):
    def ours():
        return read_log(folder / name)

    def numpy():
        return np.loadtxt(folder / "bare.csv", delimiter=",")

    log, bare = ours(), numpy()
    assert np.array_equal(np.column_stack([channel.values for channel in log.channels]), bare[:, 1:])
    assert np.allclose(log.channels[0].times_s, bare[:, 0] - 0.25, rtol=0, atol=1e-6)
    turns = [(best_seconds(ours, 1), best_seconds(numpy, 1)) for _ in range(5)]
    ours_s, numpy_s = np.min(turns, axis=0)
    return Figure(
        f"million-row log ({name}, {channels} channels) / numpy.loadtxt on its bare numbers",
        ours_s / numpy_s,
        at_most=3,
        detail=f"{ours_s:.2f} s against {numpy_s:.2f} s",
    )


def _peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def _refusal(folder):
    """400 MB without a line end is within the size limit, so it has to be found out by reading."""
    path = folder / "endless.csv"
    with path.open("wb") as file:
        file.write(b"1," * 1_000_000)
        file.truncate(400_000_000)

    def refuse():
        try:
            read_log(path)
        except InputError:
            return
        raise AssertionError("not refused")

    start = time.perf_counter()
    peak = _peak_bytes(refuse)
    detail = f"{peak / 1e6:.0f} MB, {time.perf_counter() - start:.2f} s"
    return Figure("memory to refuse a 400 MB line / its size", peak / 4e8, at_most=0.05, detail=detail)


def run():
    figures = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for channels in (2, 8):
            _write(folder, channels)
            figures += [_speed(folder, file, channels) for file in ("iso.csv", "german.csv")]
        peak, size = _peak_bytes(lambda: read_log(folder / "iso.csv")), (folder / "iso.csv").stat().st_size
        figures.append(
            Figure("memory to read that log / its size", peak / size, at_most=3, detail=f"{peak / 1e6:.0f} MB")
        )
        figures.append(_refusal(folder))
    return figures
