# Ways to choose a slot and a route, compared on the same arrivals.
topology: deutsche-telekom
grid: {slices: 160, guard_slices: 1}
traffic:
  erlangs: [160, 200, 240]
  requests: 30000
  gbps: [100, 200, 400]
policies:
  - {fit: first}
  - {fit: exact}
  - {fit: random}
  - {fit: first, order: hops}
runs: 4
