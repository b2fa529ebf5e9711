# Every value here is illustrative: of a plausible size, and measured on no real train.
format: traindyn-train
version: 1
name: Regional diesel unit
note: Illustrative two-car unit with all four resistance sets.
power_source: diesel
top_speed: 120 km/h
max_acceleration: 0.9 m/s^2
rotating_mass_factor: 1.08
traction_efficiency: 32 %       # tank to wheel
auxiliary_power: 60 kW          # drawn from the tank
passengers: 80

locomotives:
  - name: two-car unit
    mass: 70 t
    payload: 6.4 t
    axles: 6
    length: 42 m
    traction:
      curve:                    # at the wheel
        - [0 km/h, 95 kN]
        - [10 km/h, 88 kN]
        - [20 km/h, 70 kN]
        - [30 km/h, 52 kN]
        - [45 km/h, 37 kN]
        - [60 km/h, 28.5 kN]
        - [80 km/h, 21.5 kN]
        - [100 km/h, 17.2 kN]
        - [120 km/h, 14.3 kN]

braking:
  deceleration: 0.6 m/s^2

resistance:                     # the first set is the default
  davis:
    a: 1.4 kN
    b: 6 N/(km/h)
    c: 0.27 N/(km/h)^2
    reference_mass: 76.4 t
  artemis:
    frontal_area: 10 m^2
    locomotive_rolling: 0.0012
    wagon_rolling: 0.0006
    c1: 0.0005
    c2: 0.0006
    locomotive_drag: 0.55
    wagon_drag: 0.1
    axles: train
  uic:
    a: 20 N/t
    pressure_drag: 0.022 N/((km/h)^2*m^2)
    friction_drag: 0.00022 N/((km/h)^2*m^2)
    frontal_area: 10 m^2
    height: 3.8 m
    width: 2.8 m
  rssb:
    k: 17 N/t
    b1: 15 N/(m/s)
    b2: 8 N/(m/s)
    frontal_area: 10 m^2
    head_tail_drag: 0.4
    length_factor: 0.003 /m
    bogie_factor: 0.025
    reference_mass: 76.4 t
