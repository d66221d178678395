# Two studios feed several cities each: flextwin solve multicast broadcast.yaml
grid: {slices: 8}
links:
  - {a: Hamburg, b: Berlin, km: 290}
  - {a: Hamburg, b: Cologne, km: 430}
  - {a: Berlin, b: Leipzig, km: 190}
  - {a: Berlin, b: Munich, km: 590}
  - {a: Cologne, b: Frankfurt, km: 190}
  - {a: Frankfurt, b: Leipzig, km: 390}
  - {a: Frankfurt, b: Munich, km: 390}
  - {a: Leipzig, b: Munich, km: 430}
demands:
  - {id: news, from: Hamburg, destinations: [Berlin, Frankfurt, Munich], gbps: 400, direction: one-way}
  - {id: sport, from: Cologne, destinations: [Berlin, Leipzig, Munich], gbps: 400, direction: one-way}
