//! The report and its plots.

use crate::support::{SMALL, Sandbox, assert_mentions, column, numbers, project};

/// The texts of each SVG file, which must be well-formed.
fn plots(sandbox: &Sandbox) -> std::collections::BTreeMap<String, Vec<String>> {
    let names = std::fs::read_dir(sandbox.path("o"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let plot = |name: String| {
        let svg = sandbox.read(&format!("o/{name}"));
        assert!(!svg.contains("NaN") && !svg.contains("inf"), "{name}");
        assert!(sandbox.read("o/report.html").contains(&svg), "{name}");
        let document = roxmltree::Document::parse(&svg).unwrap();
        let texts = document
            .descendants()
            .filter(|node| node.has_tag_name("text"))
            .filter_map(|node| node.text().map(String::from));
        (name, texts.collect())
    };
    names.filter(|name| name.ends_with(".svg")).map(plot).collect()
}

fn compare(block: &str, flags: &str) -> Sandbox {
    let sandbox = Sandbox::with(format!("{SMALL}compare: {block}\n"));
    sandbox.ok(&format!("compare s.yaml --out o --requests 200 {flags}"));
    sandbox
}

#[test]
fn two_keys_give_a_labelled_plot_for_each_key_and_each_value_of_the_other() {
    let sweep = "{workload.arrival_rate: [1, 2, 4], workload.holding_time: [1, {uniform: [1, 2]}]}";
    let sandbox = compare(
        &format!("{{policies: [fptas, shortest], replications: 2, sweep: {sweep}}}"),
        "--timeseries w.csv",
    );
    let plots = plots(&sandbox);
    for measure in ["acceptance", "difference", "latency"] {
        assert_eq!(
            plots
                .keys()
                .filter(|name| name.starts_with(&format!("{measure}-")) && !name.contains("p99"))
                .count(),
            5
        );
    }
    let parts = ["Acceptance rate (%)", "Arrival rate", "Holding time: uniform [1, 2]", "shortest"];
    assert_mentions(&plots["acceptance-1-2.svg"].join("\n"), &parts);
    assert!(
        ["rejections.svg", "network-2.svg", "time-load.svg", "time-utilisation.svg"]
            .iter()
            .all(|name| plots.contains_key(*name))
    );
    for (name, texts) in &plots {
        assert!(texts.iter().all(|text| !text.contains("workload")), "{name}: {texts:?}");
    }
    assert_eq!(numbers(&sandbox.rows("w.csv"), "requests").iter().sum::<f64>(), 200.0 * 24.0);
    let page = sandbox.read("o/report.html").replace("http://www.w3.org/2000/svg", "");
    assert!(
        ["http:", "https:", "src=", "href=", "<script"]
            .iter()
            .all(|outside| !page.contains(outside))
    );
}

#[test]
fn one_policy_one_run_and_nothing_admitted_still_make_a_report() {
    for flags in [
        "",
        "--set workload.min_resource=0",
        "--set workload.max_cost=0",
        "--set 'compare.sweep={seed: [3]}'",
    ] {
        let plots = plots(&compare("{replications: 1}", flags));
        assert!(
            plots["acceptance.svg"].contains(&"fptas".into())
                && !plots.contains_key("difference.svg")
        );
    }
}

#[test]
fn names_from_the_user_stay_text() {
    let label = "=<script>&\"'";
    let block =
        format!("{{replications: 2, policies: [fptas, {{name: exact, label: {label:?}}}]}}");
    let sandbox = compare(
        &block,
        "--set 'name=</title><b>' --set 'network.domains.0.name=@<i>' --set 'workload.classes=[{name: +<u>}, {name: z}]'",
    );
    assert!(plots(&sandbox)["rejections.svg"].contains(&label.into()));
    assert!(
        ["<script", "<b>", "<i>", "<u>"]
            .iter()
            .all(|tag| !sandbox.read("o/report.html").contains(tag))
    );
    assert_eq!(column(&sandbox.rows("o/summary.csv"), "policy")[1], format!("'{label}"));
    assert_eq!(
        [&sandbox.rows("o/classes.csv")[0]["class"], &sandbox.rows("o/domains.csv")[0]["domain"]],
        ["'+<u>", "'@<i>"]
    );
    assert_eq!(sandbox.json("compare o/scenario.yaml --out o")["runs"]["done"], 0);
}

/// Node `a` has room for two requests, and a quarter of all requests are too large for it.
const ONE_POOL: &str = "
network:
  domains: [{name: d, nodes: [{name: a, resource: 2}, b], links: [{from: a, to: b, cost: 1}]}]
workload:
  arrival_rate: 1
  holding_time: {exponential: {mean: 2}}
  min_resource: {choice: {values: [1, 5], weights: [3, 1]}}
  max_cost: 10
policy: exact
compare: {replications: 2}
";

fn one_pool(flags: &str) -> Sandbox {
    let sandbox = Sandbox::with(ONE_POOL);
    sandbox.ok(&format!("compare s.yaml --out o --requests 2000 {flags}"));
    sandbox
}

#[test]
fn blocking_is_drawn_against_the_load_if_that_varies_and_marks_points_without_rejections() {
    let sweep = "--set 'compare.sweep={workload.arrival_rate: [0.00001, 1, 4]}'";
    let sandbox = one_pool(&format!("{sweep} --set workload.min_resource=1"));
    let drawn = plots(&sandbox);
    assert_mentions(
        &drawn["blocking.svg"].join("\n"),
        &["Offered load (Erlangs)", "No rejection seen"],
    );
    assert!(
        ["revenue.svg", "cost.svg", "utilisation.svg"].iter().all(|name| drawn.contains_key(*name))
    );
    assert_mentions(
        &sandbox.read("o/table.tex"),
        &["Arrival rate & Policy & Load", "4 & exact & 8 & $"],
    );

    let texts =
        plots(&one_pool("--set 'compare.sweep={workload.max_cost: [5, 6]}'"))["blocking.svg"]
            .join("\n");
    assert!(
        texts.contains("Cost bound")
            && !texts.contains("Erlangs")
            && !texts.contains("No rejection")
    );
}

#[test]
fn rejections_are_split_by_cause_and_the_map_names_what_is_to_blame() {
    for (flags, never) in [("", "never admissible (estimate)"), ("--audit", "never admissible")] {
        // One run's estimate is off by about two points, so it takes many.
        let sandbox = one_pool(&format!("{flags} --set compare.replications=16"));
        let drawn = plots(&sandbox);
        assert!(drawn["rejections.svg"].contains(&never.into()));
        assert!(drawn["blame-1.svg"].contains(&"a 100.0%".into()));
        // Erlang B for two servers at 1.5 Erlangs is 9/29, so 0.25 of 0.483 is never admissible.
        let svg = sandbox.read("o/rejections.svg");
        let document = roxmltree::Document::parse(&svg).unwrap();
        let bars = document.descendants().filter(|node| node.attribute("height") == Some("14"));
        let widths: Vec<f64> =
            bars.map(|bar| bar.attribute("width").unwrap().parse().unwrap()).collect();
        let [_, _, never, other] = widths[..] else { panic!("{widths:?}") };
        assert!((never / (never + other) - 0.518).abs() < 0.05, "{widths:?}");
    }
}

#[test]
fn the_map_of_blame_says_first_if_the_policy_is_at_fault() {
    let study = "--set 'compare={policies: [fptas, exact], replications: 1}' --requests 1500";
    for (flags, cause) in
        [("", "missed a feasible route (estimate)"), ("--audit", "missed a feasible route")]
    {
        let sandbox = Sandbox::with(std::fs::read(project("configs/cpu-and-memory.yaml")).unwrap());
        sandbox.ok(&format!("compare s.yaml --out o {study} {flags}"));
        let drawn = plots(&sandbox);
        assert_mentions(&drawn["blame-1.svg"][1], &["rejections had a feasible route"]);
        assert!(!drawn["blame-2.svg"].concat().contains("feasible"));
        assert!(drawn["rejections.svg"].contains(&cause.into()));
    }
}

#[test]
fn every_node_of_a_small_map_is_labelled_and_in_sight() {
    // Ten nodes share one position, and five without any hang from the same node.
    let node = |n: usize| match n {
        0..45 => format!("node [ id {n} label \"n{n}\" x {} y {} ]", n.max(9) % 7, n.max(9) / 7),
        _ => format!("node [ id {n} label \"n{n}\" ]"),
    };
    let edge = |n: usize| format!("edge [ source {n} target {} ]", (n - 1).min(20));
    let lines: Vec<_> = (0..50).map(node).chain((1..50).map(edge)).collect();
    let sandbox = Sandbox::with(ONE_POOL);
    std::fs::write(sandbox.path("n.gml"), format!("graph [\n{}\n]", lines.join("\n"))).unwrap();
    sandbox.ok("compare s.yaml --out o --requests 50 --set 'network={import: {file: n.gml, node_resource: 2}}'");
    let texts = &plots(&sandbox)["network-1.svg"];
    assert!((0..50).all(|n| texts.contains(&format!("n{n}"))), "{texts:?}");
    let svg = sandbox.read("o/network-1.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let circles = document.descendants().filter(|node| node.has_tag_name("circle"));
    let dots: Vec<[f64; 3]> = circles
        .map(|dot| ["cx", "cy", "r"].map(|key| dot.attribute(key).unwrap().parse().unwrap()))
        .collect();
    assert_eq!(dots.len(), 50);
    for (i, a) in dots.iter().enumerate() {
        assert!(
            dots[..i].iter().all(|b| (a[0] - b[0]).hypot(a[1] - b[1]) >= a[2] + b[2]),
            "node {i}"
        );
    }
}

#[test]
fn labels_stay_text_in_the_latex_table() {
    let sandbox = one_pool(r#"--set 'policy={name: exact, label: "[a_1] 5% & \\x{ε}$ é中"}'"#);
    let row = r"{[}a\_1] 5\% \& \textbackslash{}x\{$\varepsilon$\}$\$$ é{[}U+4E2D] & 2 & $";
    assert_mentions(&sandbox.read("o/table.tex"), &[row]);
}

#[test]
fn a_users_own_table_or_figure_is_never_overwritten() {
    let sandbox = one_pool("");
    for name in ["o/table.tex", "o/blocking.svg", "o/pools.csv"] {
        std::fs::write(sandbox.path(name), "mine").unwrap();
        let json = sandbox.json("compare s.yaml --out o --requests 2000");
        assert_mentions(&json["warnings"].to_string(), &[&format!("{name} is left as it is")]);
        assert_eq!(sandbox.read(name), "mine");
        std::fs::remove_file(sandbox.path(name)).unwrap();
    }
    sandbox.ok("compare s.yaml --out o --requests 2000");
    sandbox.ok("compare s.yaml --out o --requests 2000 --set compare.replications=3");
    assert_mentions(&sandbox.read("o/table.tex"), &["over 3 replications"]);
}
