# flextwin solve vnets eon16 examples/vnets/set.yaml --slices 2
networks:
  - id: west
    kind: transparent
    links: [{from: London, to: Lyon, slices: 1}, {from: London, to: Hamburg, slices: 1}]
  - id: south
    kind: transparent
    links: [{from: Rome, to: Paris, slices: 1}, {from: Rome, to: Berlin, slices: 1}]
  - id: spine
    kind: opaque
    weight: 2
    links: [{from: London, to: Vienna, slices: 1}, {from: Vienna, to: Rome, slices: 1}]
  - id: east
    kind: opaque
    links: [{from: Prague, to: Milan, slices: 1}, {from: Prague, to: Amsterdam, slices: 1}]
  - id: wide
    kind: opaque
    links: [{from: London, to: Zurich, slices: 2}]
