//! What the tests share: a folder to run the program in, and independent implementations.

pub(crate) mod awkward;
pub(crate) mod brute;
pub(crate) mod greedy;
pub(crate) mod plain;

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;
use slp_sim::{Decision, Error, Policy, Request, Scenario, View};

pub(crate) type Row = HashMap<String, String>;

/// Three nodes in a line, in two domains, under load.
pub(crate) const SMALL: &str = "\
network:
  domains:
    - name: A
      nodes: [a, {name: b, resource: 30}]
      links:
        - {from: a, to: b, cost: 2, resource: 40}
    - {name: B, nodes: [c], resource: 60}
  links:
    - {from: b, to: c, cost: 1}
workload:
  arrival_rate: 2
  holding_time: {exponential: {mean: 2}}
  min_resource: {uniform: [10, 50]}
  max_stretch: {uniform: [1, 2]}
run: {requests: 1500}
";

pub(crate) const HEADER: &str = "arrival,holding,source,target,max_cost,min_resource";

pub(crate) fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The same cases on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}

#[track_caller]
pub(crate) fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in: {text}");
    }
}

#[track_caller]
pub(crate) fn eventually(mut holds: impl FnMut() -> bool) {
    let since = Instant::now();
    while !holds() {
        assert!(since.elapsed() < Duration::from_secs(60), "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub(crate) fn rows(path: &Path) -> Vec<Row> {
    csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
}

pub(crate) fn column(rows: &[Row], name: &str) -> Vec<String> {
    rows.iter().map(|row| row[name].clone()).collect()
}

pub(crate) fn numbers(rows: &[Row], name: &str) -> Vec<f64> {
    rows.iter().map(|row| row[name].parse().unwrap()).collect()
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub(crate) fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / (values.len() - 1) as f64
}

/// What `run --json` would print.
pub(crate) fn summary(yaml: &str, overrides: &[&str]) -> Value {
    let scenario = Scenario::from_yaml(yaml, overrides).unwrap();
    serde_json::to_value(scenario.run(&mut *scenario.policy().unwrap()).unwrap()).unwrap()
}

/// Another policy, with a look at each of its answers.
pub(crate) struct Watched<F>(pub(crate) Box<dyn Policy>, pub(crate) F);

impl<F: FnMut(&Request, &View<'_>, Decision<'_>)> Policy for Watched<F> {
    fn label(&self) -> &str {
        self.0.label()
    }

    fn epsilon(&self) -> slp_sim::Ratio {
        self.0.epsilon()
    }

    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>, Error> {
        let decision = self.0.decide(request, view)?;
        self.1(request, view, decision);
        Ok(decision)
    }
}

/// Runs the scenario's own policy, showing each answer to `look`.
pub(crate) fn watch(
    scenario: &Scenario,
    look: impl FnMut(&Request, &View<'_>, Decision<'_>),
) -> slp_sim::Summary {
    scenario.run(&mut Watched(scenario.policy().unwrap(), look)).unwrap()
}

/// Runs `fptas`, and checks each of its decisions against the plain search.
pub(crate) fn assert_agrees_with_plain(
    yaml: &str,
    overrides: &[&str],
    rounding: &str,
) -> slp_sim::Summary {
    let written = format!("policy.rounding={rounding}");
    let scenario = &Scenario::from_yaml(yaml, &[overrides, &[&written]].concat()).unwrap();
    let mut plain = plain::Plain::new(scenario.network(), scenario.policy().unwrap().epsilon());
    plain.rounds_down = rounding == "down";
    watch(scenario, |request, view, decision| {
        assert_eq!(decision, plain.decide(request, view).unwrap(), "{request:?}")
    })
}

pub(crate) fn requests(yaml: &str, overrides: &[&str]) -> Vec<Request> {
    let mut requests = Vec::new();
    watch(&Scenario::from_yaml(yaml, overrides).unwrap(), |request, _, _| {
        requests.push(request.clone())
    });
    requests
}

/// A program that is running, and is ended if the test fails first.
pub(crate) struct Running(pub(crate) Child);

impl Running {
    #[cfg(unix)]
    pub(crate) fn send(&self, signal: rustix::process::Signal) {
        rustix::process::kill_process(rustix::process::Pid::from_child(&self.0), signal).unwrap();
    }

    /// Sends Ctrl-C, and returns the exit status with standard output.
    #[cfg(unix)]
    pub(crate) fn interrupt(&mut self) -> (Option<i32>, String) {
        self.send(rustix::process::Signal::INT);
        self.wait()
    }

    /// Standard error, once it has ended.
    #[cfg(unix)]
    pub(crate) fn stderr(&mut self) -> String {
        std::io::read_to_string(self.0.stderr.take().unwrap()).unwrap()
    }

    /// The exit status with standard output.
    #[cfg(unix)]
    pub(crate) fn wait(&mut self) -> (Option<i32>, String) {
        eventually(|| self.0.try_wait().unwrap().is_some());
        (
            self.0.wait().unwrap().code(),
            std::io::read_to_string(self.0.stdout.take().unwrap()).unwrap(),
        )
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// An empty folder to run `slp-sim` in. Command lines are split as a shell would.
pub(crate) struct Sandbox(tempfile::TempDir);

impl Sandbox {
    /// It holds `scenario` as `s.yaml`.
    pub(crate) fn with(scenario: impl AsRef<[u8]>) -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.write("s.yaml", scenario);
        sandbox
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn rows(&self, name: &str) -> Vec<Row> {
        rows(&self.path(name))
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_slp-sim"));
        command.current_dir(self.0.path()).args(shlex::split(line).unwrap());
        command
    }

    pub(crate) fn spawn(&self, line: &str) -> Running {
        Running(self.command(line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
    }

    /// Spawns it from a shell that has first run `setup`, with a pipe for standard input.
    #[cfg(unix)]
    pub(crate) fn spawn_after(&self, setup: &str, line: &str) -> Running {
        let mut shell = Command::new("sh");
        let script = format!("{setup}; exec \"$0\" {line}");
        shell.current_dir(self.0.path()).args(["-c", &script, env!("CARGO_BIN_EXE_slp-sim")]);
        shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        Running(shell.spawn().unwrap())
    }

    /// Standard output and standard error of a command that must exit with `status`.
    #[track_caller]
    pub(crate) fn exits(&self, status: i32, line: &str) -> (String, String) {
        let Output { status: found, stdout, stderr } = self.command(line).output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(found.code(), Some(status), "slp-sim {line}\n{stderr}");
        (stdout, stderr)
    }

    #[track_caller]
    pub(crate) fn ok(&self, line: &str) -> String {
        self.exits(0, line).0
    }

    #[track_caller]
    pub(crate) fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json"))).unwrap()
    }

    /// The command is bad input, and its message has these parts.
    #[track_caller]
    pub(crate) fn refuses(&self, line: &str, parts: &[&str]) {
        let (stdout, stderr) = self.exits(2, line);
        assert_eq!(stdout, "");
        assert_mentions(&stderr, parts);
    }

    /// The decisions of `run s.yaml` with these flags.
    #[track_caller]
    pub(crate) fn decisions(&self, flags: &str) -> Vec<Row> {
        self.ok(&format!("run s.yaml --decisions decisions.csv {flags}"));
        self.rows("decisions.csv")
    }
}
