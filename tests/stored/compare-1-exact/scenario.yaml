# The scenario of this comparison, with its overrides merged in.
version: 1
name: two-domains
network:
  domains:
    - name: A
      resource: 100
      nodes: [a1, a2, {name: a3, resource: 20}]
      links:
        - {from: a1, to: a2, cost: 2, resource: 40}
        - {from: a2, to: a3, cost: 0.5}
        - {from: a3, to: a1, cost: 1, directed: true}
    - {name: B, nodes: [b1], resource: 60}
  links: [{from: a2, to: b1, cost: 1}]
workload:
  arrival_rate: 0.2
  holding_time: {exponential: {mean: 10}}
  min_resource: {uniform: [30, 90]}
  max_stretch: {uniform: [1.2, 1.8]}
compare: {policies: [exact, priced, {name: exact, budget: 1, label: starved}], replications: 1}
run: {requests: 60, warmup: 20, window: 100}
