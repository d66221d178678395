# What a reserve of idle transponders costs each priority, and what it saves, in an opaque network.
topology: cost239
grid: {slices: 32}
traffic:
  erlangs: [150, 300]
  requests: 100000
  slices: [1]
  high_priority: 0.5
transponders: {per_link: 32, wake: 3.6s}
policy: {k: 1, order: hops}
policies: [{idle_reserve: all-on}, {idle_reserve: 1}, {idle_reserve: 2}]
runs: 3
