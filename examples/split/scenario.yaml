# Split spectrum in the setting of Pagès 2014, section 4.3. With 1 b/s/Hz, a rate is a width in GHz.
topology: deutsche-telekom
grid: {slices: 160, slice_ghz: 6.25, guard_ghz: 10}
modes: [{name: any, efficiency: 1}]
traffic:
  erlangs: [25]
  requests: 40000
  gbps: [32, 64, 96, 128]
policy: {order: hops}
policies:
  - {max_parts: 1}
  - {max_parts: 4}
  - {max_parts: 4, split: h-ssrsa}
