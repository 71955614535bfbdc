//! The flags for Prometheus, and what they start.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufRead, BufReader};
use std::net::{SocketAddr, TcpListener};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::Args;
use tokio::runtime::Handle;

use super::{background, console, options};
use crate::error::{Error, Result};
use crate::experiment::{Plan, RunId, Shard, Store};
use crate::output::file::{OutputFile, Outputs};
use crate::output::metrics::{
    CellName, Comparison, Gateway, MOST_SERIES, Messages, Pusher, Registry, Source, folder_id,
    run_id, serve, unique_id,
};
use crate::scenario::listen_address;
use crate::stats::Snapshot;

#[derive(Args)]
#[command(next_help_heading = "Prometheus")]
pub(super) struct MetricsFlags {
    /// Serve /metrics at this address; a port alone means loopback
    #[arg(long, value_name = "ADDR", value_parser = listen_address)]
    listen: Option<SocketAddr>,
    /// Keep /metrics up this long after the end; `forever` lasts until Ctrl-C
    #[arg(long, value_name = "SECONDS", value_parser = options::duration)]
    linger: Option<Duration>,
    /// Push to this Pushgateway every second, and once more at the end
    #[arg(long, value_name = "URL")]
    push: Option<Gateway>,
    /// Let later pushes delete this run from the gateway this long after its end, or `forever` not to
    #[arg(long, value_name = "SECONDS", value_parser = options::duration, default_value = "10m", requires = "push")]
    push_keep: Duration,
    /// Write the final metrics to this file
    #[arg(long, value_name = "FILE")]
    metrics_file: Option<PathBuf>,
    /// The `run` label of every series [default: unique, from the scenario's name and the time; `compare` keeps it in its folder]
    #[arg(long, value_name = "ID", value_parser = run_id)]
    run_id: Option<String>,
}

pub(super) struct Export {
    /// None if nothing is exported.
    pub(super) registry: Option<Arc<Registry>>,
    /// Whether anyone can read the metrics registry before the run ends.
    pub(super) is_live: bool,
    file: Option<OutputFile>,
    pusher: Option<Pusher>,
    linger: Option<Duration>,
}

fn bind(address: SocketAddr, runtime: &Handle) -> std::io::Result<tokio::net::TcpListener> {
    let listener = TcpListener::bind(address)?;
    listener.set_nonblocking(true)?;
    let _inside = runtime.enter();
    let listener = tokio::net::TcpListener::from_std(listener)?;
    console::say("", &format!("serving metrics at http://{}/metrics", listener.local_addr()?));
    Ok(listener)
}

fn cell_of(plan: &Plan, id: RunId) -> usize {
    id.point * plan.labels.len() + id.policy
}

fn cell_names(plan: &Plan, shard: Shard) -> Vec<CellName> {
    let name = |point, policy: &String| CellName {
        policy: policy.clone(),
        point: plan.describe(point),
        runs: 0,
    };
    let mut cells: Vec<_> = (0..plan.points())
        .flat_map(|point| plan.labels.iter().map(move |p| name(point, p)))
        .collect();
    plan.runs(shard).for_each(|id| cells[cell_of(plan, id)].runs += 1);
    cells
}

/// A digest of what is compared and of how it is sharded. Resuming does not change it.
fn edition(id: &str, plan: &Plan, shards: usize) -> Result<String> {
    let mut hasher = DefaultHasher::new();
    let scenario = plan.document.root.to_yaml();
    (id, env!("CARGO_PKG_VERSION"), scenario, plan.audit, shards).hash(&mut hasher);
    for policy in 0..plan.labels.len() {
        if let Some(program) = &plan.scenario(0, policy)?.settings.program {
            (&program.path, &program.arguments).hash(&mut hasher);
        }
    }
    // Opening a pipe would wait for a writer. An unreadable input is reported later, by the runs.
    let files = plan.inputs()?.into_iter().filter(|path| path.is_file()).flat_map(File::open);
    for mut file in files.map(BufReader::new) {
        while let Ok(bytes @ [_, ..]) = file.fill_buf() {
            hasher.write(bytes);
            let length = bytes.len();
            file.consume(length);
        }
    }
    Ok(format!("{:016x}", hasher.finish()))
}

impl MetricsFlags {
    fn source(&self, run: String, scenario: &str, comparison: Option<Comparison>) -> Source {
        let keep = Some(self.push_keep).filter(|&keep| self.push.is_some() && keep < Duration::MAX);
        Source { run, scenario: scenario.into(), started: jiff::Timestamp::now(), keep, comparison }
    }

    pub(super) fn start_comparison(
        self,
        plan: &Plan,
        store: &Store,
        shard: Option<Shard>,
        outputs: &mut Outputs,
    ) -> Result<Export> {
        // Shards that share a machine would fight over the scenario's port.
        let suggested = plan.scenario(0, 0)?.listen.filter(|_| shard.is_none());
        if self.listen.or(suggested).is_none() && self.push.is_none() && self.metrics_file.is_none()
        {
            return self.start(&plan.name, None, Vec::new(), outputs);
        }
        let id = self.run_id.clone().map_or_else(|| folder_id(store.folder(), &plan.name), Ok)?;
        // Every task of a job array gets the same flags, and must not replace the others' series.
        let run = match shard {
            Some(Shard { index, count }) => format!("{id}-shard-{index}-of-{count}"),
            None => id.clone(),
        };
        let edition = edition(&id, plan, shard.map_or(0, |shard| shard.count))?;
        let comparison = Comparison { id, edition, runs: plan.runs(Shard::ALL).count() };
        let source = self.source(run, &plan.name, Some(comparison));
        self.export(source, suggested, cell_names(plan, shard.unwrap_or(Shard::ALL)), outputs)
    }

    /// Also starts the background thread. `suggested` is the scenario's own `metrics.listen`.
    pub(super) fn start(
        self,
        scenario: &str,
        suggested: Option<SocketAddr>,
        cells: Vec<CellName>,
        outputs: &mut Outputs,
    ) -> Result<Export> {
        let run = self.run_id.clone().unwrap_or_else(|| unique_id(scenario));
        let source = self.source(run, scenario, None);
        self.export(source, suggested, cells, outputs)
    }

    fn export(
        self,
        source: Source,
        suggested: Option<SocketAddr>,
        cells: Vec<CellName>,
        outputs: &mut Outputs,
    ) -> Result<Export> {
        if self.linger.is_some() && self.listen.or(suggested).is_none() {
            return Err(Error::input(
                "--linger keeps /metrics up, but nothing is listening; add --listen",
            ));
        }
        let file = outputs.open("--metrics-file", self.metrics_file.as_deref())?;
        let runtime = background::start()?;
        let listener = match self
            .listen
            .or(suggested)
            .map(|address| (address, bind(address, &runtime)))
        {
            Some((address, Err(cause))) if self.listen.is_some() => {
                return Err(Error::new(format!(
                    "cannot listen on {address}: {cause}; give --listen another port"
                )));
            }
            Some((address, Err(cause))) => {
                console::warn(&format!(
                    "cannot listen on {address}: {cause}; going on without /metrics. Change `metrics.listen`, or pass --listen"
                ));
                None
            }
            bound => bound.and_then(|(_, listener)| listener.ok()),
        };
        let registry = Arc::new(Registry::new(source, cells));
        let (linger, is_live) =
            (self.linger.filter(|_| listener.is_some()), listener.is_some() || self.push.is_some());
        if let Some(listener) = listener {
            runtime.spawn(serve(listener, registry.clone()));
        }
        let messages = Messages { note: |note| console::say("note: ", note), warn: console::warn };
        let pusher = self.push.map(|gateway| {
            Pusher::start(gateway, registry.clone(), messages, background::STOP.clone())
        });
        let registry = (is_live || file.is_some()).then_some(registry);
        if let Some(omitted) =
            registry.as_ref().map(|registry| registry.omitted()).filter(|&omitted| omitted > 0)
        {
            console::warn(&format!(
                "the metrics leave out the last {omitted} pairs of policy and point, to stay within {MOST_SERIES} series; \
                 the tables have them all"
            ));
        }
        Ok(Export { registry, is_live, file, pusher, linger })
    }
}

impl Export {
    /// Adds a finished run of a comparison.
    pub(super) fn add(&self, plan: &Plan, id: RunId, run: &Snapshot) {
        self.registry.iter().for_each(|registry| registry.add(cell_of(plan, id), run));
    }

    /// Writes the file, pushes for the last time and lingers. Call it after printing the results.
    pub(super) fn finish(mut self) -> Result<()> {
        if let Some((file, registry)) = self.file.as_mut().zip(self.registry.as_ref()) {
            file.write(registry.render().as_bytes())?;
        }
        drop(self.pusher);
        if let Some(linger) = self.linger.filter(|_| !background::is_stopped()) {
            console::say("", "done; /metrics stays up for a while, or until Ctrl-C");
            let since = Instant::now();
            while since.elapsed() < linger && !background::is_stopped() {
                std::thread::sleep(Duration::from_millis(20));
            }
        }
        if background::is_stopped() { Err(Error::interrupted()) } else { Ok(()) }
    }
}
