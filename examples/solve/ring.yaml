# More demands than a ring of six slices can carry: flextwin solve rmsa ring.yaml
grid: {slices: 6}
links:
  - {a: A, b: B, km: 200}
  - {a: B, b: C, km: 300}
  - {a: C, b: D, km: 250}
  - {a: D, b: E, km: 350}
  - {a: E, b: A, km: 400}
demands:
  - {from: A, to: C, gbps: 400}
  - {from: B, to: D, gbps: 300}
  - {from: A, to: B, gbps: 200}
  - {from: B, to: C, gbps: 200}
  - {from: C, to: E, gbps: 300}
  - {from: D, to: A, gbps: 200}
  - {from: C, to: D, gbps: 300}
  - {from: E, to: B, gbps: 200}
  - {from: D, to: E, gbps: 100}
  - {from: A, to: E, gbps: 200}
