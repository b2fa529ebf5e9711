# Kirschstein and Meisel 2015, Transportation Research Part B, section 6.2. Distances and grid
# factors are from its table 9, and the references from its table 10. The section does not give
# the train's wagons, speed or accelerations: we take three TEU a wagon, and the speed and
# accelerations of its section 4.2. It gives no heights, so all legs are level.
format: traindyn-journey
version: 1
name: Hamburg to Bratislava
note: 20 TEU of 12.5 t by two rail routes and by road, after Kirschstein and Meisel 2015.
payload: 250 t

defaults:
  rail:
    train: kirschstein-meisel-2015
    wagons: 7
    train_payload: 250 t        # the shipment has the train to itself
    speed: 73 km/h
    accelerations: 0.04 /km
  road:
    trucks: 10
    speed: 83 km/h
    accelerations: 0.12 /km

options:
  - name: rail via the Czech Republic
    reference: 4.7 t
    legs:
      - rail: {name: Germany, distance: 495 km, grid_factor: 574 g/kWh}
      - rail: {name: Czech Republic, distance: 383 km, grid_factor: 661 g/kWh}
      - rail: {name: Slovakia, distance: 64 km, grid_factor: 199 g/kWh}
  - name: rail via Austria
    reference: 4.3 t
    legs:
      - rail: {name: Germany, distance: 775 km, grid_factor: 574 g/kWh}
      - rail: {name: Austria, distance: 282 km, grid_factor: 119 g/kWh}
      - rail: {name: Slovakia, distance: 22 km, grid_factor: 199 g/kWh}

road_only:
  reference: 10.9 t
  legs:
    - road: {distance: 983 km}
