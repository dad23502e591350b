import json

import pytest
from cpacs_samples import AIRCRAFT, SIZED_CORE, changed
from lxml import etree

from openmdao_hx.cli.main import main


class Desk:
    """A folder with an aircraft and a case in it, and the command to run on them."""

    def __init__(self, folder, capsys):
        self.file, self.out, self.case = folder / "in.xml", folder / "out.xml", folder / "case.toml"
        self._capsys = capsys

    def write(self, *changes):
        self.text = changed(AIRCRAFT, *changes)
        self.file.write_bytes(self.text.encode())
        return self

    def write_case(self, *changes, extra=""):
        self.case.write_bytes(changed(SIZED_CORE + extra, *changes).encode())
        return self

    def command(self, *arguments):
        code = main(["cpacs", *map(str, arguments)])
        return code, *self._capsys.readouterr()

    def results(self, *arguments):
        code, out, err = self.command("run", *arguments, "--json")
        assert code == 0, err
        return json.loads(out, parse_constant=pytest.fail)

    def run(self, *arguments):
        return self.results(self.file, self.out, "--case", self.case, *arguments)

    def refusal(self, *arguments, case=True):
        before = self.file.read_bytes()
        code, out, err = self.command("run", self.file, self.file, *["--case", self.case] * case, *arguments)
        assert (code, out) == (2, "")
        assert self.file.read_bytes() == before
        return err

    def root(self):
        return etree.parse(self.out).getroot()


@pytest.fixture
def desk(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Desk(tmp_path, capsys).write().write_case()
