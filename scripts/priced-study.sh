#!/usr/bin/env bash
# Where `priced` and `selective` help, on several networks and loads. docs/guides/admission.md sums it up.
# It takes a few minutes, and needs jq. SLP_SIM names the program, if it is not on the PATH.
set -euo pipefail
cd "$(dirname "$0")/.."
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT

# row TITLE RATES [KEY=VALUE ...] takes `file`, `policies`, `revenue` and the jq filter `cells` from its callers.
row() {
  local flags=(--set "compare.policies=[$policies]" --set "compare.sweep={workload.arrival_rate: [$2]}")
  for assignment in run.requests=30000 run.warmup=10000 compare.replications=4 "workload.revenue=$revenue" "${@:3}"; do
    flags+=(--set "$assignment")
  done
  "${SLP_SIM:-slp-sim}" compare "$file" --out "$(mktemp -d -p "$out")" --json "${flags[@]}" |
    jq -r --arg title "$1" '
      def rounded(digits): . * pow(10; digits) | round / pow(10; digits);
      def percent(digits): 100 * . | rounded(digits);
      .results | group_by(.point[] | tonumber)[]
      | [$title, .[0].point[], ('"$cells"')] | map(tostring) | "| " + join(" | ") + " |"'
}

with_one_resource() {
  local file=configs/policies-vs-load.yaml elsewhere=network.generate.link_resource=null
  row "4×4, pools on links" "0.2, 4, 16"
  row "4×4, pools on nodes" "6" $elsewhere 'network.generate.node_resource={uniform: [35, 100]}'
  row "4×4, pools on domains" "2, 6" $elsewhere 'network.generate.domain_resource={uniform: [180, 360]}'
  row "4×4, stretch of 1.02" "4" workload.max_stretch=1.02
  row "8×8, pools on links" "20" 'network.generate.grid={rows: 8, columns: 8}'
  row "Barabási–Albert, 40 domains" "8" 'network.generate.barabasi_albert={domains: 40}'
}

with_several_kinds() {
  file=configs/policies-vs-load.yaml row "4×4, narrow links between domains" "4, 16" \
    network.generate.inter_bandwidth=20 'workload.bandwidth={uniform: [1, 5]}'
  file=tests/cases/fourteen.yaml row "14 nodes, bandwidth alone" "200, 400" \
    policy=null workload.max_stretch=3 'workload.revenue={per_bandwidth: 1}'
  file=configs/cpu-and-memory.yaml row "CPU, memory and bandwidth" "5, 10, 30" run.requests=8000 run.warmup=4000
}

# table ROWS POLICIES REVENUE CELLS HEADING...
table() {
  local policies=$2 revenue=$3 cells=$4
  printf '| Network | Arrival rate |%s\n' "$(printf ' %s |' "${@:5}")"
  printf '|---|--:|%s\n' "$(printf -- '--:|%.0s' "${@:5}")"
  "$1"
  echo
}

table with_one_resource "fptas, priced" "{per_resource: 1}" '
  .[].blocking_rate, .[1].difference / .[0].blocking_rate,
  .[1].resource_acceptance_rate - .[0].resource_acceptance_rate | percent(1)' \
  "\`fptas\` rejects, %" "\`priced\` rejects, %" "Fewer, %" "More granted, points"

table with_one_resource "priced, selective" "{per_resource: 1}" '
  (.[].carried_rate | percent(2)), (map(.timing.solver_seconds.mean) | .[0] / .[1] | rounded(1))' \
  "\`priced\` carries, %" "\`selective\` carries, %" "Times as fast"

table with_one_resource "priced, selective, {name: selective, hide_holding_time: true, label: hidden}" 1 '
  .[].acceptance_rate, .[].carried_rate | percent(1)' \
  "\`priced\` accepts, %" "\`selective\`" "Hidden" "\`priced\` carries, %" "\`selective\`" "Hidden"

table with_several_kinds "exact, priced, selective" "{per_resource: 1}" '
  .[0].acceptance_rate, .[1].difference, (.[1].difference_ci95[1] - .[1].difference),
  .[2].revenue / .[0].revenue - 1 | percent(1)' \
  "\`exact\` accepts, %" "\`priced\` accepts more, points" "±" "\`selective\` earns more, %"
