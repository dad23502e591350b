"""The stored form of a surrogate, which users' files depend on."""

import hashlib
import json
import math
import pickle
import struct
from pathlib import Path

import numpy as np
import openmdao.api as om
import pytest
from CoolProp.CoolProp import PropsSI

import openmdao_hx as hx
from openmdao_hx.cases.read.options import files_in
from openmdao_hx.exchangers.surrogates.model import as_model, shipped_names, write_model

ROOT = Path(__file__).parents[2]
SHIPPED = ROOT / "openmdao_hx/exchangers/surrogates"
LOUVERED = (SHIPPED / "cyclopentane_louvered.json").read_text(encoding="utf-8")


def format_1():
    """A file written from the manual alone. This must never change: it stands for those that users hold."""
    conditions = {"reynolds": [500, 1500], "flow_ratio": [0.04, 0.1], "air_pressure": [0.5, 1.1]}
    conditions |= {"air_temperature": [1, 1.2], "condensing_temperature": [1.1, 1.3], "superheat": [0, 0.2]}
    conditions |= {"width": [0.5, 1.5], "height": [0.5, 2], "extra_duty": [0, 0.05], "loading": [0.2, 0.9]}
    conditions |= {"compressibility": [0, 0.01]}
    layers = [
        {"weights": [[0.01 * (i + 1) for i in range(12)]], "biases": [-0.2]},
        {"weights": [[0.1 * i] for i in range(9)], "biases": [1.0, 1.1, 3.0, -0.5, 0.7, 2.5, -2.0, 0.9, 0.2]},
    ]
    direct = [[0.004 * ((i + 2 * j) % 7) for i in range(12)] for j in range(9)]
    arrays = [[322.4, 2700], *conditions.values(), *(a for x in layers for a in x.values()), direct]
    numbers = np.concatenate([np.ravel(array) for array in arrays])
    return {
        "kind": "openmdao-hx surrogate condenser",
        "format": 1,
        "fluid": "Cyclopentane",
        "cautions": ["made up"],
        "conditions": conditions,
        "boiling_point": 322.4,
        "density": 2700,
        "checksum": hashlib.sha256(b"Cyclopentane" + struct.pack(f"<{len(numbers)}d", *numbers)).hexdigest(),
        "network": {"layers": layers, "direct": direct},
    }


def run(model, values=None):
    prob = om.Problem(reports=False)
    prob.model.add_subsystem("core", hx.SurrogateCondenser(model=model), promotes=["*"])
    prob.setup()
    for name, value in (values or {}).items():
        prob[name] = value
    prob.run_model()
    return prob


def test_format_1_means_what_the_manual_says(tmp_path):
    document = format_1()
    (tmp_path / "one.json").write_text(json.dumps(document))
    p, T, mdot, p_air, T_air, air, width, height, duty = 4e5, 430.0, 0.7, 9e4, 305.0, 11.0, 0.8, 1.3, 330e3
    h = PropsSI("H", "P", p, "T", T, "Cyclopentane")
    h_air, mu, rho, cp = PropsSI(["H", "V", "D", "C"], "P", p_air, "T", T_air, "Air")
    values = {"hot_in:mdot": mdot, "hot_in:p": p, "hot_in:h": h, "cold_in:mdot": air, "cold_in:p": p_air}
    values |= {"cold_in:h": h_air, "width": width, "height": height, "Q_target": duty, "front_position": 0.3}
    prob = run(tmp_path / "one.json", values)

    T_c, h_liquid, rho_liquid = PropsSI(["T", "H", "D"], "P", p, "Q", 0, "Cyclopentane")
    h_vapour = PropsSI("H", "P", p, "Q", 1, "Cyclopentane")
    extra = duty / mdot / (h - PropsSI("H", "P", prob["hot_out:p"][0], "Q", 0, "Cyclopentane")) - 1
    dry = (h - h_vapour) * (1 / (T_c - T_air) + 4 / ((T + T_c) / 2 - T_air) + 1 / (T - T_air)) / 6
    wet = (h_vapour - h_liquid + extra * (h - h_liquid)) / (T_c - T_air)
    loading, flux = mdot / air / cp * (dry + wet), air / width / height
    logged = [flux * 1.8e-3 / mu, mdot / air, p_air / 1e5, T_air / 273, T_c / 322.4, width, height]
    x = [0.3, *np.log(logged), T / T_c - 1, extra, math.log(-math.log(1 - loading)), dry / (dry + wet)]
    first, last = document["network"]["layers"]
    y = last["weights"] @ np.tanh(np.dot(first["weights"], x) + first["biases"]) + last["biases"]
    y += np.dot(document["network"]["direct"], x)
    slab = width * height * 1.8e-3
    scales = {"dp_cold": flux**2 / rho, "mass": 2700 * slab, "depth": 1.8e-3, "UA": air * cp}
    scales |= {"hot_volume": slab, "cold_volume": slab, "hot_fluid_mass": rho_liquid * slab}
    for (name, scale), output in zip(scales.items(), y, strict=False):
        assert prob[name] == pytest.approx(scale * math.exp(output), rel=3e-4), name
    assert prob["dp_hot"] == pytest.approx(0.01 * p * math.sinh(y[7]), rel=3e-4)
    assert hx.range_warnings(prob) == ["core: made up"]


def changed(edit):
    document = json.loads(LOUVERED)
    edit(document)
    return json.dumps(document).encode()


def set_weight(value):
    return changed(lambda document: document["network"]["layers"][1]["weights"][3].__setitem__(2, value))


BAD_FILES = {
    "empty": (b"", "not valid JSON"),
    "cut short": (LOUVERED[: len(LOUVERED) // 2].encode(), "not valid JSON"),
    "a pickle": (pickle.dumps({"format": 1}), "not valid JSON"),
    "deeply nested": (b"[" * 100_000, "not valid JSON"),
    "a run's results": (b'{"format": 1, "outputs": {}}', "is not a surrogate"),
    "a list": (b"[1, 2]", "is not a surrogate"),
    "newer": (changed(lambda d: d.update(format=2, network=None)), "format 2.*upgrade openmdao-hx"),
    "no format": (changed(lambda d: d.pop("format")), "format must be"),
    "no network": (changed(lambda d: d.pop("network")), "network is missing"),
    "no layers": (changed(lambda d: d["network"].update(layers=[])), "must give 9 outputs"),
    "a lost row": (changed(lambda d: d["network"]["layers"][0]["weights"].pop()), "weights must hold"),
    "a lost range": (changed(lambda d: d["conditions"].pop("width")), "width is missing"),
    "a wider range": (changed(lambda d: d["conditions"].update(width=[0.1, 5])), "checksum"),
    "another fluid": (changed(lambda d: d.update(fluid="Toluene")), "checksum"),
    "another weight": (set_weight(0.123), "checksum"),
    "a NaN": (set_weight(math.nan), "finite"),
    "a word": (set_weight("one"), "finite"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_file_is_refused_by_name(tmp_path, name):
    data, words = BAD_FILES[name]
    (tmp_path / "bad.json").write_bytes(data)
    with pytest.raises(ValueError, match=rf"bad\.json.*{words}"):
        hx.SurrogateCondenser(model=tmp_path / "bad.json")


def test_a_missing_model_is_refused(tmp_path):
    with pytest.raises(ValueError, match="did you mean 'cyclopentane_louvered'"):
        hx.SurrogateCondenser(model="cyclopentane_louvred")
    for path in (tmp_path / "none.json", tmp_path):
        with pytest.raises(ValueError, match="is not a file"):
            hx.SurrogateCondenser(model=path)
    with pytest.raises(ValueError, match="name or a file's path"):
        hx.SurrogateCondenser(model=3)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_outlasts_an_editor(tmp_path, encoding):
    document = json.loads(LOUVERED) | {"note": "revue à Toulouse"}
    text = json.dumps(document, indent=4, sort_keys=True, ensure_ascii=False).replace("\n", "\r\n")
    (tmp_path / "saved.json").write_bytes(text.encode(encoding))
    assert as_model(tmp_path / "saved.json") == as_model("cyclopentane_louvered")


def test_a_file_that_is_trained_anew_is_read_anew(tmp_path):
    for name in shipped_names():
        (tmp_path / "mine.json").write_bytes((SHIPPED / f"{name}.json").read_bytes())
        assert run(tmp_path / "mine.json")["mass"] == run(name)["mass"]
    assert run("cyclopentane_louvered")["mass"] != run("cyclopentane_offset_strip")["mass"]


def test_a_failed_write_leaves_the_earlier_file(tmp_path):
    path = tmp_path / "mine.json"
    path.write_text(LOUVERED, encoding="utf-8")
    with pytest.raises(ValueError, match="JSON"):
        write_model(path, as_model("cyclopentane_offset_strip"), {"errors": math.nan})
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text(encoding="utf-8") == LOUVERED


def test_a_case_names_a_file_in_a_folder(tmp_path):
    (tmp_path / "mine.json").write_text(json.dumps(format_1()))
    text = (ROOT / "models/cc_apu_surrogate.toml").read_text(encoding="utf-8").partition("[optimize]")[0]
    case = tmp_path / "case.toml"
    case.write_text(text.replace('"cyclopentane_louvered"', '"mine.json"'), encoding="utf-8")
    with files_in(tmp_path):
        prob = hx.load_case(case)
    prob.run_model()
    assert "orc.condenser: made up" in hx.range_warnings(prob)

    case.write_text(text.replace('"cyclopentane_louvered"', '"other.json"'), encoding="utf-8")
    with pytest.raises(hx.CaseError, match=r"orc\.condenser\.model.*other\.json is not a file"):
        hx.load_case(case)


def test_a_model_travels_to_a_worker_without_its_file(tmp_path):
    (tmp_path / "mine.json").write_text(json.dumps(format_1()))
    core = hx.SurrogateCondenser(model=tmp_path / "mine.json")
    sent, mass = pickle.dumps(core._own_options()), run(tmp_path / "mine.json")["mass"]
    (tmp_path / "mine.json").unlink()
    assert run(pickle.loads(sent)["model"])["mass"] == mass
