# Masses, axles, resistance and efficiency: Heinold 2020, Transportation Research Part D,
# doi:10.1016/j.trd.2020.102468, section 4.1. The paper needs no traction, brakes or lengths,
# so the values marked "illustrative" are placeholders of a plausible size.
format: traindyn-train
version: 1
name: Diesel freight train of Heinold 2020
note: 1343 t. Masses and resistance from the paper; traction, brakes and lengths are illustrative.
power_source: diesel
top_speed: 100 km/h             # illustrative
rotating_mass_factor: 1.03      # Kirschstein and Meisel 2015
traction_efficiency: 35 %       # tank to wheel
gravity: 9.81 m/s^2

locomotives:
  - name: six-axle diesel locomotive
    mass: 123 t
    axles: 6
    length: 21 m                # illustrative
    traction:                   # illustrative
      power: 2.9 MW
      transmission_efficiency: 85 %
      max_force: 400 kN
      adhesion: 0.33

wagons:
  - name: Sgis 716 container wagon
    count: 20
    mass: 23 t
    payload: 38 t
    axles: 4
    length: 20 m                # illustrative

braking:
  deceleration: 0.3 m/s^2       # illustrative

resistance:
  artemis:
    frontal_area: 10 m^2
    locomotive_rolling: 0.004
    wagon_rolling: 0.0006
    c1: 0.0005
    c2: 0.0006
    locomotive_drag: 1.1
    wagon_drag: 0.218
    air_density: 1.2 kg/m^3
    axles: wagons
