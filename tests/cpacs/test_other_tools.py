"""Another tool edits the file between two runs."""

import re

import pytest
from cpacs_samples import (
    INSTALLED,
    RECUPERATOR,
    XSD,
    by_uid,
    changed,
    dangling,
    flows,
    needs_third_party,
    values,
)

import cpacs_io

MISCELLANEOUS = "vehicles//mSystems/mMiscellaneous/massDescription/mass"
THEIRS = (
    "<mass>800</mass></massDescription>",
    '<mass>800</mass></massDescription><mMiscellaneous><massDescription uID="rest">'
    "<mass>12.50</mass></massDescription></mMiscellaneous>",
)
LOCATION = "<location><x>7.0</x><y>0</y><z>0</z></location>"
TO_OUR_CORE = (
    "</connections>",
    '<connection uID="line"><name>Line</name><source><componentUID>stack</componentUID></source>'
    "<target><componentUID>openmdaoHX_core</componentUID></target></connection></connections>",
)


def edit(desk, *changes):
    desk.out.write_text(changed(desk.out.read_text("utf-8"), *changes), "utf-8")


def heat_through(connection):
    flow = f"<connectionUID>{connection}</connectionUID><heatFlow><heatFlowValue>5</heatFlowValue></heatFlow>"
    return "</powerBreakdownData>", f"<powerFlow><name>Leak</name>{flow}</powerFlow></powerBreakdownData>"


def annotated(desk):
    desk.run()
    text = desk.out.read_text("utf-8")
    for uid in ("core_element_mass", "thermal-mass"):
        text = re.sub(rf'(?s)(uID="openmdaoHX_{uid}".*?</mass>)', rf"\1{LOCATION}", text, count=1)
    desk.out.write_text(text, "utf-8")
    added = "<name>Bay cooler</name><description>Hinten</description><!-- geprüft -->"
    position = "<transformation><translation><x>7.0</x></translation></transformation>"
    end = "core_element</systemElementUID>"
    edit(desk, ("<name>core</name>", added), (end, end + position))
    return desk.results(desk.out, desk.out, "--set", "core.height=0.8")


def test_what_is_added_to_our_elements_survives(desk):
    (mass,), root = values(annotated(desk), "core.mass"), desk.root()
    for uid in ("openmdaoHX_core_element_mass", "openmdaoHX_thermal-mass"):
        assert by_uid(root, uid).findtext("location/x") == "7.0"
        assert float(by_uid(root, uid).findtext("mass")) == mass
    assert by_uid(root, "openmdaoHX_core").xpath("description/text() | .//x/text()") == ["Hinten", "7.0"]
    written = desk.out.read_bytes()
    assert written.decode().count("<!-- geprüft -->") == 1
    desk.results(desk.out, desk.out)
    assert desk.out.read_bytes() == written


@needs_third_party
def test_what_is_added_stays_in_the_schemas_order(desk):
    annotated(desk)
    assert cpacs_io.validate(desk.out, XSD) == []


def test_a_comment_before_our_number_does_not_join_the_old_digits_to_the_new(desk):
    (mass,) = values(desk.run(), "core.mass")
    desk.out.write_text(
        desk.out.read_text("utf-8").replace(f"<mass>{mass}", "<mass><!-- c -->" + str(mass)), "utf-8"
    )
    desk.results(desk.out, desk.out)
    element = by_uid(desk.root(), "openmdaoHX_core_element_mass")
    assert (float(element.xpath("string(mass)")), len(element.xpath(".//comment()"))) == (mass, 1)


def test_another_instance_of_our_element_is_said_to_keep_its_size(desk):
    assert not any("keeps the size" in line for line in desk.run()["warnings"])
    edit(desk, (">machine</systemElementUID>", ">openmdaoHX_core_element</systemElementUID>"))
    assert any("keeps the size" in line for line in desk.results(desk.out, desk.out)["warnings"])
    assert not dangling(desk.root())


def test_a_heat_flow_to_our_component_does_not_stop_the_next_run(desk):
    first = desk.run()
    edit(desk, TO_OUR_CORE, heat_through("line"))
    assert desk.results(desk.out, desk.out) == first
    assert not dangling(desk.root())


def test_our_connection_stays_while_another_tools_flow_uses_it(desk):
    desk.results(desk.file, desk.out)
    edit(desk, heat_through("openmdaoHX_left_to_ambient"))
    desk.results(desk.out, desk.out, "--case", desk.case)
    root = desk.root()
    assert flows(root, by_uid(root, "atTakeOff"), "left", "ambient") == [5]
    assert not dangling(root)


def test_a_run_that_would_leave_a_reference_dangling_is_refused(desk):
    desk.run()
    edit(desk, TO_OUR_CORE)
    desk.out.replace(desk.file)
    assert "componentUID: refers to openmdaoHX_core," in desk.write_case(extra=INSTALLED).refusal()


def test_a_component_keeps_its_uid_whatever_another_model_does(desk):
    desk.write(("</model>", '</model><model uID="other"><name>Other</name></model>')).run("--model", "twin")
    desk.results(desk.out, desk.out, "--model", "other", "--case", RECUPERATOR)
    desk.write_case(extra=INSTALLED).results(desk.out, desk.out, "--model", "twin", "--case", desk.case)
    desk.results(desk.out, desk.out, "--model", "other")
    assert desk.root().xpath("//model[@uID='other']//component/@uID") == ["openmdaoHX_core_2"]


@pytest.mark.parametrize("spelling", ["{:.2f}", "{:.0f}", "{:.3E}", "{:.12E}"])
def test_a_mass_saved_with_other_digits_is_not_counted_twice(desk, spelling):
    desk.write(THEIRS).run()
    total = desk.root().findtext(MISCELLANEOUS)
    edit(desk, (f">{total}<", f">{spelling.format(float(total)).replace('E', 'D')}<"))
    desk.results(desk.out, desk.out)
    assert desk.root().findtext(MISCELLANEOUS) == total


def test_a_mass_that_another_tool_puts_in_our_entry_is_kept(desk):
    (mass,) = values(desk.run(), "core.mass")
    text = re.sub(r'(?s)(thermal-mass".*?<mass>)[^<]*', r"\g<1>50", desk.out.read_text("utf-8"), count=1)
    desk.out.write_text(text, "utf-8")
    assert any("has changed since" in line for line in desk.results(desk.out, desk.out)["warnings"])
    desk.results(desk.out, desk.out)
    assert float(desk.root().findtext(MISCELLANEOUS)) == 50 + mass


@pytest.mark.parametrize(
    "addition",
    ["<reference><area>61</area></reference>", "<description>Ours</description>", "<!-- checked -->"],
)
def test_an_export_that_has_been_built_on_is_not_overwritten(desk, addition):
    assert [desk.command("export", RECUPERATOR, desk.out)[0] for _ in range(2)] == [0, 0]
    edit(desk, ("<name>Aircraft</name>", f"<name>Aircraft</name>{addition}"))
    assert desk.command("export", RECUPERATOR, desk.out)[0] == 2
    assert addition in desk.out.read_text("utf-8")


def test_an_aircraft_that_names_no_other_creator_is_not_taken_for_an_export(desk):
    desk.write(("<creator>another tool</creator>", "")).run()
    assert desk.command("export", RECUPERATOR, desk.out)[0] == 2
