"""The offset-strip surfaces of Kays and London, as Bhapkar and Kazula tabulate them."""

_INPUTS = ("fin_pitch", "fin_height", "fin_thickness", "strip_length")

_MILLIMETRES = {
    "1/8-15.2": (1.68, 10.50, 0.152, 3.18),
    "1/8-13.95": (1.83, 9.53, 0.254, 3.18),
    "1/8-15.61": (1.63, 6.35, 0.102, 3.18),
    "1/8-19.86": (1.27, 2.49, 0.102, 3.18),
    "1/9-22.68": (1.12, 7.65, 0.102, 2.80),
    "1/9-25.01": (1.02, 5.08, 0.102, 2.80),
    "1/9-24.12": (1.05, 1.91, 0.102, 2.80),
    "1/10-27.03": (0.94, 6.38, 0.102, 2.54),
    "1/10-19.35": (1.31, 1.91, 0.102, 2.54),
    "1/10-19.74": (1.29, 1.29, 0.051, 2.54),
    "3/32-12.22": (2.08, 11.20, 0.102, 2.40),
}

#: Each surface's inputs, in metres.
SURFACES = {
    name: {key: size / 1000 for key, size in zip(_INPUTS, sizes, strict=True)}
    for name, sizes in _MILLIMETRES.items()
}
