"""Refuses each set-up in which Aviary would drop the system's mass, drag or power without a word."""

from typing import Any, NoReturn

import openmdao.api as om
from aviary.mission.base_ode import BaseODE
from aviary.variable_info.enums import EquationsOfMotion, ProblemType
from aviary.variable_info.variable_meta_data import CoreMetaData
from aviary.variable_info.variables import Aircraft, Mission, Settings

from ...core.compat.openmdao_model import is_automatic, system_at
from ._diversion import DRAG, ELECTRIC_POWER, aliases
from ._installation import Installation, require_known

ORDER = "call add_to(prob) after the last prob.check_and_preprocess_inputs() and before prob.build_model()"
#: The sums that carry the system's mass to the aircraft's.
_MASS_SUMS = (
    Aircraft.Design.EXTERNAL_SUBSYSTEMS_MASS,
    Aircraft.Design.EMPTY_MASS,
    Mission.OPERATING_MASS,
    Mission.ZERO_FUEL_MASS,
)
_OWN_PROBLEM = (
    "Aviary's off-design and payload-range runs leave out every external subsystem, the thermal system "
    "included; build a problem for each mission and add the system to it"
)


def check_problem(prob: Any, name: str) -> None:
    if prob.problem_type is ProblemType.MULTI_MISSION:
        raise ValueError(f"{name}: a multi-mission problem is not supported; give each mission its own")
    model = prob.model
    if not model.subsystems or hasattr(model, "pre_mission"):
        raise RuntimeError(f"{name}: {ORDER}")
    if any(builder.name == name for builder in model.subsystems):
        raise ValueError(
            f"the aircraft already has a subsystem {name!r}; give each its own name, and add a thermal "
            "system by add_to alone, without load_external_subsystems"
        )
    if any(key.startswith(f"aircraft:{name}:") for key in CoreMetaData):
        raise ValueError(f"Aviary has variables of its own under aircraft:{name}; choose another name")
    if model.mission_method is not EquationsOfMotion.ENERGY_STATE:
        raise ValueError(
            f"{name} needs the energy_state equations of motion, not {model.mission_method.value}"
        )
    if prob.generate_payload_range:
        raise ValueError(_OWN_PROBLEM)


def refuse_off_design(*arguments: Any, **options: Any) -> NoReturn:
    raise RuntimeError(_OWN_PROBLEM)


def check_inputs(installation: Installation, aviary_inputs: Any) -> None:
    name, inputs = installation.name, {installation.aircraft_name(own) for own in installation.design_inputs}
    for key, (value, _) in aviary_inputs:
        if key.startswith(installation.aircraft_name("")):
            require_known(key, inputs, f"{name} has no input")
        if key in _MASS_SUMS:
            raise ValueError(f"the aircraft's data fix {key}, so it would not gain the mass of {name}")
        if key == Settings.ATMOSPHERE_MODEL and any(p in str(value).lower() for p in ("mars", "venus")):
            raise ValueError(f"{name} is cooled by the Earth's air, not by that of {value}")


def check_phase(model: om.Group, path: str, installation: Installation, require_battery: bool) -> None:
    ode, name = _ode_above(model, path), installation.name
    if ode is None:  # on its own, as in Aviary's conformance test
        return
    builders, options = ode.options["subsystems"], ode.options["subsystem_options"]
    if not any(installation.without_this(DRAG) in aliases(builder) for builder in builders):
        raise RuntimeError(f"the drag and power of {name} do not reach the aircraft: {ORDER}")
    if options.get("aerodynamics", {}).get("method") == "external":
        raise ValueError(f"{name} adds its drag to Aviary's own aerodynamics, not to method 'external'")

    def draws_power(builder: Any) -> bool:
        states = builder.get_states(
            aviary_inputs=ode.options["aviary_options"],
            user_options=ode.options["user_options"],
            subsystem_options=options.get(builder.name, {}),
        )
        return any(state.get("rate_source") == ELECTRIC_POWER for state in states.values())

    if require_battery and not any(map(draws_power, builders)):
        raise ValueError(
            f"nothing supplies the electric power of {name}, and Aviary's engines burn no fuel for it; load "
            f"a BatteryBuilder, or give require_battery=False and account for {ELECTRIC_POWER} yourself"
        )


def check_source(model: om.Group, target: str, source: str) -> None:
    """A power that a load follows must exist, and be up to date while the throttle is solved for."""
    ode = _ode_above(model, target)
    if ode is None:
        return
    origin = model.get_source(target)
    if is_automatic(origin):
        raise ValueError(f"heat_shares: nothing in {ode.pathname} gives {source!r}")
    if origin.startswith(f"{ode.pathname}.") and _runs_later(ode, origin, target):
        raise ValueError(
            f"heat_shares: {source!r} is found after the throttle, which depends on it through the drag; "
            "let its builder's needs_mission_solver return True"
        )


def check_mass_is_current(model: om.Group, path: str) -> None:
    """In a cycle without a solver, the aircraft would have the system's mass of the run before."""
    group = system_at(model, path.rsplit(".", 2)[0])
    if not hasattr(group, "core_subsystems") or not isinstance(group.nonlinear_solver, om.NonlinearRunOnce):
        return
    if _runs_later(group, group.external_comp_sum.pathname, group.core_subsystems.pathname):
        raise RuntimeError(
            "Aviary adds up the empty mass before the external subsystems' masses, because one of those "
            "depends on its core subsystems; give phase_info['pre_mission'] a nonlinear_solver and a "
            "linear_solver"
        )


def _ode_above(model: om.Group, path: str) -> Any:
    while path := path.rpartition(".")[0]:
        if isinstance(system := system_at(model, path), BaseODE):
            return system
    return None


def _runs_later(group: om.Group, first: str, second: str) -> bool:
    """Whether the part of `group` that holds the path `first` runs after the one that holds `second`."""
    order = [system.name for system in group.system_iter(recurse=False)]
    one, other = (path.removeprefix(f"{group.pathname}.").partition(".")[0] for path in (first, second))
    return order.index(one) > order.index(other)
