#!/usr/bin/env bash
# Time and peak memory at scale, for docs/background/performance.md. It takes about two minutes.
# Needs GNU time. SLP_SIM names the program, if it is not the release build.
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
program=${SLP_SIM:-$root/target/release/slp-sim}
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

# measure TITLE ARGUMENTS...
measure() {
  local status=0
  env time -o usage -f '%e %M' "$program" "${@:2}" >output 2>errors || status=$?
  tail -n 1 usage | awk -v title="$1" -v status="$status" '{ printf "%-52s %7.2f s %6.0f MiB  exit %d\n", title, $1, $2 / 1024, status }'
  grep -E '^(Solver|error)|budget:' output errors -h | cut -c 1-150 | sed 's/^ */    /' || true
}

grid=(run "$root/configs/grid.yaml" --listen 0 --metrics-file metrics.prom)
measure "grid, 1 million requests, decisions and metrics" "${grid[@]}" --decisions decisions.csv
measure "grid, 10 million requests, decisions and metrics" "${grid[@]}" --decisions /dev/null --requests 1e7
for side in 50 159; do
  measure "$((4 * side * side)) nodes, 200,000 requests within 8 hops" "${grid[@]}" --requests 200000 \
    --set "network.generate.grid={rows: $side, columns: $side}" --set workload.endpoints.nearby.hops=8
done

printf 'arrival,holding,source,target,max_cost,min_resource\n0,1,d0_0n,d0_0s,3000,30000\n' >hard.csv
for policy in fptas exact pareto; do
  measure "$policy, a search that spends its budget" "${grid[@]}" --set run=null --set workload.trace=hard.csv \
    --set 'network.generate.grid={rows: 12, columns: 12}' --policy "$policy" --set policy.labels=1e6
done

small=$root/configs/two-domains.yaml
# `check` would also try a sample of requests, which takes longer than loading.
load=(run "$small" --set 'run={requests: 1, warmup: 0}')
for nodes in 10000 100000; do
  awk -v n="$nodes" 'BEGIN {
    print "graph [" >"net.gml"; print "<graphml><graph>" >"net.graphml"; print "NODES (" >"net.txt"
    printf "{\"nodes\": [" >"net.json"
    for (i = 0; i < n; i++) {
      print "node [ id " i " ]" >"net.gml"; print "<node id=\"" i "\"/>" >"net.graphml"; print i >"net.txt"
      printf "%s{\"id\": %d}\n", i ? "," : "", i >"net.json"
    }
    print ")\nLINKS (" >"net.txt"; printf "], \"edges\": [" >"net.json"
    for (k = 0; k < 5 * n; k++) {
      i = k % n; j = (i + 1 + 37 * int(k / n)) % n
      print "edge [ source " i " target " j " ]" >"net.gml"
      print "<edge source=\"" i "\" target=\"" j "\"/>" >"net.graphml"
      print "L" k " ( " i " " j " ) 0 0 0 0 ( )" >"net.txt"
      printf "%s{\"source\": %d, \"target\": %d}\n", k ? "," : "", i, j >"net.json"
    }
    print "]" >"net.gml"; print "</graph></graphml>" >"net.graphml"; print ")" >"net.txt"; print "]}" >"net.json"
  }'
  "$program" import net.gml --node-resource 100 >net.yaml 2>errors
  measure "load YAML, $nodes nodes and $((5 * nodes)) links" "${load[@]}" --set network=net.yaml
  for file in net.gml net.graphml net.json net.txt; do
    measure "load $file, $nodes nodes and $((5 * nodes)) links" "${load[@]}" \
      --set "network={import: {file: $file, node_resource: 100}}"
  done
done
(
  ulimit -v 200000
  measure "a billion nodes, under a cap of 200 MB" check "$small" --set 'network={generate: {ring: {domains: 1e9}}}'
)
# Every run ends by letting all requests depart, and fails unless each pool is then at its capacity.
measure "grid, 100 million requests" "${grid[@]}" --requests 1e8
