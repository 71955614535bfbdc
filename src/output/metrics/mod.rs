//! Prometheus export.
//!
//! A simulation only posts snapshots on the [`Registry`]. Rendering and all network work happen on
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

use self::reading::Reading;
use crate::stats::Snapshot;

/// The most series that one process exports.
pub(crate) const MOST_SERIES: usize = 25_000;
/// The most series that a cell has besides those of its classes and domains.
const FIXED_SERIES: usize = 121;
/// There are four series for each class and two for each domain.
const SERIES_PER_NAME: usize = 6;
/// The most classes, and domains, with series of their own. The rest share one.
const MOST_NAMES: usize = 50;
const MOST_CELLS: usize = MOST_SERIES / (FIXED_SERIES + SERIES_PER_NAME);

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
    readings: Mutex<Vec<Option<Arc<Reading>>>>,
}

impl Registry {
    pub(crate) fn new(source: Source, mut cells: Vec<CellName>) -> Self {
        let omitted = cells.len().saturating_sub(MOST_CELLS);
        cells.truncate(MOST_CELLS);
        let room = (MOST_SERIES / cells.len().max(1) - FIXED_SERIES) / SERIES_PER_NAME;
        let readings = Mutex::new(vec![None; cells.len()]);
        let names_per_cell = (room - 1).min(MOST_NAMES);
        Self { source, cells, omitted, names_per_cell, finished_runs: 0.into(), readings }
    }

    /// How many cells the limit on series leaves out.
    pub(crate) fn omitted(&self) -> usize {
        self.omitted
    }

    fn readings(&self) -> MutexGuard<'_, Vec<Option<Arc<Reading>>>> {
        self.readings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Replaces what the only cell shows.
    pub(crate) fn show(&self, snapshot: &Snapshot) {
        let reading = Arc::new(Reading::of(snapshot, self.names_per_cell));
        self.readings()[0] = Some(reading);
    }

    /// Adds a finished run to a cell.
    pub(crate) fn add(&self, cell: usize, snapshot: &Snapshot) {
        let reading = Reading::of(snapshot, self.names_per_cell);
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
