format: traindyn-ensemble
version: 1
name: Freight example
note: 480 runs of the two bundled freight trains on synthetic routes.
trains: [heinold-2020, kirschstein-meisel-2015]   # bundled names, or files beside this one
routes:
  - flat
  - hilly
  - {terrain: mixed, count: 3}                    # generated
payloads: [50 %, 100 %]                           # of each train's own; or masses, such as 600 t
drivers:
  - fastest
  - {driver: linear, margin: 7 %}
traffic: [free, congested]
seeds: 6                                          # 0 to 5; or a list
