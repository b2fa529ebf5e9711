format: traindyn-ensemble
version: 1
trains: train-1.yaml
routes: route-1.yaml
payloads: [0 t, 100 t]
