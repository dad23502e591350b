import csv
import json

import pytest

import openmdao_hx as hx
from openmdao_hx.cli.main import main

#: Parallel flow is the worse at any UA.
ALTERNATIVES = """
[alternatives.counter]
optimize.variables."core.UA" = { lower = "300 W/K", upper = "9 kW/K" }

[alternatives.parallel]
components.core = { arrangement = "parallel" }
optimize.variables."core.pressure_loss_hot" = { lower = 0.01, upper = 0.1 }
"""
SUMS = """
[alternatives]
mass.components.sum = { type = "Sum", units = "kg" }
power.components.sum = { type = "Sum", units = "W" }
"""


@pytest.fixture
def run(cooler, capsys):
    def run(*arguments, extra=ALTERNATIVES):
        cooler.write(extra=cooler.study + extra)
        code = main(["run", str(cooler.path), *arguments])
        out, err = capsys.readouterr()
        return code, json.loads(out) if code == 0 and "--json" in arguments else out, err

    return run


def test_the_joint_front_holds_what_no_alternative_beats(run, tmp_path):
    _, results, _ = run("--json", "--out", str(tmp_path / "out"))
    everything = [design for front in results["alternatives"].values() for design in front]
    unbeaten = [
        a
        for a in everything
        if not any(b["core.UA"] < a["core.UA"] and b["core.Q"] > a["core.Q"] for b in everything)
    ]
    assert results["front"] == sorted(unbeaten, key=lambda design: design["core.UA"])
    assert {design["alternative"] for design in everything} == {"counter", "parallel"}
    assert len(unbeaten) < len(everything)
    for design in results["alternatives"]["counter"]:
        assert design["core.pressure_loss_hot"] is None
        assert design["core.Q"] == pytest.approx(2e5 * design["core.UA"] / (2000 + design["core.UA"]))

    selected = tuple(results["outputs"][name]["value"] for name in ("alternative", "core.UA", "core.Q"))
    assert selected in [(d["alternative"], d["core.UA"], d["core.Q"]) for d in results["front"]]
    assert len(list(csv.DictReader((tmp_path / "out/alternatives.csv").read_text().splitlines()))) == len(
        everything
    )

    _, alone, _ = run("--json", "--out", str(tmp_path / "out"), "--set", "alternative=counter")
    assert [d["core.UA"] for d in alone["front"]] == [
        d["core.UA"] for d in results["alternatives"]["counter"]
    ]
    assert not (tmp_path / "out/alternatives.csv").exists()


def test_the_table_sums_up_each_alternative(run):
    _, out, _ = run()
    assert "counter" in out.partition("Alternatives")[2]
    assert out.count("selected") == 2


def test_an_alternative_with_nothing_feasible_is_reported(run):
    _, results, _ = run("--json", extra=ALTERNATIVES + 'optimize.constraints."core.dp_hot" = { upper = 1 }')
    assert results["warnings"] == ["alternative parallel has no feasible design"]
    code, _, err = run("--set", "optimize.constraints.core.pinch.lower=200")
    assert code == 1
    assert "designs of counter" in err
    assert "designs of parallel" in err


def test_load_case_takes_an_alternative(cooler):
    cooler.write(extra=cooler.study + ALTERNATIVES)
    assert hx.load_case(cooler.path).model.core.options["arrangement"] == "counterflow"
    assert hx.load_case(cooler.path, "parallel").model.core.options["arrangement"] == "parallel"


@pytest.mark.parametrize(
    ("arguments", "extra", "words"),
    [
        (["--set", "alternative=paralel"], ALTERNATIVES, "did you mean 'parallel'"),
        (["--set", "alternative=counter"], "", "the case has no [alternatives]"),
        (["--set", "optimize=false"], ALTERNATIVES, "pick one"),
        ([], ALTERNATIVES + "components.oil.mdto = 2", "components.oil.mdto (in alternative parallel)"),
        ([], ALTERNATIVES + 'optimize.minimize = ["core.Q"]', "the same objectives"),
        ([], ALTERNATIVES + "components.oil.mdot = [1, 2]", "here, but 1 in"),
        (
            ["--set", "optimize.minimize=sum.total"],
            SUMS,
            "sum.total has 1 value in W here, but 1 in kg in mass",
        ),
        ([], ALTERNATIVES + "titel = 1", "alternatives.parallel.titel"),
        ([], ALTERNATIVES + "components.oil = 1", "must be a table"),
        ([], '[alternatives."=x"]', "must be a letter"),
    ],
)
def test_bad_alternatives(run, arguments, extra, words):
    code, _, err = run(*arguments, extra=extra)
    assert code == 2
    assert words in err
