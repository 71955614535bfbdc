//! The keys for several resources, hosts, delays, random chains, sizes and shared bandwidth.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};
use slp_sim::{Request, Scenario};

use crate::support::{
    SMALL, Sandbox, assert_mentions, assert_near, column, mean, numbers, project, requests,
};

/// A line a, i, b, c, d. Aggregation removes a, i and d.
const LINE: &str = r#"resources: [cpu, memory]
network:
  domains:
    - name: A
      nodes: [{name: a, resource: 10}, i, {name: b, resource: {cpu: 20, memory: 8}}]
      links: [{from: a, to: i, resource: {memory: 3}}, {from: i, to: b}]
    - name: B
      resource: {cpu: 30, memory: 16}
      nodes: [c, {name: d, resource: {cpu: 40, memory: 32}}]
      links: [{from: c, to: d}]
  links: [{from: b, to: c, bandwidth: 10, resource: {cpu: 1, memory: 2}}]
functions:
  nat: 4
  firewall: {needs: {cpu: 9, memory: 4}, delay: 0.5, hosts: ["domain:A", "node:d"]}
  cache: {needs: {memory: 2}, delay: 0.25}
policy: {name: exact, allocation: whole}
workload:
  arrival_rate: 2
  holding_time: {exponential: {mean: 2}}
  chain: {length: {integer: [1, 3]}}
  size: {uniform: [0.5, 1.5]}
  max_stretch: {uniform: [1, 2]}
run: {requests: 1500, warmup: 0}
"#;

/// Each pool's name with its capacity of every resource.
fn pools(yaml: &str, overrides: &[&str]) -> BTreeMap<String, Vec<f64>> {
    let scenario = Scenario::from_yaml(yaml, overrides).unwrap();
    let network = scenario.network();
    let amounts =
        |pool| (0..network.resources().len()).map(move |i| network.capacity_of(pool, i).to_f64());
    network.pools().map(|pool| (network.pool_name(pool), amounts(pool).collect())).collect()
}

fn of_resource(pools: &BTreeMap<String, Vec<f64>>, resource: usize) -> Vec<f64> {
    pools.values().map(|amounts| amounts[resource]).collect()
}

fn placement(sandbox: &Sandbox, flags: &str) -> Vec<Value> {
    let answer = sandbox.json(&format!("solve s.yaml --max-cost 20 {flags}"));
    answer["placement"].as_array().unwrap().iter().map(|placed| placed["pool"].clone()).collect()
}

#[test]
fn a_pool_has_what_it_lists_and_aggregation_merges_each_resource() {
    assert_eq!(
        json!(pools(LINE, &[])),
        json!({
            "node:a": [10.0, 0.0], "node:b": [20.0, 8.0], "node:d": [40.0, 32.0], "domain:B": [30.0, 16.0],
            "link:a-i#0": [0.0, 3.0], "link:b-c#6": [1.0, 2.0],
        })
    );
    assert_eq!(
        json!(pools(LINE, &["network.aggregate=full-mesh"])),
        json!({"domain:A": [30.0, 11.0], "domain:B": [70.0, 48.0], "link:b-c#0": [1.0, 2.0]})
    );
}

#[test]
fn each_resource_is_drawn_on_its_own_and_the_first_as_if_it_were_alone() {
    let file = project("tests/topologies/rivers.gml");
    for kind in [
        "generate: {ring: {domains: 5}".into(),
        format!("import: {{file: {}, domains: 3", json!(file)),
    ] {
        for key in ["node_resource", "link_resource", "domain_resource"] {
            let with = |resources: &str, value: &str| {
                let policy = "policy: {allocation: whole}";
                pools(&format!("{policy}\n{resources}\nnetwork: {{{kind}, {key}: {value}}}}}"), &[])
            };
            let draw = "{integer: [1, 1000]}";
            let alone = with("", draw);
            let both =
                with("resources: [cpu, memory]", &format!("{{memory: {draw}, cpu: {draw}}}"));
            let three = with(
                "resources: [cpu, disk, memory]",
                &format!("{{cpu: 1, disk: {draw}, memory: {draw}}}"),
            );
            assert!(alone.len() > 2);
            assert_eq!(of_resource(&both, 0), of_resource(&alone, 0));
            assert_eq!(
                of_resource(&with("resources: [cpu, memory]", draw), 0),
                of_resource(&alone, 0)
            );
            assert_ne!(of_resource(&both, 1), of_resource(&both, 0));
            assert_eq!(of_resource(&three, 2), of_resource(&both, 1));
            assert_ne!(of_resource(&three, 1), of_resource(&three, 2));
        }
    }
}

#[test]
fn a_printed_import_has_the_same_pools() {
    let sandbox = Sandbox::with(LINE);
    sandbox.write("r.gml", std::fs::read(project("tests/topologies/rivers.gml")).unwrap());
    let (on_nodes, on_links) =
        ("{cpu: {uniform: [5, 9]}, memory: {integer: [0, 3]}}", "{memory: 7}");
    let import = format!(
        "import r.gml --domains 2 --node-resource '{on_nodes}' --link-resource '{on_links}' --domain-resource 5"
    );
    let (printed, notes) = sandbox.exits(0, &import);
    assert_mentions(&notes, &["`resources: [cpu, memory]`"]);
    sandbox.write("n.yaml", printed);
    let json = sandbox.json(&import);
    assert_eq!(json["resources"], json!(["cpu", "memory"]));
    let with = |network: String| {
        pools(
            &format!("resources: [cpu, memory]\npolicy: {{allocation: whole}}\nnetwork: {network}"),
            &[],
        )
    };
    let in_place = with(format!(
        "{{import: {{file: {}, domains: 2, node_resource: {on_nodes}, link_resource: {on_links}, domain_resource: 5}}}}",
        json!(sandbox.path("r.gml"))
    ));
    assert_eq!(with(json!(sandbox.path("n.yaml")).to_string()), in_place);
    assert_eq!(with(json["network"].to_string()), in_place);
    sandbox.refuses(&format!("{import} --resources cpu,memroy"), &["unknown resource `memory`"]);
}

#[test]
fn setting_one_resource_leaves_the_others() {
    assert_eq!(
        pools(LINE, &["network.domains.0.nodes.0.resource.memory=6"])["node:a"],
        [10.0, 6.0]
    );
    let generated = "resources: [cpu, memory]\npolicy: {allocation: whole}\n\
                     network: {generate: {ring: {domains: 2}, node_resource: {uniform: [3, 3]}}}";
    let memory = "network.generate.node_resource.memory=5";
    assert_eq!(pools(generated, &[memory])["node:d0n0"], [3.0, 5.0]);
    let cpu = "network.generate.node_resource.cpu.integer=[7, 7]";
    assert_eq!(pools(generated, &[memory, cpu])["node:d0n0"], [7.0, 5.0]);

    let set = [
        "functions.nat.needs.memory=1",
        "functions.nat.delay=2",
        "workload.chain=[nat]",
        "workload.size=1",
    ];
    let nat = requests(LINE, &set)[0].chain[0];
    assert_eq!([nat.need.to_f64(), nat.need_of(1).to_f64(), nat.delay.to_f64()], [4.0, 1.0, 2.0]);
}

#[test]
fn a_sweep_of_the_resources_builds_the_network_anew() {
    // A plain number means whichever resource is first.
    let sandbox = Sandbox::with(
        "network: {domains: [{name: A, nodes: [a, b], resource: {cpu: 9, memory: 1}, links: [{from: a, to: b}]}]}
resources: [cpu, memory]
policy: {name: exact, allocation: whole}
workload: {arrival_rate: 1, holding_time: 0, min_resource: 5, max_cost: 1}
compare: {sweep: {resources: [[cpu, memory], [memory, cpu]]}, replications: 1}",
    );
    let results = &sandbox.json("compare s.yaml --out out --requests 20")["results"];
    assert_eq!([&results[0]["acceptance_rate"], &results[1]["acceptance_rate"]], [1.0, 0.0]);
}

#[test]
fn hosts_stand_for_their_pools() {
    let sandbox = Sandbox::with(LINE);
    let on = |hosts: &str, flags: &str| {
        placement(
            &sandbox,
            &format!("--chain cache --set 'functions.cache.hosts=[\"{hosts}\"]' {flags}"),
        )
    };
    assert_eq!(on("domain:A", "--from a --to d"), ["link:a-i#0"]);
    assert_eq!(on("domain:B", "--from a --to d"), ["domain:B"]);
    assert_eq!(on("node:d", "--from a --to d"), ["node:d"]);
    for node in ["node:c", "node:d"] {
        assert_eq!(on(node, "--from b --to c --set network.aggregate=full-mesh"), ["domain:B"]);
    }
}

#[test]
fn solve_gives_the_whole_cost_and_every_resource() {
    let sandbox = Sandbox::with(LINE);
    let solve = "solve s.yaml --from a --to b --chain nat,firewall --size 1.5 --max-cost";
    let answer = sandbox.json(&format!("{solve} 2.5"));
    let fields = ["cost", "max_cost", "delay", "size", "min_resource"].map(|field| &answer[field]);
    assert_eq!(fields, [2.5, 2.5, 0.5, 1.5, 19.5]);
    assert_eq!(
        answer["placement"][1],
        json!({"function": "firewall", "pool": "node:b", "amount": 13.5,
               "resources": [{"name": "cpu", "amount": 13.5}, {"name": "memory", "amount": 6}]})
    );
    assert_eq!(
        answer["pools"][2]["resources"][1],
        json!({"name": "memory", "free": 8, "taken": 6})
    );
    assert_mentions(
        &sandbox.ok(&format!("{solve} 2.5")),
        &["0.5 is processing delay", "Takes memory"],
    );
    for bound in ["2.499999", "0.4"] {
        assert_eq!(sandbox.json(&format!("{solve} {bound}"))["reason"], "too-far");
    }
}

#[test]
fn a_stretch_leaves_the_delays_as_they_are() {
    let pair = "workload.endpoints={pairs: [{source: a, target: d}]}";
    let request =
        &requests(LINE, &[pair, "workload.max_stretch=1.5", "workload.chain=[firewall, cache]"])[0];
    assert_eq!([request.max_cost.to_f64(), request.whole_bound().to_f64()], [6.0, 6.75]);
}

#[test]
fn every_chain_of_one_length_is_as_likely() {
    let sandbox = Sandbox::with(LINE);
    for (repeat, kinds) in [(false, [3.0, 6.0]), (true, [3.0, 9.0])] {
        let flags = format!(
            "--requests 12000 --set 'workload.chain={{length: {{integer: [1, 2]}}, repeat: {repeat}}}'"
        );
        let mut counts = BTreeMap::<_, f64>::new();
        for chain in column(&sandbox.decisions(&flags), "chain") {
            *counts.entry(chain).or_default() += 1.0;
        }
        assert_eq!(counts.len() as f64, kinds[0] + kinds[1]);
        for (chain, count) in counts {
            let expected = 6000.0 / kinds[chain.matches('>').count()];
            assert_near(count, expected, 4.0 * f64::sqrt(expected));
        }
    }
}

#[test]
fn chains_and_sizes_disturb_no_other_draw() {
    let sandbox = Sandbox::with(LINE);
    let all = sandbox.decisions("");
    let fixed = sandbox.decisions("--set 'workload.chain=[nat]'");
    let unsized_ = sandbox.decisions("--set workload.size=null");
    for name in ["arrival", "holding", "source", "target", "chain_size"] {
        assert_eq!(column(&all, name), column(&fixed, name));
    }
    for name in ["arrival", "holding", "source", "target", "max_cost", "chain"] {
        assert_eq!(column(&all, name), column(&unsized_, name));
    }
    // Nor does the order in which the functions are written.
    sandbox.write("s.yaml", LINE.replace("  nat: 4\n", "").replace("policy:", "  nat: 4\npolicy:"));
    assert_eq!(sandbox.decisions(""), all);
}

#[test]
fn each_need_is_rounded_before_they_are_summed() {
    let set = ["functions.nat=0.000001", "workload.chain=[nat, nat]", "workload.size=1.5"];
    assert_eq!(requests(LINE, &set)[0].min_resource.to_string(), "0.000004");
}

#[test]
fn decisions_replay_with_classes_random_chains_sizes_and_delays() {
    let classes = "  classes:
    - {name: drawn}
    - {name: huge, chain: [firewall, cache], size: {exponential: {mean: 3}}, max_cost: {uniform: [0, 6]}}
    - {name: plain, min_resource: {integer: [1, 9]}}
run:";
    let sandbox = Sandbox::with(LINE.replace("run:", classes));
    for policy in ["exact", "fptas"] {
        let rows = sandbox.decisions(&format!("--policy {policy}"));
        for row in &rows {
            assert_eq!(row["chain_size"].is_empty(), row["class"] == "plain");
        }
        let reasons: BTreeSet<_> = column(&rows, "reason").into_iter().collect();
        assert!(reasons.contains("") && reasons.contains("too-far"), "{reasons:?}");
        sandbox.ok(&format!(
            "run s.yaml --policy {policy} --set workload.trace=decisions.csv --decisions again.csv"
        ));
        assert_eq!(sandbox.read("again.csv"), sandbox.read("decisions.csv"));
    }
}

#[test]
fn integers_are_equally_likely_with_both_ends() {
    let set = [
        "workload.min_resource.integer=[2, 5]",
        "workload.holding_time.integer=[1, 2]",
        "run.requests=8000",
    ];
    let drawn = requests(SMALL, &set);
    let share = |holds: &dyn Fn(&Request) -> bool| {
        drawn.iter().filter(|r| holds(r)).count() as f64 / drawn.len() as f64
    };
    for value in [2.0, 3.0, 4.0, 5.0] {
        assert_near(share(&|request| request.min_resource.to_f64() == value), 0.25, 0.02);
    }
    assert_eq!(share(&|request| [1.0, 2.0].contains(&request.holding.to_f64())), 1.0);
}

#[test]
fn check_gives_the_load_on_each_resource() {
    let sandbox = Sandbox::with(LINE);
    // Two functions on average, at a mean size of 1, for 4 Erlangs.
    let expected = [("cpu", 101.0, 2.0 * 13.0 / 3.0), ("memory", 61.0, 2.0 * 6.0 / 3.0)];
    let rows = sandbox.decisions("--requests 8000");
    assert_near(mean(&numbers(&rows, "min_resource")), expected[0].2, 0.2);
    for (flags, tolerance) in [("", 1e-9), ("--set workload.trace=decisions.csv", 0.04)] {
        let checked = sandbox.json(&format!("check s.yaml {flags}"));
        for (found, (name, capacity, demand)) in
            checked["resources"].as_array().unwrap().iter().zip(expected)
        {
            assert_eq!((&found["name"], &found["capacity"]), (&json!(name), &json!(capacity)));
            assert_near(found["mean_demand"].as_f64().unwrap() / demand, 1.0, tolerance);
            assert_near(
                found["offered_utilisation"].as_f64().unwrap() / (4.0 * demand / capacity),
                1.0,
                tolerance,
            );
        }
    }
    assert_mentions(&sandbox.ok("check s.yaml"), &["101 of cpu in all", "memory", "26.2"]);
}

#[test]
fn what_can_hardly_be_meant_gets_a_warning() {
    let sandbox = Sandbox::with(LINE);
    let warnings = |flags: &str| {
        sandbox.json(&format!("check s.yaml --set run.warmup=null {flags}"))["warnings"].to_string()
    };
    assert_eq!(warnings(""), "[]");
    assert_eq!(warnings("--set workload.max_cost=0.1"), "[]");
    for (flags, warning) in [
        ("--set workload.max_cost=0.1 --set workload.chain.length=2", "add up to 0.25 or more"),
        ("--set 'workload.size.uniform=[1, 5]'", "at a size of 5 it can never be placed"),
        ("--set 'workload.chain=[cache]' --set workload.arrival_rate=100", "capacity of `memory`"),
        ("--set functions.firewall.hosts.2=node:c", "hosts.2: `node:c` has no pool of its own"),
    ] {
        assert_mentions(&warnings(flags), &[warning]);
    }
}

#[test]
fn a_shared_link_stays_shared_in_every_kind_of_network() {
    let import = format!(
        "network.import={{file: {}, bandwidth: 5}}",
        json!(project("tests/topologies/rivers.gml"))
    );
    let generate = "network.generate={ring: {domains: 3}, inter_bandwidth: 5}";
    for kind in ["network.links.0.bandwidth=5", generate, &import] {
        for (rule, is_shared) in [("shared", true), ("per-direction", false)] {
            for aggregate in if kind == import { &["none"][..] } else { &["none", "full-mesh"] } {
                let keys = [
                    format!("network.link_bandwidth={rule}"),
                    format!("network.aggregate={aggregate}"),
                ];
                let scenario = Scenario::from_yaml(SMALL, &[&keys[0], &keys[1], kind]).unwrap();
                let network = scenario.network();
                let limited =
                    network.edges().iter().find(|edge| network.bandwidth(edge.id()).is_some());
                assert_eq!(
                    network.shares_bandwidth_with(limited.unwrap().id()).is_some(),
                    is_shared
                );
            }
        }
    }
}

#[test]
fn a_mistake_is_named_with_its_place_and_a_remedy() {
    let sandbox = Sandbox::with(LINE);
    let generate =
        |pools: &str| format!("network.generate={{ring: {{domains: 2}}, node_resource: {pools}}}");
    for (set, parts) in [
        (
            "functions.cache.needs={memroy: 1}",
            &["functions.cache.needs.memroy", "did you mean `memory`"][..],
        ),
        (
            "network.links.0.resource.gpu=1",
            &["network.links.0.resource.gpu", "unknown resource `gpu`"],
        ),
        ("resources=null", &["s.yaml:5: network.domains.0.nodes.2.resource.cpu", "`resources`"]),
        (&generate("{memroy: 1}"), &["generate.node_resource.memroy", "did you mean `memory`"]),
        (&generate("{}"), &["node_resource: the block is empty", "one of uniform, integer"]),
        (&generate("{cpu: {}}"), &["node_resource.cpu: the block is empty", "write a number"]),
        (&generate("{unifrom: [1, 2]}"), &["did you mean `uniform`"]),
        (
            &generate("{cpu: {integer: [1, 2.5]}}"),
            &["node_resource.cpu.integer", "2.5 is not a whole"],
        ),
        ("resources=[a, b, c, d, e, f, g, h, i]", &["resources", "from 1 to 8"]),
        (&generate("{cpu: 1, uniform: [1, 2]}"), &["node_resource.uniform", "put it under one"]),
        ("functions.nat.hosts=[node: d]", &["functions.nat.hosts.0", "in quotes"]),
        ("workload.chain=nat", &["workload.chain", "found `nat`; write a list"]),
        ("resources=[cpu, cpu]", &["resources.1", "twice"]),
        ("resources=[cpu, choice]", &["resources.1", "rename"]),
        ("policy.allocation=in-order", &["s.yaml:1: resources", "`allocation: whole`"]),
        ("functions.nat.hosts=[d]", &["functions.nat.hosts.0", "did you mean `node:d`"]),
        ("functions.nat.hosts=['domain:a1']", &["unknown host `domain:a1`", "known: A, B"]),
        ("functions.nat.hosts=[]", &["functions.nat.hosts", "empty"]),
        (
            "functions.cache.hosts=['node:a']",
            &["functions.cache", "no pool can host", "2 of `memory`"],
        ),
        (
            "functions.firewall.needs.memory=65",
            &["workload.chain", "`firewall`", "`node:d`", "size of 0.5"],
        ),
        ("functions.nat.needs={}", &["functions.nat", "must need some"]),
        ("workload.chain.length=4", &["workload.chain.length", "`repeat: true`"]),
        (
            "workload.chain.length={uniform: [1, 2]}",
            &["workload.chain.length", "{integer: [low, high]}"],
        ),
        ("workload.chain.length=0", &["workload.chain.length", "from 1 to 1000"]),
        ("workload.chain.from=[nat, nat, cache]", &["workload.chain.from.1", "twice"]),
        ("workload.chain.from=[firewal]", &["workload.chain.from.0", "did you mean `firewall`"]),
        ("workload.min_resource=5", &["s.yaml:21: workload.size", "add a `chain`"]),
        (
            "workload.classes=[{name: x, min_resource: 1, size: 2}]",
            &["workload.classes.0.size", "`chain`"],
        ),
        ("workload.classes=[{name: x}, {name: y, size: 9}]", &["workload.chain", "size of 9"]),
    ] {
        sandbox.refuses(&format!("check s.yaml --set \"{set}\""), parts);
    }
    sandbox.write(
        "t.csv",
        "arrival,holding,source,target,max_cost,min_resource,chain_size\n1,1,a,b,9,4,2\n",
    );
    sandbox.refuses(
        "run s.yaml --set workload.trace=t.csv",
        &["t.csv:2: chain_size", "add a `chain`"],
    );
    sandbox.refuses(
        "solve s.yaml --from a --to b --max-cost 9 --min-resource 1 --size 2",
        &["--size"],
    );
    Sandbox::with(format!("{SMALL}functions: {{nat: {{needs: 1, hosts: ['node:b']}}}}"))
        .refuses("check s.yaml", &["functions.nat.hosts", "`allocation: whole`"]);
}
