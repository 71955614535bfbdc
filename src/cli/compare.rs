//! `slp-sim compare`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use clap::Args;
use indicatif::{HumanDuration, ProgressBar};

use super::background::STOP;
use super::console::{self, Console};
use super::export::MetricsFlags;
use super::options::{External, Length, Overrides};
use crate::comparison::{Comparison, Event};
use crate::error::Result;
use crate::experiment::{Shard, Storage, Store};
use crate::output::file::Outputs;

/// How often progress is logged where there is no terminal to draw a bar on.
pub(super) const LOG_INTERVAL: Duration = Duration::from_secs(10);

#[derive(Args)]
pub(super) struct Arguments {
    /// The scenario file, with a `compare` block
    scenario: PathBuf,
    /// The folder for the results. Runs that it already holds are not done again
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// How many runs to do at once [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Do only part I of N, counted from 0; the same command without this flag merges the parts
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Write load, acceptance and utilisation per window of simulated time to this CSV file
    #[arg(long, value_name = "FILE", conflicts_with = "shard")]
    timeseries: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    length: Length,
    #[command(flatten)]
    external: External,
    #[command(flatten)]
    metrics: MetricsFlags,
}

struct Progress {
    bar: ProgressBar,
    started: Instant,
    logged: Mutex<Instant>,
}

impl Progress {
    fn new(total: usize) -> Self {
        let bar = console::progress_bar(total as u64, "{bar:30} {pos}/{len} runs  {msg}");
        Self { bar, started: Instant::now(), logged: Mutex::new(Instant::now()) }
    }

    fn advance(&self, done: usize, total: usize) {
        let left =
            HumanDuration(self.started.elapsed().mul_f64((total - done) as f64 / done as f64));
        self.bar.inc(1);
        self.bar.set_message(format!("about {left} left"));
        if let Ok(mut logged) = self.logged.try_lock()
            && self.bar.is_hidden()
            && logged.elapsed() >= LOG_INTERVAL
        {
            *logged = Instant::now();
            console::say("", &format!("{done}/{total} runs, about {left} left"));
        }
    }
}

pub(super) fn compare(arguments: Arguments, console: Console) -> Result<()> {
    let document = arguments.length.apply(arguments.overrides.load(&arguments.scenario)?)?;
    let progress = Arc::new(OnceLock::<Progress>::new());
    let shown = progress.clone();
    let mut comparison = Comparison::of(document)
        .folder(&arguments.out)
        .audit(arguments.length.audit)
        .interrupt(STOP.clone())
        .on_progress(move |done, total| {
            shown.get().map_or((), |progress| progress.advance(done, total))
        });
    comparison.programs = arguments.external.programs()?;
    (comparison.jobs, comparison.shard) = (arguments.jobs, arguments.shard);

    let plan = comparison.plan()?;
    console::remarks(&plan.notes, &plan.warnings);
    let store = Store::open(&arguments.out, &plan)?;
    let mut outputs = Outputs::beside([plan.inputs()?, store.own_files()].concat());
    let series = outputs.open("--timeseries", arguments.timeseries.as_deref())?;
    let export =
        arguments.metrics.start_comparison(&plan, &store, arguments.shard, &mut outputs)?;
    let compared =
        comparison.carry_out(&plan, &Storage::Folder(store.into()), &|event| match event {
            Event::Run(id, run) => export.add(&plan, id, run),
            Event::Listed(inventory) => {
                console::remarks(&inventory.notes, &inventory.warnings);
                progress.get_or_init(|| Progress::new(inventory.missing.len()));
            }
        });
    drop((comparison, progress));
    let compared = compared?;
    console::remarks(
        [],
        compared.warnings().iter().filter(|&warning| !plan.warnings.contains(warning)),
    );
    if let Some((mut file, csv)) = series.zip(compared.timeseries()) {
        file.write(csv.as_bytes())?;
    }
    console.result(|| &compared, || compared.to_string())?;
    export.finish()
}
