# Blocking against load on NSFNET, and the load at which it reaches 1%.
#   flextwin simulate examples/scenarios/sweep.yaml --plot sweep.svg
topology: nsfnet
grid: {slices: 320}
traffic:
  erlangs: [400, 500, 600, 700, 800]
  requests: 100000
  slices: [1, 2, 3, 4, 5, 6, 7, 8]
  direction: one-way
policy: {k: 3, order: km, fit: first}
target_blocking: 0.01
runs: 4
