"""Running and curve resistance.

Each published law is a vectorised function of its own parameters, and a frozen parameter set
that a train carries. Arguments are Pint quantities, strings with units, or plain SI numbers.
Formulas: Kapetanović et al. 2019, section 3.2.
"""

from traindyn.resistance.laws import artemis, davis, inverse_radius, roeckl, rssb, uic
from traindyn.resistance.parameter_sets import Artemis, Davis, Polynomial, Railtoolkit, Rssb, Uic

__all__ = [
    "Artemis",
    "Davis",
    "Polynomial",
    "Railtoolkit",
    "Rssb",
    "Uic",
    "artemis",
    "davis",
    "inverse_radius",
    "roeckl",
    "rssb",
    "uic",
]
