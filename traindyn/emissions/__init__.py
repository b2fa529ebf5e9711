"""Fuel, electricity, greenhouse gases and pollutants, from factors kept with their sources."""

from traindyn.emissions.chain import run_emissions, wheel_emissions
from traindyn.emissions.factors import grid_factors
from traindyn.emissions.pollutants import Pollutant
from traindyn.emissions.result import Emissions

__all__ = ["Emissions", "Pollutant", "grid_factors", "run_emissions", "wheel_emissions"]
