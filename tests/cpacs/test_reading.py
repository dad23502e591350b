"""What is read from a document, and how a fault in it is reported."""

import pytest
from ambiance import Atmosphere
from cpacs_samples import line_of, values

import cpacs_io
import openmdao_hx as hx

LOAD = '{ uid = "left", read = "heat_load", at = "takeOff" }'
TANK = """<fuselages><fuselage uID="body"><fuelTanks><genericFuelTanks><genericFuelTank uID="tank">
<designParameters><cylinderRadius>0.9</cylinderRadius><cylinderLength>4.</cylinderLength></designParameters>
</genericFuelTank></genericFuelTanks></fuelTanks></fuselage></fuselages><systems>"""


def test_flight_points_heat_loads_exchangers_and_tanks(desk):
    aircraft = cpacs_io.Aircraft(desk.write(("<systems>", TANK)).file)
    points, (take_off, cruise) = aircraft.flight_points(), aircraft.power_cases()
    assert points["takeOff"] == take_off.flight_point == cpacs_io.FlightPoint(0, 0.15, 15)
    air = Atmosphere(Atmosphere.geop2geom_height(6000))
    assert points["cruise"].mach == pytest.approx(126.6 / air.speed_of_sound[0], rel=1e-4)
    assert take_off.heat_flows[0] == cpacs_io.HeatFlow("motor", "left", 60000.0)
    assert [cruise.heat_load(uid) for uid in ("right", "stack", "twin")] == [1e5, 1e5, None]
    assert aircraft.exchangers() == {"left": "cooler", "right": "cooler"}
    assert aircraft.tanks() == {"tank": cpacs_io.Tank(0.9, 4.0)}


def test_a_calibrated_speed_meets_the_pilots_table(desk):
    """280 kt at 30,000 ft is Mach 0.742."""
    speed = f"<calibratedAirSpeed>{280 * 1852 / 3600}</calibratedAirSpeed>"
    desk.write(("<trueAirSpeed>126.6</trueAirSpeed>", speed), ("6000.0<", "9144<"))
    assert cpacs_io.Aircraft(desk.file).flight_points()["cruise"].mach == pytest.approx(0.742, abs=1e-3)


def test_inputs_come_by_meaning_by_uid_and_by_xpath_with_their_units(desk):
    desk.write(("<systems>", TANK)).write_case(
        ('T = "85 °C"', 'T = { xpath = "//area", unit = "°F" }'),
        ('T = "20 °C"', 'T = { uid = "takeOff", xpath = ".//deltaTemperature", unit = "°C" }'),
        ('mdot = "3 kg/s"', """mdot = { xpath = "//*[local-name()='flows']" }"""),
        ('p = "3 bar"', 'p = { xpath = "//@celsius", unit = "kPa" }'),
        ("height = 0.6", 'height = { uid = "tank", read = "radius" }'),
        ('mode = "size"\ngiven = "Q"\nQ_target = ' + LOAD, ""),
    )
    found = values(desk.run(), "water.T", "air.T", "air.mdot", "water.p", "core.height", "core.width")
    expected = [[(61 + 459.67) / 1.8] * 2, [288.15] * 2, [1.5, 2.0], [9e5] * 2, 0.9, 2.5 * 0.3048]
    assert found == [pytest.approx(value) for value in expected]


def test_a_heat_load_without_a_point_gives_a_node_for_each_static_case(desk):
    desk.write_case((LOAD, '{ uid = "left", read = "heat_load" }'), ("height = 0.6", "height = [0.6, 0.6]"))
    results = desk.run()
    assert values(results, "core.Q") == [pytest.approx([6e4, 4e4])]
    assert any("another size at each node" in warning for warning in results["warnings"])


def test_a_case_with_references_says_so_when_it_is_run_alone(desk):
    with pytest.raises(hx.CaseError, match=r"Q_target.*cpacs run"):
        hx.load_case(desk.case)


@pytest.mark.parametrize(
    "text", ["6e4", "+6.0E+004", "60000.", "\n 60000 \t", "6.0D4", "60<!-- k -->000", "60000;"]
)
def test_spellings_of_a_number(desk, text):
    desk.write((">60000.0<", f">{text}<"))
    assert cpacs_io.Aircraft(desk.file).power_cases()[0].heat_load("left") == 6e4


@pytest.mark.parametrize(
    "text", ["high", "", "60,000", "60 000", "60 kW", "NaN", "INF", "1e999", "6_0", "1;2"]
)
def test_text_where_a_number_belongs(desk, text):
    message = desk.write((">60000.0<", f">{text}<")).refusal()
    assert f"line {line_of(desk.text, '<heatFlowValue>')}, " in message
    assert "/staticCase[1]/powerBreakdownData/powerFlow[1]/heatFlow/heatFlowValue: has" in message


@pytest.mark.parametrize(
    ("old", "new", "path", "words"),
    [
        ("<name>Twin</name>", "<name>Twin</nam>", "/cpacs/vehicles/aircraft/model/name", "not well-formed"),
        (">motor_left</conn", ">motor_lft</conn", "powerFlow[1]/connectionUID", "motor_left"),
        (">takeOff</flight", ">take</flight", "specification/flightPointUID", "nothing has the uID"),
        (">motor</componentUID", ">rotor</componentUID", "source/componentUID", "nothing has the uID"),
        ('<component uID="right">', '<component  uID="left">', "components/component[4]", "is also that of"),
        (
            "</model>",
            '</model><model uID="other"/>',
            "aircraft/model[2]",
            "(twin, other); choose one with --model",
        ),
        ("<altitude>0<", "<altitude>350000<", "flightPoint[1]/altitude", "outside the standard atmosphere"),
        (">15</delta", ">303</delta", "flightPoint[1]/environment", "303 K from the standard day"),
    ],
)
def test_a_fault_that_matters_is_named_by_line_and_path(desk, old, new, path, words):
    message = desk.write((old, new)).refusal(case=False)
    line = line_of(desk.text, "<environment>" if "delta" in old else new)
    assert f"in.xml: line {line}, " in message
    assert path in message
    assert words in message


def test_a_fault_that_does_not_matter_is_a_warning_at_most(desk):
    desk.write(
        ('"fuelMass"', '"payloadMass"'), (">cells</system", ">gone</system"), ("<mass>9000", "<mass>much")
    )
    results = desk.run()
    assert values(results, "core.Q") == [pytest.approx(6e4)]
    assert any("repeats the uID payloadMass" in warning for warning in results["warnings"])


@pytest.mark.parametrize(
    ("reference", "words"),
    [
        ('{ uid = "lefty", read = "heat_load" }', "nothing has the uID 'lefty'"),
        ('{ uid = "twin", read = "heat_load" }', "has no heat flow to or from twin"),
        ('{ uid = "left", read = "heat" }', "heat_load"),
        ('{ uid = "left" }', "holds elements, such as name, where a number belongs"),
        ('{ xpath = "//heatFlowValue" }', "matches 4 places"),
        ('{ xpath = "//nothing" }', "matches nothing"),
        ('{ xpath = "//[" }', "not a valid XPath"),
        ('{ xpath = "count(//a)" }', "not compute a value"),
        ('{ xpath = "//area", unit = "m^2" }', "Q_target"),
        ('{ xpath = "//area", units = "W" }', "unknown key"),
    ],
)
def test_a_bad_reference_names_its_key(desk, reference, words):
    message = desk.write_case((LOAD, reference)).refusal()
    assert "components.core.Q_target" in message
    assert words in message


def test_an_angle_needs_its_unit(desk):
    desk.write(("<area>6.10E+01</area>", "<sweepAngle>25</sweepAngle>"))
    desk.write_case(extra='louver_angle = { xpath = "//sweepAngle" }\n')
    assert 'add unit = "deg"' in desk.refusal()


def test_a_model_is_chosen_once_and_then_remembered(desk):
    desk.write(("<model uID", '<model uID="other"><name>Other</name></model><model uID'))
    assert "did you mean" in desk.refusal("--model", "twine").lower()
    first = desk.run("--model", "twin")
    assert desk.results(desk.out, desk.out)["outputs"] == first["outputs"]
    assert len(desk.root().find("vehicles/aircraft/model")) == 1


def test_an_entity_is_neither_expanded_nor_lost(desk, tmp_path):
    (tmp_path / "number.txt").write_text("12345")
    declaration = (
        "<cpacs>",
        f'<!DOCTYPE cpacs [<!ENTITY n SYSTEM "{(tmp_path / "number.txt").as_uri()}">]>\n<cpacs>',
    )
    assert "has '&n' where a number belongs" in desk.write(declaration, (">60000.0<", ">&n;<")).refusal()
    desk.write(declaration, (">Twin<", ">&n;<")).run()
    text = desk.out.read_text(encoding="utf-8")
    assert "<name>&n;</name>" in text
    assert declaration[1] in text


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"", "not well-formed"), (b"<html/>", "is not CPACS"), (b"PK\3\4\xff", "not well-formed")],
)
def test_another_kind_of_file(desk, content, words):
    desk.file.write_bytes(content)
    assert words in desk.refusal()


def test_the_size_limit(desk):
    with desk.file.open("ab") as file:
        file.truncate(200_000_001)
    code, _, err = desk.command("run", desk.file, desk.out)
    assert code == 2
    assert "200,000,000 bytes" in err


LENGTH, AREA = '{ xpath = "//reference/length" }', '{ xpath = "//reference/area", unit = "cm" }'


def test_an_alternatives_reference_takes_nothing_from_the_one_that_it_replaces(desk):
    one = '{ xpath = "(//parallelepiped/a[.=1])[1]" }'
    desk.write_case(extra=f"[alternatives.wide]\ncomponents.core.width = {one}")
    assert values(desk.run(), "core.width") == [1.0]  # not in the shared reference's feet


def test_bounds_may_be_references_beside_an_override(desk):
    study = '[optimize]\nminimize = ["core.mass"]\npop_size = 4\ngenerations = 1\n'
    study += f"variables.core.height = {{ lower = {AREA}, upper = {LENGTH} }}\n"
    study += f"constraints.core.depth = {{ upper = {LENGTH} }}\n"
    results = desk.write_case(extra=study).run(
        "--set", "optimize.constraints.core.depth.lower=0", "--set", "air.mdot=4"
    )
    assert 0.61 <= values(results, "core.height")[0] <= 2.5
