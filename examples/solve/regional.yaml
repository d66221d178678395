# Ten links that could be built, and the traffic that they must carry: flextwin solve design regional.yaml
grid: {slices: 12}
links:
  - {a: Hamburg, b: Berlin, km: 290}
  - {a: Hamburg, b: Cologne, km: 430}
  - {a: Hamburg, b: Leipzig, km: 390}
  - {a: Berlin, b: Leipzig, km: 190}
  - {a: Berlin, b: Munich, km: 590}
  - {a: Cologne, b: Frankfurt, km: 190}
  - {a: Cologne, b: Leipzig, km: 490}
  - {a: Frankfurt, b: Leipzig, km: 390}
  - {a: Frankfurt, b: Munich, km: 390}
  - {a: Leipzig, b: Munich, km: 430}
demands:
  - {from: Hamburg, to: Munich, gbps: 400}
  - {from: Hamburg, to: Frankfurt, gbps: 400}
  - {from: Berlin, to: Cologne, gbps: 400}
  - {from: Berlin, to: Frankfurt, gbps: 400}
  - {from: Berlin, to: Munich, gbps: 200}
  - {from: Cologne, to: Munich, gbps: 200}
  - {from: Leipzig, to: Frankfurt, gbps: 100}
