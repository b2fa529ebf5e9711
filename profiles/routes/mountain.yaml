# Synthetic: drawn up as an example, and no real line.
format: traindyn-route
version: 1
name: Mountain line
note: Synthetic, 70 km, long ramps of up to 15 permille, tight curves, a summit tunnel.
length: 70 km

speed_limits:                   # each holds from its position to the next
  - [0 km, 60 km/h]
  - [1.5 km, 100 km/h]
  - [8 km, 80 km/h]
  - [17 km, 70 km/h]
  - [22 km, 80 km/h]
  - [31 km, 60 km/h]
  - [34 km, 100 km/h]
  - [41 km, 70 km/h]
  - [50 km, 60 km/h]
  - [53 km, 80 km/h]
  - [62 km, 100 km/h]
  - [68.5 km, 50 km/h]

gradients:                      # positive uphill
  - [0 km, 0 permille]
  - [2 km, 6 permille]
  - [5 km, 12 permille]
  - [9 km, 15 permille]
  - [14 km, 13 permille]
  - [18 km, 14 permille]
  - [23 km, 15 permille]
  - [28 km, 10 permille]
  - [31.5 km, 0 permille]
  - [34 km, 3 permille]
  - [37 km, -4 permille]
  - [40 km, -12 permille]
  - [44 km, -15 permille]
  - [50 km, -13 permille]
  - [55 km, -15 permille]
  - [60 km, -9 permille]
  - [65 km, -3 permille]
  - [68 km, 0 permille]

curves:
  - {from: 9.5 km, to: 10.6 km, radius: 500 m}
  - {from: 17.3 km, to: 18.6 km, radius: -320 m}
  - {from: 19.4 km, to: 21.2 km, radius: 350 m}
  - {from: 42 km, to: 43.5 km, radius: -350 m}
  - {from: 50.4 km, to: 52.4 km, radius: 280 m}
  - {from: 57 km, to: 58 km, radius: -550 m}

tunnels:
  - {from: 34.5 km, to: 39.5 km, factor: 1.8}

stops:
  - {at: 0 km, name: North valley}
  - {at: 33 km, name: Summit, dwell: 3 min}
  - {at: 70 km, name: South valley}
