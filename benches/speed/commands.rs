//! Measurements of the program as a whole.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use super::table::Timing;

pub(crate) const OURS: &str = env!("CARGO_BIN_EXE_slp-sim");

fn command(program: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(program);
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(arguments);
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn output_of(child: Child) -> Vec<u8> {
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn run_command(program: &Path, scenario: &str) -> Command {
    command(program, &["run", scenario, "--json", "--set", "metrics={}"])
}

fn timing_of(run: Child) -> Timing {
    Timing::of(&serde_json::from_slice(&output_of(run)).unwrap())
}

/// The event loop of a run that exports no metrics.
pub(crate) fn run(program: &Path, scenario: &str, overrides: &[&str]) -> Timing {
    let flags = overrides.iter().flat_map(|setting| ["--set", setting]);
    timing_of(run_command(program, scenario).args(flags).spawn().unwrap())
}

/// From start to exit, the report included.
pub(crate) fn compare(jobs: &str, scratch: &Path) -> Timing {
    let out = tempfile::tempdir_in(scratch).unwrap();
    let mut command = command(OURS.as_ref(), &["compare", "configs/policies-vs-load.yaml"]);
    command.args(["--set", "compare.replications=2", "--jobs", jobs, "--out"]).arg(out.path());
    let started = Instant::now();
    output_of(command.spawn().unwrap());
    let seconds = started.elapsed().as_secs_f64();
    let mut runs = csv::Reader::from_path(out.path().join("runs.csv")).unwrap();
    let requests = runs.deserialize().map(|run: csv::Result<Run>| run.unwrap().requests).sum();
    Timing { seconds, requests }
}

#[derive(serde::Deserialize)]
struct Run {
    requests: f64,
}

/// A gateway that accepts every push, for as long as the benchmark runs.
fn gateway() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let _ = stream
                .write_all(b"HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 0\r\n\r\n");
            let _ = std::io::copy(&mut stream, &mut std::io::sink());
        }
    });
    address
}

fn scrape(address: &str) -> std::io::Result<usize> {
    let mut stream = TcpStream::connect(address)?;
    stream.write_all(b"GET /metrics HTTP/1.0\r\n\r\n")?;
    stream.read_to_end(&mut Vec::new())
}

/// The event loop of a run that pushes its metrics and is scraped ten times a second.
pub(crate) fn export(scenario: &str) -> Timing {
    let mut command = run_command(OURS.as_ref(), scenario);
    let mut child =
        command.args(["--listen", "127.0.0.1:0", "--push", &gateway()]).spawn().unwrap();
    let line = BufReader::new(child.stderr.as_mut().unwrap()).lines().next().unwrap().unwrap();
    let address = line.split('/').nth(2).unwrap();
    assert!(scrape(address).unwrap() > 0);
    while child.try_wait().unwrap().is_none() && scrape(address).is_ok() {
        std::thread::sleep(Duration::from_millis(100));
    }
    timing_of(child)
}
