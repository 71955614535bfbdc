//! Prometheus export, against sockets of the tests' own.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::json;

use crate::support::{Running, SMALL, Sandbox, assert_mentions, assert_near, eventually};

/// The values of the series of `name` whose labels contain `part`.
fn values(text: &str, name: &str, part: &str) -> Vec<f64> {
    let lines =
        text.lines().filter(|line| line.starts_with(&format!("{name}{{")) && line.contains(part));
    lines.map(|line| line.rsplit(' ').next().unwrap().parse().unwrap()).collect()
}

fn total(text: &str, name: &str, part: &str) -> f64 {
    values(text, name, part).iter().sum()
}

fn series(text: &str) -> usize {
    text.lines().filter(|line| line.starts_with("slp_")).count()
}

fn address_of(run: &mut Running) -> String {
    let mut lines = BufReader::new(run.0.stderr.as_mut().unwrap()).lines().map(Result::unwrap);
    lines.find(|line| line.starts_with("serving")).unwrap().split('/').nth(2).unwrap().into()
}

fn get(address: &str, path: &str) -> String {
    let mut stream = TcpStream::connect(address).unwrap();
    write!(stream, "GET {path} HTTP/1.1\r\nHost: {address}\r\n\r\n").unwrap();
    std::io::read_to_string(stream).unwrap()
}

/// The address of a server that gives each request's head and body to `answer`, on a thread of its
/// own. That returns the status and the body, or nothing to hang up.
fn server(
    answer: impl Fn(String, String) -> Option<(&'static str, String)> + Clone + Send + 'static,
) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let serve = move |mut stream: BufReader<TcpStream>| {
        let lines = stream.by_ref().lines().map(Result::unwrap);
        let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
        let length = head.iter().find_map(|line| line.strip_prefix("content-length: "));
        let body = stream.by_ref().take(length.map_or(0, |length| length.parse().unwrap()));
        let body = std::io::read_to_string(body).unwrap();
        if let Some((status, body)) = answer(head.join("\n"), body) {
            write!(stream.get_mut(), "HTTP/1.1 {status}\r\nConnection: close\r\n\r\n{body}")
                .unwrap();
        }
    };
    std::thread::spawn(move || {
        for stream in listener.incoming() {
            let serve = serve.clone();
            std::thread::spawn(move || serve(BufReader::new(stream.unwrap())));
        }
    });
    address
}

/// A gateway's address, and the head and body of each push that it gets.
fn gateway_answering(
    status: &'static str,
    answer: &'static str,
) -> (String, Receiver<(String, String)>) {
    let (sender, pushes) = mpsc::channel();
    let address = server(move |head, body| {
        if head.starts_with("PUT") {
            sender.send((head, body)).unwrap();
        }
        Some((status, answer.into()))
    });
    (address, pushes)
}

/// A gateway that holds the runs `expired` and `recent`, and the path of each deletion. `status`
/// gives the status for a request's head, and may take its time.
fn full_gateway(status: fn(&str) -> Option<&'static str>) -> (String, Receiver<String>) {
    let group = |run: &str, pushed: &str| {
        json!({
            "labels": {"job": "slp-sim", "run": run},
            "push_time_seconds": {"metrics": [{"value": pushed}]},
            "slp_push_keep_seconds": {"metrics": [{"value": "600"}]},
        })
    };
    let listing = json!({"data": [group("expired", "1000"), group("recent", "2000")]});
    let (sender, deleted) = mpsc::channel();
    let address = server(move |head, _| {
        let status = status(&head)?;
        if let Some(rest) = head.strip_prefix("DELETE ") {
            sender.send(rest.split(' ').next().unwrap().into()).unwrap();
        }
        let is_listing = head.starts_with("GET /api/v1/metrics ");
        Some((status, if is_listing { listing.to_string() } else { String::new() }))
    });
    (address, deleted)
}

fn gateway() -> (String, Receiver<(String, String)>) {
    gateway_answering("200 OK", r#"{"data": []}"#)
}

#[test]
fn a_running_simulation_can_be_scraped_even_with_stuck_scrapers() {
    let sandbox = Sandbox::with(SMALL);
    let mut run = sandbox.spawn("run s.yaml --requests unlimited --pace 500 --listen 0");
    let address = address_of(&mut run);
    assert!(address.starts_with("127.0.0.1:"));
    let stuck: Vec<_> = (0..140).map(|_| TcpStream::connect(&address).unwrap()).collect();
    stuck.iter().rev().take(5).for_each(|mut stream| stream.write_all(b"GET /metr").unwrap());
    let mut seen = 0.0;
    for _ in 0..2 {
        eventually(|| {
            let text = get(&address, "/metrics");
            let requests = total(&text, "slp_requests_total", "");
            assert_eq!(total(&text, "slp_solver_duration_seconds_bucket", "+Inf"), requests);
            requests > std::mem::replace(&mut seen, requests)
        });
    }
    assert_mentions(&get(&address, "/"), &["404"]);
}

#[test]
fn lingering_serves_the_final_figures_after_they_are_printed() {
    let sandbox = Sandbox::with(SMALL);
    let mut run = sandbox.spawn("run s.yaml --listen 127.0.0.1:0 --linger forever");
    let address = address_of(&mut run);
    assert_mentions(
        &BufReader::new(run.0.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap(),
        &["1,500 requests"],
    );
    let text = get(&address, "/metrics");
    assert_eq!(
        [total(&text, "slp_requests_total", ""), total(&text, "slp_progress_ratio", "")],
        [1500.0, 1.0]
    );
}

#[test]
fn the_file_agrees_with_the_summary() {
    let sandbox = Sandbox::with(SMALL);
    let summary = sandbox.json("run s.yaml --audit --metrics-file m.prom");
    let text = sandbox.read("m.prom");
    for (name, part, expected) in [
        (
            "slp_requests_total",
            "policy=\"fptas\",class=\"default\",outcome=\"accepted\"",
            &summary["accepted"],
        ),
        ("slp_rejections_total", "no-route", &summary["rejections"]["no-route"]),
        ("slp_audit_total", "infeasible", &summary["audit"]["infeasible"]),
        ("slp_acceptance_ratio", "", &summary["acceptance_rate"]),
        ("slp_mean_utilisation_ratio", "", &summary["utilisation"]),
        (
            "slp_domain_mean_utilisation_ratio",
            "domain=\"B\"",
            &summary["domains"][1]["utilisation"],
        ),
        ("slp_simulated_time", "", &summary["simulated_time"]),
    ] {
        assert_near(total(&text, name, part), expected.as_f64().unwrap(), 1e-9);
    }
    assert_near(
        total(&text, "slp_route_cost_sum", "") / total(&text, "slp_route_cost_count", ""),
        summary["mean_cost"].as_f64().unwrap(),
        1e-9,
    );
    assert_near(
        total(&text, "slp_solver_duration_seconds_sum", "") / 1500.0,
        summary["timing"]["solver_seconds"]["mean"].as_f64().unwrap(),
        1e-12,
    );
    assert!(values(&text, "slp_solver_duration_seconds_bucket", "").is_sorted());
    assert_mentions(
        &text,
        &["# TYPE slp_solver_duration_seconds histogram", "le=\"0.000001\"", "le=\"1\""],
    );
}

#[test]
fn a_busy_port_fails_the_flag_but_only_warns_for_the_scenario() {
    let (sandbox, busy) = (Sandbox::with(SMALL), TcpListener::bind("127.0.0.1:0").unwrap());
    let address = busy.local_addr().unwrap();
    assert_mentions(
        &sandbox.exits(1, &format!("run s.yaml --listen {address}")).1,
        &["error: cannot listen"],
    );
    assert_mentions(
        &sandbox.exits(0, &format!("run s.yaml --set metrics.listen={address}")).1,
        &["warning: cannot listen"],
    );
}

#[test]
fn each_run_pushes_its_final_figures_to_a_group_of_its_own() {
    let (sandbox, (address, pushes)) = (Sandbox::with(SMALL), gateway());
    let last_push = || {
        sandbox.ok(&format!("run s.yaml --push http://{address}/"));
        pushes.try_iter().last().unwrap()
    };
    let (first, second) = (last_push(), last_push());
    assert!(first.0.starts_with("PUT /metrics/job/slp-sim/run/"));
    assert_ne!(first.0.lines().next(), second.0.lines().next());
    assert_eq!(total(&first.1, "slp_requests_total", ""), 1500.0);
    sandbox.ok(&format!("compare s.yaml --out o --shard 1/10 --run-id study --push {address}"));
    assert_mentions(&pushes.try_iter().last().unwrap().0, &["/run/study-shard-1-of-10 "]);
}

#[test]
#[cfg(unix)]
fn it_pushes_during_the_run_and_once_more_on_ctrl_c() {
    let (sandbox, (address, pushes)) = (Sandbox::with(SMALL), gateway());
    let mut run = sandbox
        .spawn(&format!("run s.yaml --requests unlimited --pace 500 --json --push {address}"));
    eventually(|| pushes.try_iter().any(|push| total(&push.1, "slp_requests_total", "") > 0.0));
    let summary: serde_json::Value = serde_json::from_str(&run.interrupt().1).unwrap();
    assert_eq!(
        summary["requests"],
        total(&pushes.try_iter().last().unwrap().1, "slp_requests_total", "")
    );
}

#[test]
fn a_gateway_that_never_answers_costs_a_warning() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let (stdout, stderr) = Sandbox::with(SMALL)
        .exits(0, &format!("run s.yaml --push http://me:secret@{}", silent.local_addr().unwrap()));
    assert_mentions(
        &(stdout + &stderr),
        &["Acceptance", "did not confirm the final metrics (it answers nothing)"],
    );
    assert!(!stderr.contains("secret"));
}

#[test]
fn a_slow_gateway_is_waited_for_and_cleaned() {
    let (address, deleted) = full_gateway(|head| {
        if !head.starts_with("GET") {
            std::thread::sleep(Duration::from_millis(2500));
        }
        Some("200 OK")
    });
    let (_, stderr) = Sandbox::with(SMALL).exits(0, &format!("run s.yaml --push {address}"));
    assert_eq!(stderr, format!("note: waiting for http://{address}; Ctrl-C gives up\n"));
    assert_eq!(Vec::from_iter(deleted.try_iter()), ["/metrics/job/slp-sim/run/expired"]);
}

#[test]
fn a_push_whose_answer_is_lost_is_not_called_failed_and_the_gateway_is_cleaned() {
    for (address, deleted) in [
        full_gateway(|head| (!head.starts_with("PUT")).then_some("200 OK")),
        full_gateway(|head| Some(if head.starts_with("PUT") { "504 Timeout" } else { "200 OK" })),
    ] {
        let (_, stderr) = Sandbox::with(SMALL).exits(0, &format!("run s.yaml --push {address}"));
        assert_mentions(&stderr, &["did not confirm the final metrics", "may or may not"]);
        assert_eq!(Vec::from_iter(deleted.try_iter()), ["/metrics/job/slp-sim/run/expired"]);
    }
}

#[test]
#[cfg(unix)]
fn ctrl_c_ends_the_wait_for_a_slow_cleaning_without_doubting_the_push() {
    let (address, _) = full_gateway(|head| {
        while head.starts_with("GET /api/v1/metrics ") {
            std::thread::park();
        }
        Some("200 OK")
    });
    let sandbox = Sandbox::with(SMALL);
    let mut run = sandbox.spawn(&format!("run s.yaml --push {address}"));
    let note = BufReader::new(run.0.stderr.as_mut().unwrap()).lines().next().unwrap().unwrap();
    assert_mentions(&note, &["waiting for"]);
    assert_eq!(run.interrupt().0, Some(130));
    let stderr = run.stderr();
    assert_mentions(&stderr, &["cannot delete expired runs", "(interrupted)"]);
    assert!(!stderr.contains("final metrics"), "{stderr}");
}

#[test]
fn compare_exports_each_policy_at_each_point_also_when_it_resumes() {
    let sandbox = Sandbox::with(format!(
        "{SMALL}compare: {{policies: [fptas, exact], sweep: {{seed: [1, 2]}}, replications: 3}}"
    ));
    for _ in 0..2 {
        let results = sandbox.json("compare s.yaml --out o --requests 100 --metrics-file m.prom");
        let (text, cell) = (sandbox.read("m.prom"), "policy=\"exact\",point=\"seed=2\"");
        assert_eq!(values(&text, "slp_progress_ratio", ""), [1.0; 4]);
        assert_eq!(total(&text, "slp_requests_total", cell), 300.0);
        assert_near(
            total(&text, "slp_acceptance_ratio", cell),
            results["results"][3]["acceptance_rate"].as_f64().unwrap(),
            1e-12,
        );
    }
}

#[test]
fn a_push_decodes_the_password_and_shows_why_it_was_refused() {
    let (address, pushes) = gateway_answering("400 Bad Request", "two types\nfor one name\n");
    let (_, stderr) = Sandbox::with(SMALL)
        .exits(0, &format!("run s.yaml --push http://m%65:p%40ss%2F:%25@{address}"));
    // From `printf 'me:p@ss/:%%' | base64`.
    assert_mentions(&pushes.recv().unwrap().0, &["authorization: Basic bWU6cEBzcy86JQ=="]);
    assert_mentions(&stderr, &["were not pushed", "400, two types for one name)"]);
    assert!(!stderr.contains("p%40ss"));
}

#[test]
fn a_folder_keeps_its_run_id_and_its_edition_until_the_comparison_changes() {
    let sandbox = Sandbox::with(format!("{SMALL}compare: {{replications: 2}}"));
    let labels = |flags: &str| {
        sandbox.ok(&format!("compare s.yaml --requests 100 --metrics-file m.prom {flags}"));
        let text = sandbox.read("m.prom");
        ["run=\"", "edition=\""]
            .map(|label| text.split(label).nth(1).unwrap().split('"').next().unwrap().to_string())
    };
    let [run, edition] = labels("--out o");
    assert_eq!(labels("--out o"), [run.clone(), edition.clone()]);
    assert_ne!(labels("--out other")[0], run);
    let (first, second) = (labels("--out o --shard 0/2"), labels("--out o --shard 1/2"));
    assert_eq!(second, [format!("{run}-shard-1-of-2"), first[1].clone()]);
    assert_ne!(first[1], edition);
    assert_ne!(labels(&format!("--out seeded --seed 99 --run-id {run}"))[1], edition);
    sandbox.write("o/run-id", "../x").refuses(
        "compare s.yaml --requests 100 --out o --metrics-file m.prom",
        &["run-id", "delete it"],
    );
}

#[test]
fn cells_without_a_finished_run_count_against_progress() {
    let sandbox =
        Sandbox::with(format!("{SMALL}compare: {{policies: [fptas, exact], replications: 3}}"));
    let mut run = sandbox.spawn("compare s.yaml --out o --jobs 1 --requests 1000000000 --listen 0");
    let text = get(&address_of(&mut run), "/metrics");
    assert_eq!(values(&text, "slp_progress_ratio", ""), [0.0; 2]);
    assert_eq!(
        ["slp_finished_runs", "slp_planned_runs"].map(|name| values(&text, name, "")),
        [[0.0], [6.0]]
    );
}

#[test]
fn the_series_stay_within_their_limit() {
    let classes: Vec<_> = (0..80).map(|i| format!("{{name: c{i}}}")).collect();
    let sandbox = Sandbox::with(SMALL.replace(
        "  arrival_rate",
        &format!("  classes: [{}]\n  arrival_rate", classes.join(", ")),
    ));
    let ring = |domains| {
        format!(
            "--set 'network={{generate: {{ring: {{domains: {domains}}}, nodes_per_domain: 1, domain_resource: 99, inter_bandwidth: 9}}}}'"
        )
    };
    let flags =
        "--set workload.endpoints.nearby.hops=2 --requests 50 --audit --metrics-file m.prom";
    sandbox.ok(&format!("run s.yaml {} {flags}", ring(10_000)));
    let text = sandbox.read("m.prom");
    assert!(series(&text) <= 400, "{}", series(&text));
    assert_eq!(values(&text, "slp_domain_utilisation_ratio", "(other)").len(), 1);
    assert_eq!(total(&text, "slp_requests_total", ""), 50.0);

    let sweep = format!(
        "--set 'compare={{replications: 1, sweep: {{seed: {:?}}}}}'",
        Vec::from_iter(0..210)
    );
    assert_mentions(
        &sandbox.exits(0, &format!("compare s.yaml --out o {} {flags} {sweep}", ring(60))).1,
        &["leave out the last 14"],
    );
    assert!((15_000..=25_000).contains(&series(&sandbox.read("m.prom"))));
}

#[test]
fn label_values_stay_text() {
    let sandbox = Sandbox::with(format!("{SMALL}policy: {{label: \"a\\\\\\\"}} 1\\nb\\\\\"}}"));
    sandbox.ok("run s.yaml --metrics-file m.prom");
    let text = sandbox.read("m.prom");
    assert_eq!(text.matches(r#"policy="a\\\"} 1\nb\\""#).count(), series(&text) - 3);
}
