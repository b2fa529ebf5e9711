# Heinold 2020, Transportation Research Part D, doi:10.1016/j.trd.2020.102468: table 2 and
# section 4.1. Left unset, the efficiency (35 % diesel, 65 % electric) and the grid factor
# (137 g/MJ, the EU-28 average) are the paper's too.
format: traindyn-scenario
version: 1
name: Default scenario of Heinold 2020
note: A diesel freight train with 760 t of payload, over 240 km at 90 km/h.

power_source: diesel
locomotive_mass: 123 t
wagons: 20
wagon_mass: 23 t
wagon_payload: 38 t
wagon_axles: 4

speed: 90 km/h                  # the mean
distance: 240 km
stops: 2                        # without the last
rise: 200 m

matrix: gp7523                  # for ARTEMIS

frontal_area: 10 m^2
locomotive_rolling: 0.004
wagon_rolling: 0.0006
c1: 0.0005
c2: 0.0006
locomotive_drag: 1.1
wagon_drag: 0.218
air_density: 1.2 kg/m^3

diesel_electric_efficiency: 37 %
diesel_factor: 88.21 g/MJ       # well to wheel, with 7 % biodiesel
