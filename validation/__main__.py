"""Run the published cases and write docs/validation.md. The engines need the pycycle extra."""

import argparse
import sys
import time

from .page import PAGE, SECTIONS, render, tally
from .runs import ROOT, Runs

CACHE = ROOT / "results" / "validation"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    help_text = f"solve only these again, and take the rest from results/validation: {', '.join(SECTIONS)}"
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=help_text)
    parser.add_argument("--cached", action="store_true", help="solve only what results/validation lacks")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]!r}; choose from {', '.join(SECTIONS)}")
    fresh = arguments.sections or ([] if arguments.cached else list(SECTIONS))

    sections = {}
    for name, cases in SECTIONS.items():
        started, runs = time.perf_counter(), Runs(CACHE / f"{name}.json", reuse=name not in fresh)
        sections[name] = [case(runs) for case in cases]
        print(f"Section {name}: {time.perf_counter() - started:.0f} s", file=sys.stderr)
    PAGE.write_text(render(sections), encoding="utf-8")
    print(f"Wrote {PAGE.relative_to(ROOT)}. {tally([case for own in sections.values() for case in own])}")


if __name__ == "__main__":
    main()
