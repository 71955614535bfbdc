//! Traces as people have them: other columns and units, no order, no endpoints, gzipped.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use slp_sim::{Interrupt, Scenario};

use crate::support::{HEADER, Row, Sandbox, assert_mentions, column, project};

const NETWORK: &str =
    "network: {domains: [{name: A, resource: 10, nodes: [p, q], links: [{from: p, to: q}]}]}\n";
const DRAWN: &str = "endpoints: uniform, max_stretch: 2";

/// `keys` go beside the trace's `file`, and `beside` beside the trace.
fn sandbox(trace: impl AsRef<[u8]>, keys: &str, beside: &str) -> Sandbox {
    let sandbox = Sandbox::with(format!(
        "{NETWORK}functions: {{f: 1, g: 2}}\nworkload: {{trace: {{file: t.csv, {keys}}}, {beside}}}"
    ));
    sandbox.write("t.csv", trace);
    sandbox
}

fn input(name: &str) -> Vec<u8> {
    std::fs::read(project(&format!("tests/inputs/trace-{name}.csv"))).unwrap()
}

fn outcomes(rows: &[Row]) -> String {
    rows.iter().map(|row| if row["reason"].is_empty() { 'A' } else { 'R' }).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[track_caller]
fn assert_replays(sandbox: &Sandbox) {
    let first = sandbox.decisions("");
    sandbox.write("first.csv", sandbox.read("decisions.csv"));
    assert_eq!(sandbox.decisions("--seed 77 --set workload.trace=first.csv"), first);
}

#[test]
fn columns_are_found_by_the_names_that_the_scenario_gives() {
    let columns = "columns: {arrival: t_in, holding: stay, source: src, target: dst, max_cost: budget, min_resource: cores}";
    assert_eq!(outcomes(&sandbox(input("columns"), columns, "").decisions("")), "ARA");
    let refusal = sandbox(input("columns"), "", "").exits(2, "run s.yaml").1;
    assert_mentions(&refusal, &["`job`, `t_in`, `stay`", &columns.replace("t_in", "HEADING")]);
    assert!(!refusal.contains("no header"), "{refusal}");
    sandbox(input("columns"), &columns.replace("cores", "core"), "")
        .refuses("run s.yaml", &["t.csv:1", "`core` is missing", "{min_resource: cores}"]);
}

#[test]
fn columns_are_found_by_number() {
    let columns =
        "columns: {arrival: 3, departure: 4, min_resource: {column: 2, scale: 0.01, default: 50}}";
    let rows = "j,150,10,14.5\nk,,11,11\n";
    let semicolons = rows.replace(',', ";").replace('.', ",");
    let nulls = format!("sep=,\n{}", rows.replace(",,", ",NULL,"));
    for text in
        [rows.into(), nulls, format!("# jobs\n{rows}"), format!("a,b,c,d\n{rows}"), semicolons]
    {
        let rows = sandbox(text, columns, DRAWN).decisions("");
        assert_eq!(column(&rows, "holding"), ["4.5", "0"]);
        assert_eq!(column(&rows, "min_resource"), ["1.5", "0.5"]);
    }
    sandbox(rows, "", DRAWN).refuses("run s.yaml", &["1 `j`, 2 `150`", "arrival: NUMBER"]);
    let summed = sandbox(format!("{rows}Total,150,21,25.5\n"), columns, DRAWN);
    assert_mentions(&summed.exits(0, "run s.yaml").1, &["`Total`"]);
    sandbox("j,1,x,2\n", columns, DRAWN).refuses("run s.yaml", &["t.csv:1: arrival"]);
    sandbox("j,1,2\n", columns, DRAWN).refuses("run s.yaml", &["`4` is missing"]);
}

#[test]
fn scaling_loses_no_digit() {
    for (written, scale, right) in [
        ("1700000000123456789", "1e-9", "1700000000.123456789"),
        ("0.000011574074074", "86400", "1"),
        ("13.5", "86400", "1166400"),
        ("1970-01-01T01:00:00Z", "0.001", "3.6"),
    ] {
        let columns = format!("columns: {{arrival: {{scale: {scale}}}}}");
        let rows = sandbox(format!("{HEADER}\n{written},1,p,q,1,1\n"), &columns, "").decisions("");
        assert_eq!(rows[0]["arrival"], right);
    }
}

#[test]
fn an_end_that_is_missing_or_early_needs_a_default() {
    let columns = |more| format!("columns: {{departure: {{column: end, {more}}}}}");
    for (end, flaw) in [("", "empty cell"), ("0", "before the arrival")] {
        let text = format!("arrival,end,min_resource\n5,{end},9\n1e9,2e9,2\n");
        sandbox(&text, &columns(""), DRAWN)
            .refuses("run s.yaml", &["t.csv:2: departure", flaw, "default: inf"]);
        let mended = sandbox(&text, &columns("default: inf"), DRAWN);
        assert_eq!(outcomes(&mended.decisions("")), "AR");
        assert_eq!(
            mended.exits(0, "run s.yaml").1.contains("in 1 of the trace's rows"),
            end == "0"
        );
    }
}

#[test]
fn a_trace_may_start_before_zero_and_never_end() {
    let sandbox = sandbox(input("open-ended"), "", "");
    let rows = sandbox.decisions("");
    assert_eq!(outcomes(&rows), "ARAAR");
    assert_eq!(column(&rows, "arrival"), ["0", "20", "25", "26", "920"]);
    assert_mentions(&sandbox.exits(0, "run s.yaml").1, &["starts at -20"]);
    assert_replays(&sandbox);
}

#[test]
fn the_workload_draws_what_the_trace_lacks() {
    assert_eq!(outcomes(&sandbox(input("no-endpoints"), "", DRAWN).decisions("")), "ARA");
    sandbox(input("no-endpoints"), "", "")
        .refuses("run s.yaml", &["`endpoints`; `max_stretch` or `max_cost`"]);
    sandbox("arrival,holding,source,min_resource\n0,1,p,1\n", "", DRAWN)
        .refuses("run s.yaml", &["`target` is missing"]);

    let arrivals: String = (0..60).map(|time| format!("{time}\n")).collect();
    let beside = format!(
        "{DRAWN}, holding_time: {{uniform: [1, 9]}}, bandwidth: {{uniform: [1, 2]}}, classes: [\
         {{name: a, min_resource: 3}}, {{name: b, chain: {{length: 1}}, size: {{uniform: [1, 2]}}}}]"
    );
    let sandbox = sandbox(format!("arrival\n{arrivals}"), "", &beside);
    let (rows, reseeded) = (sandbox.decisions(""), sandbox.decisions("--seed 2"));
    let changed = sandbox.decisions("--set workload.holding_time=1");
    for name in ["source", "bandwidth", "class", "chain", "chain_size"] {
        assert_ne!(column(&rows, name), column(&reseeded, name), "{name}");
        assert_eq!(column(&rows, name), column(&changed, name), "{name}");
    }
    for row in &rows {
        assert_eq!(row["max_cost"], "2");
        assert_eq!(row["class"] == "a", row["chain"].is_empty());
    }
    assert_replays(&sandbox);
}

#[test]
fn replications_differ_only_if_something_is_drawn() {
    let same = "every replication of a trace is the same";
    let drawn = sandbox(input("no-endpoints"), "sort: true", DRAWN);
    assert_eq!(drawn.json("compare s.yaml --out out")["runs"]["total"], 10);
    let own = sandbox(input("open-ended"), "", &format!("{DRAWN}, min_resource: 1"));
    assert_eq!(outcomes(&own.decisions("")), "ARAAR");
    assert_eq!(own.json("compare s.yaml --out out")["runs"]["total"], 1);
    let twice = "compare s.yaml --out two --set compare.replications=2";
    assert_mentions(&own.exits(0, twice).1, &[same, "`endpoints` changes nothing"]);
    assert!(!drawn.exits(0, twice).1.contains(same));
}

#[test]
fn sorting_gives_the_run_of_the_sorted_file() {
    assert_eq!(outcomes(&sandbox(input("unsorted"), "sort: true", "").decisions("")), "ARA");
    sandbox(input("unsorted"), "", "").refuses("run s.yaml", &["t.csv:3", "sort: true"]);

    let row = |i: i64| {
        let demand = ["2.5,,", ",f>g,", ",g,0.25"][i as usize % 3];
        let holding = if i == 7 { "inf".into() } else { format!("{i}.000000001") };
        (i * 37 % 23 - 9, format!("{holding},{demand},c{},{i}e9", i % 4))
    };
    let mut rows: Vec<_> = (0..200).map(row).collect();
    let text = |rows: &[(i64, String)]| -> String {
        let lines = rows.iter().map(|(arrival, rest)| format!("{arrival},{rest}\n"));
        let header = "arrival,holding,min_resource,chain,chain_size,class,bandwidth\n".into();
        std::iter::once(header).chain(lines).collect()
    };
    let unsorted = sandbox(text(&rows), "sort: true", DRAWN);
    rows.sort_by_key(|row| row.0);
    assert_eq!(unsorted.decisions(""), sandbox(text(&rows), "", DRAWN).decisions(""));
    assert_mentions(&unsorted.exits(0, "run s.yaml --requests 50").1, &["150 more unread"]);
}

#[test]
fn sorting_can_be_interrupted_and_taken_up_again() {
    let rows: String = (0..50_000).rev().map(|time| format!("{time},1,p,q,1,1\n")).collect();
    let sandbox = sandbox(format!("{HEADER}\n{rows}"), "sort: true", "");
    let scenario = Scenario::load(sandbox.path("s.yaml"), &[]).unwrap();
    let mut simulation = scenario.simulation(1, 0).unwrap();
    simulation.set_interrupt(Interrupt::polling(|| true));
    assert!(simulation.next_request().is_err());
    simulation.set_interrupt(Interrupt::default());
    assert_eq!(simulation.next_request().unwrap().unwrap().0.arrival.to_f64(), 0.0);
}

#[test]
fn gzip_is_unpacked_whatever_its_name_and_damage_is_reported() {
    let text = input("open-ended");
    let packed = [gzip(&text[..70]), gzip(&text[70..])].concat();
    let sandbox = sandbox(&packed, "", "");
    sandbox.write("s.yaml", gzip(sandbox.read("s.yaml").as_bytes()));
    assert_eq!(outcomes(&sandbox.decisions("")), "ARAAR");
    sandbox.write("t.csv", &packed[..packed.len() - 9]).refuses("run s.yaml", &["cut short"]);
    let mut damaged = packed.clone();
    damaged[packed.len() - 6] ^= 1;
    sandbox.write("t.csv", damaged).refuses("run s.yaml", &["t.csv", "damaged"]);
    let tar = [&[0; 257][..], b"ustar\0", &text].concat();
    sandbox.write("t.csv", gzip(&tar)).refuses("run s.yaml", &["tar -xf"]);
    sandbox
        .write("g.graphml.gz", gzip(b"<graphml/>"))
        .refuses("run g.graphml.gz", &["topology file"]);
    sandbox.write("big.yaml", gzip(&vec![b' '; 1 << 20]).repeat(257));
    sandbox.refuses("run big.yaml", &["256 MiB once unpacked"]);
}

#[test]
fn the_documented_cloud_trace_reads_as_described() {
    let read = |path| std::fs::read_to_string(project(path)).unwrap();
    let (scenario, trace) =
        (read("tests/inputs/cloud-trace.yaml"), read("tests/inputs/cloud-trace.csv"));
    let workload = &scenario[scenario.find("workload:").unwrap()..];
    assert_mentions(&read("docs/reference/input-files.md"), &[workload, &trace]);
    let rows = Sandbox::with(&scenario).write("cloud-trace.csv", &trace).decisions("");
    assert_eq!(column(&rows, "arrival"), ["0", "30", "60", "60", "120"]);
    assert_eq!(column(&rows, "holding"), ["10000000000000", "60", "90", "15.5", "480"]);
    assert_eq!(column(&rows, "min_resource"), ["2", "0.5", "4", "1.5", "24"]);
}
