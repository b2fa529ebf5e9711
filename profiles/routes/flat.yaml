# Synthetic: drawn up as an example, and no real line.
format: traindyn-route
version: 1
name: Flat line
note: Synthetic, 80 km, gradients up to 2 permille, one stop.
length: 80 km

speed_limits:                   # each holds from its position to the next
  - [0 km, 60 km/h]
  - [1.2 km, 160 km/h]
  - [22 km, 120 km/h]
  - [24.5 km, 160 km/h]
  - [41 km, 80 km/h]
  - [43 km, 160 km/h]
  - [61 km, 100 km/h]
  - [62.4 km, 140 km/h]
  - [78.5 km, 60 km/h]

gradients:                      # positive uphill
  - [0 km, 0 permille]
  - [4 km, 1 permille]
  - [9 km, 0 permille]
  - [15 km, -1.5 permille]
  - [19 km, 0.5 permille]
  - [27 km, 2 permille]
  - [30 km, 0 permille]
  - [36 km, -1 permille]
  - [40 km, 0 permille]
  - [46 km, 1.5 permille]
  - [52 km, -0.5 permille]
  - [60 km, 0 permille]
  - [66 km, -2 permille]
  - [69 km, 1 permille]
  - [75 km, 0 permille]

stops:
  - {at: 0 km, name: West}
  - {at: 42 km, name: Central, dwell: 2 min}
  - {at: 80 km, name: East}

timing_points:
  - {at: 24.5 km, name: Junction cleared, part: tail}
