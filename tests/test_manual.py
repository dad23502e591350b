"""The manual's scripts run as printed."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/exchangers.md",
        "docs/components.md",
        "docs/optimisation.md",
        "docs/systems.md",
        "docs/ducts.md",
        "docs/hydrogen.md",
        "docs/surrogate.md",
        "docs/cpacs.md",
        "docs/openconcept.md",
    ],
)
def test_scripts_run_and_print_their_results(page, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    (script,) = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    exec(script, {})
    printed = capsys.readouterr().out
    assert re.search(r"\d\.\d", printed)
    assert "nan" not in printed


def test_links_lead_to_files():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
