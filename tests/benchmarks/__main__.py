"""``python -m tests.benchmarks [NAME ...]`` runs all benchmarks, or the named ones; status 1 if a target is missed."""

import importlib
import os
import pkgutil
import sys
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


def main(names):
    known = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]) if module.name[0] != "_"]
    if unknown := set(names) - set(known):
        sys.exit(f"no benchmark {', '.join(sorted(unknown))}; there are {', '.join(known)}")
    missed = False
    for name in names or known:
        print(name, flush=True)
        for figure in importlib.import_module(f"tests.benchmarks.{name}").run():
            limits = [("at most", figure.at_most), ("at least", figure.at_least)]
            target = ", ".join(f"{word} {limit:g}" for word, limit in limits if limit is not None)
            verdict = f" ({target}: {'met' if figure.met else 'MISSED'})" if target else ""
            print(f"  {figure.what}: {figure.value:.4g}{verdict}  {figure.detail}", flush=True)
            missed |= not figure.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
