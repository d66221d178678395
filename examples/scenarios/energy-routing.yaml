# Three ways to route between domains, over abstract links that the MILP maps first.
topology: ../networks/three-domains.yaml
mapping: {alpha: 0.5}
traffic:
  erlangs: [240]
  requests: 5000
  gbps: [100]
policy: {regeneration: reach}
policies:
  - {domain_routing: shortest-path}
  - {domain_routing: least-loaded}
  - {domain_routing: round-robin}
runs: 3
