# Three operators in a row. The middle one defragments and converts for the broker.
grid: {slices: 32}
domains:
  - {name: middle, capabilities: [defrag, conversion], converters: 2}
nodes:
  - {name: Kiel, lat: 54.32, lon: 10.14, domain: north}
  - {name: Hamburg, lat: 53.55, lon: 9.99, domain: north}
  - {name: Bremen, lat: 53.08, lon: 8.80, domain: north}
  - {name: Hannover, lat: 52.37, lon: 9.73, domain: middle}
  - {name: Dortmund, lat: 51.51, lon: 7.47, domain: middle}
  - {name: Kassel, lat: 51.31, lon: 9.48, domain: middle}
  - {name: Siegen, lat: 50.87, lon: 8.02, domain: middle}
  - {name: Fulda, lat: 50.55, lon: 9.68, domain: middle}
  - {name: Frankfurt, lat: 50.11, lon: 8.68, domain: middle}
  - {name: Nürnberg, lat: 49.45, lon: 11.08, domain: south}
  - {name: Stuttgart, lat: 48.78, lon: 9.18, domain: south}
  - {name: Ulm, lat: 48.40, lon: 9.99, domain: south}
links:
  - {a: Kiel, b: Hamburg, km: 100}
  - {a: Kiel, b: Bremen, km: 210}
  - {a: Hamburg, b: Bremen, km: 120}
  - {a: Hamburg, b: Hannover, km: 150}
  - {a: Bremen, b: Dortmund, km: 240}
  - {a: Hannover, b: Dortmund, km: 210}
  - {a: Hannover, b: Kassel, km: 160}
  - {a: Dortmund, b: Siegen, km: 100}
  - {a: Kassel, b: Siegen, km: 140}
  - {a: Kassel, b: Fulda, km: 100}
  - {a: Siegen, b: Frankfurt, km: 130}
  - {a: Fulda, b: Frankfurt, km: 100}
  - {a: Fulda, b: Nürnberg, km: 210}
  - {a: Frankfurt, b: Stuttgart, km: 200}
  - {a: Nürnberg, b: Ulm, km: 190}
  - {a: Nürnberg, b: Stuttgart, km: 210}
  - {a: Stuttgart, b: Ulm, km: 90}
