"""Writes reference.md from the components themselves. `make docs` runs it."""

from pathlib import Path

from rich.table import Table

from openmdao_hx.cases.read.classes import component_classes
from openmdao_hx.cli.describe import option_table, summary, variable_tables

PAGE = Path(__file__).with_name("reference.md")
EVERYWHERE = ("num_nodes", "shared_geometry")
OPENING = """\
# Component reference

`make docs` writes this page from the code. It shows each class under its default options, in SI units.
`openmdao-hx describe CLASS --set OPTION=VALUE` shows it under others. A system's exchanger has the variables
of its own class, under its name. Left out are `num_nodes`, `shared_geometry` and the outlets, which
[Exchangers](exchangers.md#ports-and-nodes) describes, and a [duct's](ducts.md) stations.
"""


def markdown(table: Table) -> str:
    header = [
        f"{table.title.removesuffix('s')}",
        *(str(column.header).capitalize() for column in table.columns[1:]),
    ]
    rows = zip(*(column.cells for column in table.columns), strict=True)
    cells = [
        [f"`{name}`", *rest] for name, *rest in rows if not ({".", ":"} & set(name) or name in EVERYWHERE)
    ]
    lines = [header, ["---"] * len(header), *cells]
    return "".join(
        "| " + " | ".join(str(c).replace("**", "^").replace("|", "\\|") for c in line) + " |\n"
        for line in lines
    )


def page() -> str:
    classes = component_classes()
    parts = [OPENING, ", ".join(f"[{name}](#{name.lower()})" for name in classes) + "\n"]
    for name, cls in classes.items():
        tables = [option_table(cls()), *variable_tables(cls())]
        parts += [f"## {name}\n", f"{summary(cls)}\n", *map(markdown, tables)]
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
