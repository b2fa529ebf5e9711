format: traindyn-route
version: 1
name: test route
length: 0.2 km
start_mileage: 0 km
mileage: rising
start_height: 0 m
speed_limits:
- [0 km, 100 km/h]
gradients:
- [0 km, 0 permille]
timing_points:
- {at: 0.1 km, name: Peak, part: head}
