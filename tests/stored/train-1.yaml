format: traindyn-train
version: 1
name: test train
top_speed: 200 km/h
auxiliary_power: 0 kW
gravity: 9.80665 m/s^2
locomotives:
- count: 1
  mass: 400 t
  payload: 0 t
  length: 0 m
  rotating_mass_factor: 1.0
  traction: {max_force: 200 kN, transmission_efficiency: 1.0}
braking: {deceleration: 0.5 m/s^2}
resistance:
  davis: {a: 0 N, b: 0 N/(m/s), c: 0 N/(m/s)^2}
