"""Puts this library's components in the gas path of a pyCycle engine."""

import numpy as np

from .._extras import install_command, require

require("pycycle", "pyCycle")
if np.lib.NumpyVersion(np.__version__) >= "2.4.0":
    raise ImportError(
        f"pyCycle 4.4 crashes on NumPy {np.__version__}; for an older one, run: {install_command('pycycle')}"
    )

from ._gas_path import GasPathHX  # noqa: E402
from ._gases import burnt_gas, station_gas  # noqa: E402
from ._stations import FromStation, ToStation  # noqa: E402

__all__ = ["FromStation", "GasPathHX", "ToStation", "burnt_gas", "station_gas"]
