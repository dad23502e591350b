"""The `openmdao-hx cpacs` commands."""

import argparse
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from openmdao_hx.cases.limits import MAX_WORKERS
from openmdao_hx.cases.report import print_results, printable
from openmdao_hx.cases.results import as_json
from openmdao_hx.cases.tables import as_whole

from ._api import export, read_case, validate
from ._document import Document
from ._exchange import Request, run_document
from ._files import write_whole
from .errors import CpacsError

_INVALID = 2


def add_command(parent: Any) -> None:
    group = parent.add_parser("cpacs", help="exchange thermal systems with an aircraft's CPACS file")
    commands = group.add_subparsers(dest="cpacs_command", required=True)
    override = {
        "action": "append",
        "default": [],
        "metavar": "NAME=VALUE",
        "help": "override a key of the case",
    }
    model = {"metavar": "UID", "help": "the aircraft model, if the file has several"}

    run = commands.add_parser(
        "run", help="run a case on an aircraft file, and write it back with the results"
    )
    run.add_argument("file", metavar="IN", help="a CPACS file")
    run.add_argument("out", metavar="OUT", help="the file to write, which may be IN")
    run.add_argument("--case", help="a case file; else the one stored in IN, or else default cooling loops")
    run.add_argument("--model", **model)
    run.add_argument("--set", **override)
    run.add_argument("--schema", metavar="XSD", help="warn if IN does not follow this CPACS schema")
    run.add_argument("--workers", metavar="N", help="share a search's designs among N local processes")
    run.add_argument("--json", action="store_true", help="print the results as JSON, and nothing else")
    run.set_defaults(action=_run)

    new = commands.add_parser("export", help="make a new CPACS file of a case and its results")
    new.add_argument("case", metavar="CASE", help="a TOML case file")
    new.add_argument("out", metavar="OUT", help="the file to write")
    new.add_argument("--set", **override)
    new.add_argument("--no-run", action="store_true", help="store the case without running it")
    new.set_defaults(action=_export)

    extract = commands.add_parser("extract", help="save the case that a CPACS file holds")
    extract.add_argument("file", metavar="FILE", help="a CPACS file")
    extract.add_argument("out", metavar="CASE", help="the case file to write, which must not exist")
    extract.add_argument("--model", **model)
    extract.set_defaults(action=_extract)

    check = commands.add_parser("validate", help="list a file's schema errors by line")
    check.add_argument("file", metavar="FILE", help="a CPACS file")
    check.add_argument("--schema", metavar="XSD", required=True, help="the official CPACS schema")
    check.set_defaults(action=_validate)


def _tell(text: str) -> None:
    print(printable(text), file=sys.stderr)


def _run(arguments: argparse.Namespace) -> int:
    workers = None if arguments.workers is None else as_whole("--workers", arguments.workers, 1, MAX_WORKERS)
    request = Request(
        arguments.out, arguments.case, arguments.set, arguments.model, arguments.schema, workers
    )
    arguments.case = arguments.case or arguments.file  # which a failure to solve is said to be of
    with redirect_stdout(sys.stderr):  # standard output is for the results alone
        solved, assumptions = run_document(Document(arguments.file), request)
    if arguments.json:
        sys.stdout.write(as_json(solved.results))
    else:
        print_results(solved.case, solved.results, solved.selected)
    for line in assumptions:
        print(printable(f"Assumed: {line}"), file=sys.stderr if arguments.json else sys.stdout)
    _tell(f"Saved {arguments.out}")
    return 0


def _export(arguments: argparse.Namespace) -> int:
    with redirect_stdout(sys.stderr):
        export(arguments.case, arguments.out, overrides=arguments.set, solve=not arguments.no_run)
    _tell(f"Saved {arguments.out}")
    return 0


def _extract(arguments: argparse.Namespace) -> int:
    (text, overrides), path = read_case(arguments.file, model=arguments.model), Path(arguments.out)
    if path.exists() and not (path.is_file() and path.read_bytes() == text.encode()):
        raise CpacsError("", "exists and differs from the stored case; rename or delete it first", str(path))
    write_whole(path, text.encode())
    _tell(f"Saved {path}" + "".join(f"\nIt ran with --set {override!r}" for override in overrides))
    return 0


def _validate(arguments: argparse.Namespace) -> int:
    errors = validate(arguments.file, arguments.schema)
    for line in errors:
        print(printable(line))
    print(printable(f"{arguments.file} has {len(errors)} error{'s' * (len(errors) != 1)}"))
    return _INVALID if errors else 0
