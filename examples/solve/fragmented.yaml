# A triangle whose spectrum is in pieces, and three requests to place in it.
#   flextwin solve split examples/solve/fragmented.yaml
grid: {slices: 24, guard_slices: 1}
links:
  - {a: Kiel, b: Hamburg, km: 90}
  - {a: Kiel, b: Lübeck, km: 80}
  - {a: Lübeck, b: Hamburg, km: 70}
demands:
  # These say where they lie.
  - {id: old1, from: Kiel, to: Hamburg, slices: 3, route: [Kiel, Hamburg], first_slice: 5}
  - {id: old2, from: Kiel, to: Hamburg, slices: 2, route: [Kiel, Hamburg], first_slice: 11}
  - {id: old3, from: Kiel, to: Hamburg, slices: 3, route: [Kiel, Hamburg], first_slice: 17}
  - {id: old4, from: Kiel, to: Lübeck, slices: 4, route: [Kiel, Lübeck], first_slice: 4}
  - {id: old5, from: Lübeck, to: Hamburg, slices: 4, route: [Lübeck, Hamburg], first_slice: 13}
  # These are for the model.
  - {id: large, from: Kiel, to: Hamburg, gbps: 700}
  - {id: medium, from: Kiel, to: Hamburg, gbps: 400}
  - {id: small, from: Hamburg, to: Kiel, gbps: 200}
