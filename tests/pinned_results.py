"""One run of each shipped case, kept so that no change of a result can pass unnoticed.

After a deliberate change of the physics, `python tests/pinned_results.py` writes the file anew.
"""

import json
from pathlib import Path

import numpy as np

import openmdao_hx as hx

PINNED = Path(__file__).with_suffix(".json")
MODELS = sorted((Path(__file__).parents[1] / "models").glob("*.toml"))


def results_of(path):
    prob = hx.load_case(path)
    prob.run_model()
    outputs = prob.model.list_outputs(prom_name=True, out_stream=None, return_format="dict").values()
    return {
        output["prom_name"]: [float(f"{x:.10g}") for x in np.ravel(output["val"])]
        for output in outputs
        if "._" not in output["prom_name"] and "_links" not in output["prom_name"]
    }


if __name__ == "__main__":
    lines = (f'"{path.stem}":{json.dumps(results_of(path), separators=(",", ":"))}' for path in MODELS)
    PINNED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
