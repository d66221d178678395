# Three operators, with two pairs of fibres in every cable and one mode: 100 Gb/s over 1,200 km.
grid: {slices: 32, slice_ghz: 50}
modes: [{name: 100G, efficiency: 2, reach_km: 1200}]
nodes:
  - {name: W1, domain: west}
  - {name: W2, domain: west}
  - {name: W3, domain: west}
  - {name: M1, domain: middle}
  - {name: M2, domain: middle}
  - {name: M3, domain: middle}
  - {name: M4, domain: middle}
  - {name: Hub, domain: middle}
  - {name: E1, domain: east}
  - {name: E2, domain: east}
  - {name: E3, domain: east}
links:
  - {a: W1, b: W2, km: 400, fibres: 2}
  - {a: W1, b: W3, km: 450, fibres: 2}
  - {a: W2, b: W3, km: 500, fibres: 2}
  - {a: W2, b: M1, km: 600, fibres: 2}
  - {a: W3, b: M2, km: 650, fibres: 2}
  - {a: M1, b: Hub, km: 300, fibres: 2}
  - {a: M2, b: Hub, km: 320, fibres: 2}
  - {a: M3, b: Hub, km: 340, fibres: 2}
  - {a: M4, b: Hub, km: 360, fibres: 2}
  - {a: M1, b: M2, km: 700, fibres: 2}
  - {a: M1, b: M3, km: 800, fibres: 2}
  - {a: M2, b: M4, km: 820, fibres: 2}
  - {a: M3, b: M4, km: 750, fibres: 2}
  - {a: M3, b: E1, km: 550, fibres: 2}
  - {a: M4, b: E2, km: 500, fibres: 2}
  - {a: E1, b: E2, km: 480, fibres: 2}
  - {a: E1, b: E3, km: 420, fibres: 2}
  - {a: E2, b: E3, km: 380, fibres: 2}
