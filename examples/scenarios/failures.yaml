# What restoration is worth: each 1,000 km of fibre is cut once in 120 days, for 12 hours.
topology: eon16
grid: {slices: 160}
traffic:
  erlangs: 130
  requests: 10000
  holding: 7d
  gbps: [100, 400]
failures: {mtbf: 120d, per_km: 1000, repair: 12h}
policies:
  - {restoration: "off"}
  - {restoration: "on"}
runs: 3
