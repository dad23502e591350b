"""Sends a set-up model to another process. OpenMDAO's own objects do not survive plain pickling."""

import copyreg
import io
import pickle
import warnings
import weakref
import zlib
from typing import Any

import cloudpickle
import openmdao.api as om
from openmdao.core.conn_graph import AllConnGraph
from openmdao.core.driver import Driver
from openmdao.jacobians.jacobian import Jacobian
from openmdao.recorders.recording_manager import RecordingManager
from openmdao.vectors.vector import Vector
from scipy.sparse.linalg import SuperLU

from ...circuit.circuit import Circuit
from ...circuit.planning.flowsheet import Flowsheet
from ...circuit.solving.network import Network
from ...circuit.solving.wiring import Wiring
from ...core.compat.openmdao_driver import declared_responses, declared_variables
from ...core.compat.openmdao_model import setup_arguments, shared_metadata, system_at
from ...core.compat.openmdao_options import set_values
from ...core.equations.records import Variable
from ...core.equations.solution import Equations, Solution
from ..problem.errors import StatementError
from ..problem.live_model import LiveModel

#: What a set-up or a run makes anew.
_REMADE = (
    om.Problem,
    Driver,
    AllConnGraph,
    Equations,
    Solution,
    Flowsheet,
    Network,
    Wiring,
    Variable,
    Vector,
    Jacobian,
    SuperLU,
)


class _Pickler(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO, problem: om.Problem) -> None:
        super().__init__(file)
        self._own_problem, self._shared = problem, shared_metadata(problem)

    def persistent_id(self, item: Any) -> str | None:
        if isinstance(item, om.Problem) and item is not self._own_problem:
            raise TypeError("it holds another Problem, as a SubmodelComp does")
        return "remade" if item is self._shared or isinstance(item, _REMADE) else None

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, weakref.ref):
            return _reference, (item(),)
        if isinstance(item, om.OptionsDictionary):  # its own way drops the options that are not recordable
            return copyreg.__newobj__, (type(item),), vars(item)  # type: ignore[attr-defined]
        if isinstance(item, RecordingManager):
            return RecordingManager, ()
        return super().reducer_override(item)


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, _: Any) -> None:
        return None


def _reference(target: Any) -> Any:
    return None if target is None else weakref.ref(target)


def _settings(model: om.Group) -> dict[tuple[str, str], om.OptionsDictionary]:
    """The options of every system and of its solvers."""
    found = {}
    for system in model.system_iter(include_self=True):
        # A system of ours decides the options of its elements.
        is_element = isinstance(system_at(model, system.pathname.rpartition(".")[0]), Circuit)
        for owner in filter(
            None, (None if is_element else system, system.nonlinear_solver, system.linear_solver)
        ):
            found[system.pathname, type(owner).__name__] = owner.options
    return found


def _is_same(present: Any, value: Any) -> bool:
    return present is value or (
        isinstance(value, int | float | str) and type(present) is type(value) and present == value
    )


def pack(live: LiveModel, *extras: Any) -> bytes:
    """The model as it is now, and anything else that a worker needs."""
    problem, file = live.problem, io.BytesIO()
    # A Group makes new components at each set-up, so what was changed on the old ones travels apart.
    settings = {owner: set_values(options) for owner, options in _settings(problem.model).items()}
    declared = {*declared_variables(problem.driver), *declared_responses(problem.driver)}
    state = problem.model_options, setup_arguments(problem), settings, live.snapshot(), declared
    try:
        _Pickler(file, problem).dump((problem.model, state, extras))
    except (TypeError, pickle.PicklingError) as error:
        remedy = "make that object where it is used, or run without workers"
        raise StatementError("workers", f"the model cannot be sent to them ({error}); {remedy}") from None
    return zlib.compress(file.getvalue(), 1)


def unpack(parcel: bytes) -> tuple[om.Problem, tuple[Any, ...]]:
    model, (model_options, arguments, settings, values, declared), extras = _Unpickler(
        io.BytesIO(zlib.decompress(parcel))
    ).load()
    problem = om.Problem(model, reports=False)
    problem.model_options = model_options
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", om.OpenMDAOWarning)  # the user's own model has given them already
        problem.setup(**arguments)
        made = _settings(model)
        for owner in settings.keys() & made.keys():
            present = dict(made[owner].items())
            made[owner].update({n: v for n, v in settings[owner].items() if not _is_same(present[n], v)})
        problem.final_setup()
    lost = [f"the {kind} of {path or 'the model'}" for path, kind in settings.keys() - made.keys()]
    for name in [
        *lost,
        *declared.difference(declared_variables(problem.driver), declared_responses(problem.driver)),
    ]:
        cause = f"they set the model up anew, which loses {name}; add it before setup is called"
        raise StatementError("workers", cause)
    LiveModel(problem).write_snapshot(values)
    return problem, extras
