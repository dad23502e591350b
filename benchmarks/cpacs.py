"""A 25 MB aircraft through `cpacs_io.run`, against lxml alone reading and writing it."""

import tempfile
import time
from pathlib import Path

from lxml import etree

import cpacs_io

EXAMPLE = Path(__file__).parents[1] / "models" / "rce"
POINT = '<point uID="p{0}">\n  <x>{0}.25</x>\n  <y>0.5</y>\n  <z>-1.0e-3</z>\n</point>\n'


def seconds(action):
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


if __name__ == "__main__":
    small, case = EXAMPLE / "powertrain.xml", EXAMPLE / "powertrain.toml"
    # Many small elements cost far more than the same bytes in long vectors.
    points = "".join(map(POINT.format, range(315_000)))
    with tempfile.TemporaryDirectory() as folder:
        large, out = Path(folder) / "large.xml", Path(folder) / "out.xml"
        large.write_text(small.read_text().replace("<systems>", f"<wings>{points}</wings><systems>"))
        cpacs_io.run(small, out, case=case)
        solving = seconds(lambda: cpacs_io.run(small, out, case=case))
        ours = seconds(lambda: cpacs_io.run(large, out, case=case)) - solving
        bare = seconds(lambda: etree.parse(large).write(out))
        size = large.stat().st_size / 1e6
    print(f"{size:.0f} MB: {ours:.1f} s, {ours / bare:.1f} times lxml's {bare:.2f} s (aim: a few seconds)")
