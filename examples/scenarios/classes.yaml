# Own modes, weighted classes, a traffic matrix, and holding times that are cut off.
topology: ring.csv
grid: {slices: 96, guard_slices: 1}
modes:
  - {name: 16QAM, efficiency: 4, reach_km: 300}
  - {name: QPSK, efficiency: 2}
traffic:
  erlangs: [20, 30]
  requests: 100000
  holding: 2h
  holding_cutoff: 8h
  classes:
    - {name: enterprise, weight: 6, gbps_range: [25, 100]}
    - {name: data centre, weight: 1, gbps: [200, 400], priority: high}
    - {name: video, weight: 2, ghz: 40, guard_ghz: 10, direction: one-way}
  matrix:
    - {from: Hamburg, to: Berlin, weight: 5}
    - {from: Hamburg, to: Leipzig, weight: 2}
    - {from: Berlin, to: Hanover, weight: 2}
    - {from: Kiel, to: Hamburg}
