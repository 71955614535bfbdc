# What does declining requests gain in acceptance, and what does it cost in carried load?
#   slp-sim compare configs/admission-control.yaml --out results/admission-control
version: 1
name: admission-control
network: grid.yaml                      # that scenario's network

workload:
  arrival_rate: 8
  holding_time: {exponential: {mean: 10}}
  min_resource: {uniform: [30, 90]}
  max_stretch: {uniform: [1.2, 1.8]}
  revenue: 1                            # every request earns the same, so `selective` seeks acceptance

run:
  requests: 40000
  warmup: 10000                         # long enough for the policies to learn their prices

compare:
  policies:
    - priced
    - exact
    - selective
    - {name: selective, hide_holding_time: true, label: selective-blind}
  sweep: {workload.arrival_rate: [2, 4, 8, 12, 16]}
  replications: 5
