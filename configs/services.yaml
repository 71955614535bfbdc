# Four service chains that are common in the literature, with link bandwidth and a daily cycle.
# Every number here is illustrative: none was measured on a real network.
#   slp-sim run configs/services.yaml --timeseries day.csv
version: 1
name: services

network:
  generate:
    grid: {rows: 3, columns: 3}
    nodes_per_domain: 8                 # in a ring, so at least half are no border nodes
    inside: ring
    intra_cost: {uniform: [1, 3]}
    inter_cost: 4
    node_resource: {choice: {values: [16, 32, 64], weights: [2, 2, 1]}}
    intra_bandwidth: 40
    inter_bandwidth: 25

functions:                              # the resource that each needs
  nat: 4
  firewall: 9
  traffic_monitor: 3
  wan_optimiser: 12
  video_optimiser: 16
  intrusion_detection: 14

workload:
  arrival_rate:                         # requests an hour
    schedule:
      repeat: true
      steps:
        - {duration: 6, rate: 30}       # night
        - {duration: 11, rate: 80}      # day
        - {duration: 5, rate: 140}      # evening
        - {duration: 2, rate: 70}
  holding_time: {exponential: {mean: 0.25}}
  max_stretch: {uniform: [1.2, 1.8]}
  endpoints: border
  revenue: {per_resource: 1, per_bandwidth: 2}
  classes:
    - name: web
      weight: 3
      chain: [nat, firewall, traffic_monitor, wan_optimiser, intrusion_detection]
      bandwidth: 1
    - name: voice
      weight: 2
      chain: [nat, firewall, traffic_monitor, firewall, nat]
      bandwidth: 0.5
      max_stretch: 1.2                  # little tolerance of delay
    - name: video
      weight: 4
      chain: [nat, firewall, traffic_monitor, video_optimiser, intrusion_detection]
      bandwidth: {uniform: [4, 12]}
    - name: gaming
      weight: 1
      chain: [nat, firewall, video_optimiser, wan_optimiser, intrusion_detection]
      bandwidth: 2
      max_stretch: 1.1

policy: {name: exact, allocation: whole}  # no function is split between pools
run: {duration: 168}                    # a week
