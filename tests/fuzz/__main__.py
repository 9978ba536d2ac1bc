"""Coverage-guided fuzzing of the readers: ``python -m tests.fuzz FOLDER [TARGET ...] -max_total_time=60``.

It needs atheris (``pip install atheris``; Linux or macOS). FOLDER keeps the corpus for the next run, and a file
``finding-…`` for each new kind of fault, which belongs in tests/bad_input/test_findings.py once it is mended.
Further options go to libFuzzer.
"""

import argparse
import hashlib
import multiprocessing
import os
import random
import sys
import traceback
import warnings
from pathlib import Path

import atheris

from tests.fuzz.damage import damaged

_OURS = ["app", "budgets", "instruments"]
_NO_PARSERS = ["app.procedures", "budgets.guidelines", "instruments.simulator", "instruments.stability"]

with atheris.instrument_imports(include=_OURS, exclude=_NO_PARSERS):
    from tests.fuzz.targets import TARGETS, accepts


def mutate(content, longest, seed):
    chance = random.Random(seed)
    return damaged(content, chance)[:longest] if chance.random() < 0.5 else atheris.Mutate(content, longest)


def fuzz(name, folder, options):
    """Fuzz one target, and end the process as libFuzzer does."""
    home, corpus = folder / "home", folder / "corpus"
    for each in (home, corpus):
        each.mkdir(parents=True, exist_ok=True)
    os.environ.update(ICEPOINT_HOME=str(home), LANGUAGE="en")
    samples = TARGETS[name].samples(home)
    for number, sample in enumerate(samples):
        (corpus / f"sample-{number}").write_bytes(sample)
    warnings.simplefilter("error", RuntimeWarning)
    places = set()

    def try_one(content):
        try:
            accepts(name, content, home)
        except Exception as error:
            last = traceback.extract_tb(error.__traceback__)[-1]
            if (place := (type(error), last.filename, last.lineno)) not in places:
                places.add(place)
                path = folder / f"finding-{hashlib.sha256(content).hexdigest()[:12]}"
                path.write_bytes(content)
                print(f"Finding in {path}", file=sys.stderr)
                traceback.print_exc(-4)

    usual = [f"-max_len={2 * max(map(len, samples)) + 12_000}", "-timeout=20", "-print_final_stats=1"]
    words = [sys.argv[0], str(corpus), f"-artifact_prefix={folder}{os.sep}finding-", *usual, *options]
    atheris.Setup(words, try_one, custom_mutator=mutate)
    atheris.Fuzz()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("targets", nargs="*", help=f"any of {', '.join(TARGETS)}; without one, each in turn")
    arguments, options = parser.parse_known_args()
    for name in arguments.targets or TARGETS:
        print(f"Target {name}", file=sys.stderr)
        child = multiprocessing.get_context("fork").Process(target=fuzz, args=(name, arguments.folder / name, options))
        child.start()
        child.join()


main()
