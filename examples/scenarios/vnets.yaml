# Virtual networks that come and go, with and without load balancing.
topology: eon16
grid: {slices: 40}
traffic:
  erlangs: [40, 50]
  requests: 10000
  slices: [1, 1, 1, 1, 2]
  vnets: {kind: opaque, nodes: [3, 4], batch: 1}
policy: {k: 10, order: hops}
policies: [{vnet_balance: "off"}, {vnet_balance: "on"}]
