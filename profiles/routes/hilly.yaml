# Synthetic: drawn up as an example, and no real line.
format: traindyn-route
version: 1
name: Hilly line
note: Synthetic, 100 km, gradients up to 10 permille, curves, a tunnel, two stops.
length: 100 km

speed_limits:                   # each holds from its position to the next
  - [0 km, 60 km/h]
  - [1.5 km, 120 km/h]
  - [12 km, 100 km/h]
  - [15.5 km, 140 km/h]
  - [29 km, 80 km/h]
  - [32 km, 120 km/h]
  - [44 km, 90 km/h]
  - [48.5 km, 130 km/h]
  - [66 km, 70 km/h]
  - [69 km, 110 km/h]
  - [81 km, 140 km/h]
  - [93 km, 100 km/h]
  - [98.5 km, 60 km/h]

gradients:                      # positive uphill
  - [0 km, 0 permille]
  - [2 km, 4 permille]
  - [6 km, 8 permille]
  - [10.5 km, 3 permille]
  - [13 km, -5 permille]
  - [17 km, -9 permille]
  - [20 km, -2 permille]
  - [24 km, 6 permille]
  - [28 km, 0 permille]
  - [33 km, 7 permille]
  - [37 km, 10 permille]
  - [41.5 km, 5 permille]
  - [45 km, -4 permille]
  - [49 km, -10 permille]
  - [54 km, -6 permille]
  - [58 km, 2 permille]
  - [62 km, 5 permille]
  - [66 km, 0 permille]
  - [70 km, 9 permille]
  - [75 km, 4 permille]
  - [79 km, -3 permille]
  - [83 km, -8 permille]
  - [88 km, 3 permille]
  - [92 km, -4 permille]
  - [97 km, 0 permille]

curves:                         # an end_radius makes a transition
  - {from: 12.4 km, to: 12.5 km, radius: straight, end_radius: 600 m}
  - {from: 12.5 km, to: 13.4 km, radius: 600 m}
  - {from: 13.4 km, to: 13.5 km, radius: 600 m, end_radius: straight}
  - {from: 45 km, to: 46.2 km, radius: 450 m}
  - {from: 46.8 km, to: 48 km, radius: -500 m}
  - {from: 73 km, to: 74.5 km, radius: 800 m}

tunnels:                        # the factor multiplies the air resistance
  - {from: 42 km, to: 44 km, factor: 1.5}

stops:
  - {at: 0 km, name: Lower town}
  - {at: 31 km, name: Riverside, dwell: 90 s}
  - {at: 68 km, name: Market, dwell: 90 s}
  - {at: 100 km, name: Upper town}

timing_points:
  - {at: 45 km, name: Summit}
