//! `slp-sim run`.

use std::path::PathBuf;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use super::background::STOP;
use super::console::{self, Console};
use super::export::{Export, MetricsFlags};
use super::options::{Length, Overrides, PolicyChoice, set_flags};
use super::pacing::Pacer;
use crate::error::Result;
use crate::output::metrics::CellName;
use crate::output::{RunFiles, summary, text};
use crate::policy::Policy;
use crate::scenario::lint::{self, Load};
use crate::scenario::{Document, Scenario};
use crate::sim::{Setup, Simulation};
use crate::stats::Snapshot;

const BAR_STEPS: u64 = 1000;

#[derive(Args)]
pub(super) struct Arguments {
    /// The scenario file [default: the built-in grid]
    scenario: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    policy: PolicyChoice,
    #[command(flatten)]
    length: Length,
    /// Run at this many units of simulated time per second
    #[arg(long, value_name = "X")]
    pace: Option<String>,
    /// Write every request and its decision to this CSV file, which replays as a trace
    #[arg(long, value_name = "FILE")]
    decisions: Option<PathBuf>,
    /// Write load, acceptance and utilisation per window of simulated time to this CSV file
    #[arg(long, value_name = "FILE")]
    timeseries: Option<PathBuf>,
    /// Write each pool's capacity, utilisation and blame for rejections to this CSV file
    #[arg(long, value_name = "FILE")]
    pools: Option<PathBuf>,
    /// Write the same for each link's bandwidth to this CSV file
    #[arg(long, value_name = "FILE")]
    links: Option<PathBuf>,
    #[command(flatten)]
    metrics: MetricsFlags,
}

fn show_progress(snapshot: &Snapshot, bar: &ProgressBar, export: &Export) {
    let run = &snapshot.summary;
    bar.set_message(match run.acceptance_rate() {
        None => "warming up".into(),
        rate => {
            let [admitted, carried] = [rate, run.carried_rate()].map(text::percent);
            format!(
                "{} requests, {admitted} admitted, {carried} carried",
                text::count(run.requests())
            )
        }
    });
    match snapshot.progress {
        Some(share) => bar.set_position((share * BAR_STEPS as f64) as u64),
        None => bar.set_style(ProgressStyle::default_spinner()),
    }
    if let Some(registry) = &export.registry {
        registry.show(snapshot);
    }
}

/// Steps the simulation to its end, with a progress bar.
fn drive(
    simulation: &mut Simulation,
    policy: &mut dyn Policy,
    pace: Option<f64>,
    files: &mut RunFiles,
    export: &Export,
) -> Result<()> {
    let bar = console::progress_bar(BAR_STEPS, "{bar:30} {percent:>3}%  {msg}, {eta} left");
    let is_followed = export.is_live || !bar.is_hidden();
    let mut pacer =
        Pacer::new(pace, is_followed, |snapshot| show_progress(&snapshot, &bar, export));
    simulation.start(policy)?;
    loop {
        pacer.between_requests(simulation)?;
        let Some(record) = simulation.step(policy)? else { return Ok(()) };
        files.write(&record)?;
        // Someone may be following the decisions of a paced run.
        if pace.is_some() && !record.warmup {
            files.flush()?;
        }
    }
}

fn load(arguments: &Arguments) -> Result<Scenario> {
    let document = match &arguments.scenario {
        Some(path) => Document::load(path)?,
        None => Document::parse(super::init::GRID, "the built-in grid")?,
    };
    let document = arguments.length.apply(arguments.overrides.apply(document)?)?;
    arguments.policy.resolve(set_flags(document, &[("--pace", "run.pace", &arguments.pace)])?)
}

pub(super) fn run(arguments: Arguments, console: Console) -> Result<()> {
    let scenario = load(&arguments)?;
    let warnings = lint::warnings(&scenario, Load::of(&scenario, false)?.as_ref());
    console::remarks(&scenario.notes, &warnings);
    let setup = Setup {
        audit: arguments.length.audit,
        warnings: warnings.clone(),
        interrupt: STOP.clone(),
        ..scenario.setup(scenario.seeded(0))
    };
    let mut simulation = Simulation::new(setup, scenario.requests(scenario.seeded(0))?)?;
    let mut files = RunFiles::new(&scenario);
    arguments.decisions.map_or(Ok(()), |path| files.decisions(&path, &mut simulation))?;
    arguments.timeseries.map_or(Ok(()), |path| files.timeseries(&path, &mut simulation))?;
    arguments.pools.map_or(Ok(()), |path| files.pools(&path, &mut simulation))?;
    arguments.links.map_or(Ok(()), |path| files.links(&path, &mut simulation))?;
    let cell = CellName { policy: scenario.settings.label.clone(), point: String::new(), runs: 1 };
    let export =
        arguments.metrics.start(&scenario.name, scenario.listen, vec![cell], &mut files.outputs)?;

    let mut policy = scenario.own_policy()?;
    let ending = drive(&mut simulation, &mut policy, scenario.pace, &mut files, &export);
    let mut snapshot = simulation.conclude(ending, &mut policy)?;
    files.add_warning(&mut snapshot.summary);

    if let Some(registry) = &export.registry {
        registry.show(&snapshot);
    }
    console::remarks([], &snapshot.summary.warnings[warnings.len()..]);
    // A file that cannot be written must not cost the other results.
    let written = [
        files.complete(&snapshot),
        console.result(
            || &snapshot.summary,
            || summary::render(&snapshot.summary) + &text::cautions(&scenario.cautions(1)),
        ),
        export.finish(),
    ];
    written.into_iter().collect()
}
