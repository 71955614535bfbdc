//! Prometheus export.
//!
//! A simulation only writes snapshots to the [`Registry`]. Rendering and all network work happen on
//! other threads, from a copy, so no scraper or gateway can hold a run up.

mod gateway;
mod push;
mod reading;
mod render;
mod server;
mod source;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(crate) use self::gateway::Gateway;
pub(crate) use self::push::{Messages, Pusher};
pub(crate) use self::server::serve;
pub(crate) use self::source::{Comparison, Source, folder_id, run_id, unique_id};

use self::reading::CellMetrics;
use crate::limits;
use crate::model::Reason;
use crate::output::measures;
use crate::stats::Snapshot;
use crate::stats::histogram::{COST, HOPS, LATENCY};

/// The most series that one process exports.
pub(crate) const MOST_SERIES: usize = 25_000;
/// There are four series for each class and two for each domain.
const SERIES_PER_NAME: usize = 6;
/// The most classes, and domains, with series of their own. The rest share one.
const MOST_NAMES: usize = 50;
/// The process's own series are allowed for in every cell, with some to spare.
const PROCESS_SERIES: usize = 15;

/// The most series that a cell has besides those of its classes and domains.
fn fixed_series() -> usize {
    let gauges = measures::all().filter(|measure| measure.gauge.is_some()).count();
    // Each has a bucket without a bound, a sum and a count.
    let histograms = [LATENCY.len(), COST.len(), HOPS.len()].map(|bounds| bounds + 3);
    // The audit and the present instant have three each, the ratios of outcomes and the progress two.
    let others = 3 + 3 + 2 + 2 + 2 * limits::RESOURCES;
    gauges + Reason::ALL.len() + histograms.iter().sum::<usize>() + others + PROCESS_SERIES
}

/// One policy at one point of a sweep.
pub(crate) struct CellName {
    pub(crate) policy: String,
    /// Empty without a sweep.
    pub(crate) point: String,
    /// How many runs will be added to it.
    pub(crate) runs: usize,
}

pub(crate) struct Registry {
    source: Source,
    cells: Vec<CellName>,
    omitted: usize,
    names_per_cell: usize,
    /// This includes the runs of omitted cells.
    finished_runs: AtomicUsize,
    readings: Mutex<Vec<Option<Arc<CellMetrics>>>>,
}

impl Registry {
    pub(crate) fn new(source: Source, mut cells: Vec<CellName>) -> Self {
        let most_cells = MOST_SERIES / (fixed_series() + SERIES_PER_NAME);
        let omitted = cells.len().saturating_sub(most_cells);
        cells.truncate(most_cells);
        let room = (MOST_SERIES / cells.len().max(1) - fixed_series()) / SERIES_PER_NAME;
        let readings = Mutex::new(vec![None; cells.len()]);
        let names_per_cell = (room - 1).min(MOST_NAMES);
        Self { source, cells, omitted, names_per_cell, finished_runs: 0.into(), readings }
    }

    /// How many cells the limit on series leaves out.
    pub(crate) fn omitted(&self) -> usize {
        self.omitted
    }

    fn readings(&self) -> MutexGuard<'_, Vec<Option<Arc<CellMetrics>>>> {
        self.readings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Replaces what the only cell shows.
    pub(crate) fn show(&self, snapshot: &Snapshot) {
        let reading = Arc::new(CellMetrics::of(snapshot, self.names_per_cell));
        self.readings()[0] = Some(reading);
    }

    /// Adds a finished run to a cell.
    pub(crate) fn add(&self, cell: usize, snapshot: &Snapshot) {
        let reading = CellMetrics::of(snapshot, self.names_per_cell);
        match self.readings().get_mut(cell) {
            Some(Some(sum)) => Arc::make_mut(sum).absorb(&reading),
            Some(empty) => *empty = Some(Arc::new(reading)),
            None => {}
        }
        self.finished_runs.fetch_add(1, Ordering::Relaxed);
    }

    /// Renders every series in Prometheus's text format.
    pub(crate) fn render(&self) -> String {
        // Counted first, so that progress is never ahead of the results.
        let finished_runs = self.finished_runs.load(Ordering::Relaxed);
        let readings = self.readings().clone();
        render::render(self, finished_runs, &readings)
    }
}
