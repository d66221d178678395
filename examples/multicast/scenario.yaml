# Half of the requests go to several nodes: by light-trees, and by a lightpath to each.
topology: deutsche-telekom
grid: {slices: 96}
traffic:
  erlangs: [120]
  requests: 20000
  gbps: [100, 200, 400]
  direction: one-way
  multicast: {share: 0.5, destinations: [2, 4, 6]}
policies:
  - {multicast: separate}
  - {multicast: trees}
