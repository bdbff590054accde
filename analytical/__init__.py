"""Closed-form and limit-equilibrium checks. Angles are in degrees."""

from analytical.bearing import effective_width, prandtl, terzaghi
from analytical.earth_pressure import coulomb, mononobe_okabe, rankine
from analytical.inputs import InputError, Problem
from analytical.slip import critical_kh, slip_circle
from analytical.slip.slope import SlipCircle, Slope

__all__ = [
    "InputError",
    "Problem",
    "SlipCircle",
    "Slope",
    "coulomb",
    "critical_kh",
    "effective_width",
    "mononobe_okabe",
    "prandtl",
    "rankine",
    "slip_circle",
    "terzaghi",
]
