# flextwin solve infrastructures deutsche-telekom examples/vnets/infrastructures.yaml --slices 20
data_centres: [Berlin, Hamburg, Hanover, Munich]
infrastructures:
  - id: shop
    nodes:
      - {name: web, cpu_ghz: 1.4, storage_gb: 10, memory_gb: 4, cores: 2}
      - {name: app, cpu_ghz: 2.2, storage_gb: 15, memory_gb: 8, cores: 4}
      - {name: db, cpu_ghz: 1.8, storage_gb: 30, memory_gb: 6, cores: 2}
    links: [{from: web, to: app}, {from: app, to: db, slices: 2}]
  - id: archive
    nodes:
      - {name: primary, cpu_ghz: 1, storage_gb: 30, memory_gb: 2, cores: 1}
      - {name: mirror, cpu_ghz: 1, storage_gb: 30, memory_gb: 2, cores: 1}
    links: [{from: primary, to: mirror}]
