# Masses, resistance and efficiency: Kirschstein and Meisel 2015, Transportation Research Part B,
# section 3.3 and table 4, at the heaviest load of its start-up runs. The paper states no traction,
# brakes or lengths, so the values marked "illustrative" are placeholders of a plausible size.
format: traindyn-train
version: 1
name: Electric freight train of Kirschstein and Meisel 2015
note: 1683 t. Masses and resistance from the paper; traction, brakes and lengths are illustrative.
power_source: electric
top_speed: 100 km/h             # illustrative
rotating_mass_factor: 1.03
traction_efficiency: 65 %       # pantograph to wheel
gravity: 9.81 m/s^2

locomotives:
  - name: four-axle electric locomotive
    mass: 83 t
    axles: 4
    length: 19 m                # illustrative
    traction:                   # illustrative
      power: 5.6 MW
      max_force: 300 kN

wagons:
  - name: container wagon
    count: 20
    mass: 20 t
    payload: 60 t
    axles: 4                    # as in Heinold 2020
    length: 20 m                # illustrative

braking:
  deceleration: 0.3 m/s^2       # illustrative

resistance:
  artemis:
    frontal_area: 10 m^2        # as in Heinold 2020
    locomotive_rolling: 0.003
    wagon_rolling: 0.0006
    c1: 0.0005
    c2: 0.0006
    locomotive_drag: 0.8
    wagon_drag: 0.218
    air_density: 1.2 kg/m^3
    axles: train
