#!/usr/bin/env bash
# Where `priced` and `selective` help, on several networks and loads: three tables of docs/admission.md.
# Needs jq. SLP_SIM names the program, if it is not on the PATH.
set -euo pipefail
cd "$(dirname "$0")/.."
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT

# row TITLE RATES [KEY=VALUE ...] takes `policies`, `revenue` and the jq filter `cells` from its caller.
row() {
  local flags=(--set "compare.policies=[$policies]" --set "compare.sweep={workload.arrival_rate: [$2]}")
  for assignment in run.requests=30000 run.warmup=10000 compare.replications=4 "workload.revenue=$revenue" "${@:3}"; do
    flags+=(--set "$assignment")
  done
  "${SLP_SIM:-slp-sim}" compare configs/policies-vs-load.yaml --out "$(mktemp -d -p "$out")" --json "${flags[@]}" |
    jq -r --arg title "$1" '
      def rounded(digits): . * pow(10; digits) | round / pow(10; digits);
      def percent(digits): 100 * . | rounded(digits);
      .results | group_by(.point[] | tonumber)[]
      | [$title, .[0].point[], ('"$cells"')] | map(tostring) | "| " + join(" | ") + " |"'
}

# table POLICIES REVENUE CELLS HEADING...
table() {
  local policies=$1 revenue=$2 cells=$3 elsewhere=network.generate.link_resource=null
  printf '| Network | Arrival rate |%s\n' "$(printf ' %s |' "${@:4}")"
  printf '|---|--:|%s\n' "$(printf -- '--:|%.0s' "${@:4}")"
  row "4×4, pools on links" "0.2, 4, 16"
  row "4×4, pools on nodes" "6" $elsewhere 'network.generate.node_resource={uniform: [35, 100]}'
  row "4×4, pools on domains" "2, 6" $elsewhere 'network.generate.domain_resource={uniform: [180, 360]}'
  row "4×4, stretch of 1.02" "4" workload.max_stretch=1.02
  row "8×8, pools on links" "20" 'network.generate.grid={rows: 8, columns: 8}'
  row "Barabási–Albert, 40 domains" "8" 'network.generate.barabasi_albert={domains: 40}'
  echo
}

table "fptas, priced" "{per_resource: 1}" '
  .[].blocking_rate, .[1].difference / .[0].blocking_rate,
  .[1].resource_acceptance_rate - .[0].resource_acceptance_rate | percent(1)' \
  "\`fptas\` rejects, %" "\`priced\` rejects, %" "Fewer, %" "More granted, points"

table "priced, selective" "{per_resource: 1}" '
  (.[].carried_rate | percent(2)), (map(.timing.solver_seconds.mean) | .[0] / .[1] | rounded(1))' \
  "\`priced\` carries, %" "\`selective\` carries, %" "Times as fast"

table "priced, selective, {name: selective, hide_holding_time: true, label: hidden}" 1 '
  .[].acceptance_rate, .[].carried_rate | percent(1)' \
  "\`priced\` accepts, %" "\`selective\`" "Hidden" "\`priced\` carries, %" "\`selective\`" "Hidden"
