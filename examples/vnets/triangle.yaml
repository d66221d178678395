# flextwin topology import eon16 && flextwin vnet add examples/vnets/triangle.yaml
id: bank
kind: transparent
links:
  - {from: London, to: Paris, gbps: 400}
  - {from: Paris, to: Frankfurt, gbps: 400}
  - {from: Frankfurt, to: London, gbps: 200}
