"""Only `core/compat` may use or override the private names of other libraries."""

import ast
import importlib.util
import re
from functools import cache
from pathlib import Path

import openmdao.api as om
import pytest

ROOT = Path(__file__).parents[3]
COMPAT = "openmdao_hx/core/compat"
#: Documented in spite of the underscore: of named tuples, of `os` and of lxml.
DOCUMENTED = {"_replace", "_asdict", "_fields", "_exit", "_Element", "_ElementTree"}
#: Other classes that we subclass or handle. Those that are not installed are left out.
OTHER_CLASSES = (
    "aviary.subsystems.subsystem_builder:SubsystemBuilder",
    "casadi:Function",
    "casadi:SX",
    "pycycle.elements.duct:Duct",
    "pycycle.mp_cycle:MPCycle",
    "pymoo.core.crossover:Crossover",
    "pymoo.core.problem:Problem",
)


@cache
def their_names():
    """The attributes of the other libraries' objects. Some of ours have the same names."""
    problem = om.Problem()
    model = problem.model
    model.add_subsystem("explicit", om.ExplicitComponent()).add_output("y")
    model.add_subsystem("implicit", om.ImplicitComponent()).add_output("y")
    problem.setup().final_setup()
    objects = [problem, problem.driver, model.options, *model.system_iter(include_self=True)]
    objects += [om.NewtonSolver(), om.NonlinearBlockGS(), om.DirectSolver()]
    for module, _, name in (own.partition(":") for own in OTHER_CLASSES):
        if importlib.util.find_spec(module.partition(".")[0]):
            objects.append(getattr(importlib.import_module(module), name))
    return {name for own in objects for name in dir(own)}


def defined_in(tree):
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.Attribute | ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.attr if isinstance(node, ast.Attribute) else node.id)
    return names


def uses(tree, owner=None):
    """Each line and name, with the class whose own attribute it is, if it is one."""
    for node in ast.iter_child_nodes(tree):
        match node:
            case ast.Attribute(value=ast.Name(id="self" | "cls") | ast.Call(func=ast.Name(id="super"))):
                yield node.lineno, node.attr, owner
            case ast.Attribute():
                yield node.lineno, node.attr, None
            case ast.FunctionDef() if tree is owner:
                yield node.lineno, node.name, owner
            case ast.Call(
                func=ast.Name(id="getattr" | "hasattr" | "setattr"), args=[_, ast.Constant(name), *_]
            ):
                yield node.lineno, name, None
        yield from uses(node, node if isinstance(node, ast.ClassDef) else owner)


def private_imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom) and not getattr(node, "level", 0):
            for alias in node.names:
                library, *parts = f"{getattr(node, 'module', '')}.{alias.name}".lstrip(".").split(".")
                if library not in ("openmdao_hx", "cpacs_io"):
                    yield from ((node.lineno, part) for part in parts)


def foreign_uses(sources):
    """The path, line and name of each, in sources by their paths."""
    trees = {path: ast.parse(text) for path, text in sources.items()}
    classes = {}
    for node in (n for tree in trees.values() for n in ast.walk(tree) if isinstance(n, ast.ClassDef)):
        classes.setdefault(node.name, []).append(node)
    ours = {name for tree in trees.values() for name in defined_in(tree)}

    def lineage(node):
        """A class and its ancestors, with None for one of another library."""
        yield node
        for base in map(ast.unparse, node.bases):
            if base not in ("ABC", "Protocol", "NamedTuple"):
                for parent in classes.get(base, [None]):
                    yield from [None] if parent in (None, node) else lineage(parent)

    def is_ours(name, owner):
        if name not in their_names():
            return name in ours
        family = list(lineage(owner)) if owner else [None]
        return None not in family and any(name in defined_in(member) for member in family)

    return [
        (path, line, name)
        for path, tree in trees.items()
        for line, name in [
            *private_imports(tree),
            *(
                (line, name)
                for line, name, owner in uses(tree)
                if name[0] == "_" and not is_ours(name, owner)
            ),
            *(
                (node.lineno, "_auto_ivc")
                for node in ast.walk(tree)
                if isinstance(node, ast.Constant) and str(node.value).startswith("_auto_ivc")
            ),
        ]
        if re.match("_[^_]", name) and name not in DOCUMENTED
    ]


def test_no_other_module_uses_them():
    paths = [path for package in ("openmdao_hx", "cpacs_io") for path in (ROOT / package).rglob("*.py")]
    sources = {path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8") for path in paths}
    exempt = f"{COMPAT}/"
    found = [
        f"{path}:{line}: {name}" for path, line, name in foreign_uses(sources) if not path.startswith(exempt)
    ]
    assert not found, "use a public way, or move these behind core/compat:\n" + "\n".join(sorted(found))


@pytest.mark.parametrize(
    ("source", "names"),
    [
        ("executor._client", ["_client"]),
        ("hasattr(executor, '_client')", ["_client"]),
        ("from openmdao.utils.units import _find_unit", ["_find_unit"]),
        ("name.startswith('_auto_ivc.')", ["_auto_ivc"]),
        ("class A(om.Group): pass\nclass B(A):\n def _solve_nonlinear(self): pass", ["_solve_nonlinear"]),
        ("class Mixin:\n def f(self): return self._inputs", ["_inputs"]),
        ("class A:\n def f(self, model): self._outputs = model._outputs", ["_outputs"]),
        ("class A(om.Group):\n def _sheet(self): pass\nA()._sheet()", []),
    ],
)
def test_what_counts_as_a_use(source, names):
    assert [name for _, _, name in foreign_uses({"sample.py": source})] == names
