# Every value here is illustrative: of a plausible size, and measured on no real train.
format: traindyn-train
version: 1
name: Electric intercity
note: Illustrative locomotive and eight coaches, with regeneration and all four resistance sets.
power_source: electric
top_speed: 160 km/h
max_acceleration: 0.7 m/s^2
traction_efficiency: 85 %       # pantograph to wheel
auxiliary_power: 250 kW
passengers: 350

locomotives:
  - name: electric locomotive
    mass: 84 t
    axles: 4
    length: 19 m
    rotating_mass_factor: 1.1
    traction:
      power: 4.2 MW
      transmission_efficiency: 97 %
      max_force: 300 kN
      adhesion: 0.33

wagons:
  - name: coach
    count: 8
    mass: 45 t
    payload: 3.5 t
    axles: 4
    length: 26.4 m
    rotating_mass_factor: 1.04

braking:
  deceleration: 0.6 m/s^2
  friction_force: 350 kN
  regenerative:
    efficiency: 80 %            # wheel to pantograph
    max_force: 150 kN
    max_power: 4 MW

resistance:                     # the first set is the default
  davis:
    a: 6.6 kN
    b: 25 N/(km/h)
    c: 0.95 N/(km/h)^2
    reference_mass: 472 t
  artemis:
    frontal_area: 10 m^2
    locomotive_rolling: 0.003
    wagon_rolling: 0.0004
    c1: 0.0005
    c2: 0.0006
    locomotive_drag: 0.6
    wagon_drag: 0.11
  uic:
    a: 16 N/t
    pressure_drag: 0.035 N/((km/h)^2*m^2)
    friction_drag: 0.00028 N/((km/h)^2*m^2)
    frontal_area: 10 m^2
    height: 4 m
    width: 2.85 m
  rssb:
    k: 13 N/t
    b1: 70 N/(m/s)
    b2: 25 N/(m/s)
    frontal_area: 10 m^2
    head_tail_drag: 0.5
    length_factor: 0.0035 /m
    bogie_factor: 0.025
    pantograph_drag: 0.05
    reference_mass: 472 t
