//! Reading and sorting a whole trace once, for all the runs that need it.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::Trace;
use super::columns::Present;
use super::packed::Packed;
use super::parser::Parser;
use crate::error::{Error, Result};
use crate::interrupt::Interrupt;
use crate::model::{Network, Request};
use crate::scenario::Scenario;
use crate::workload::trace_defaults::Part;

const ROWS_BETWEEN_POLLS: usize = 20_000;

pub(super) struct Sorted {
    pub(super) rows: Packed,
    pub(super) classes: Vec<String>,
    pub(super) remarks: Vec<String>,
}

struct Progress {
    parser: Parser,
    rows: Packed,
    outcome: Option<Result<Arc<Sorted>>>,
}

impl Progress {
    /// Reads some rows, and sorts them all if those were the last.
    fn advance(&mut self) -> Result<Option<Arc<Sorted>>> {
        let mut request = Request::default();
        for _ in 0..ROWS_BETWEEN_POLLS {
            let Some(arrival) = self.parser.next(&mut request)? else {
                let mut rows = std::mem::take(&mut self.rows);
                rows.sort();
                let (classes, remarks) = (self.parser.names.classes.clone(), self.parser.remarks());
                return Ok(Some(Arc::new(Sorted { rows, classes, remarks })));
            };
            self.rows.push(arrival, &request);
        }
        Ok(None)
    }
}

/// The shared sorting of one trace. Any run that waits for the result helps with the work.
pub(super) struct Sorting {
    /// The settings that, with the nodes of `network`, determine how the rows are read.
    settings: String,
    network: Arc<Network>,
    pub(super) present: Present,
    progress: Mutex<Progress>,
}

impl Sorting {
    pub(super) fn finish(&self, interrupt: &Interrupt) -> Result<Arc<Sorted>> {
        // Polling may wait for another thread, so no lock is held meanwhile.
        loop {
            let mut progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
            if progress.outcome.is_none() {
                progress.outcome = progress.advance().transpose();
            }
            if let Some(outcome) = &progress.outcome {
                return outcome.clone();
            }
            drop(progress);
            if interrupt.poll() {
                return Err(Error::interrupted());
            }
        }
    }
}

/// The trace that was sorted last. Clones share it.
#[derive(Clone, Default)]
pub(crate) struct LastSorted(Arc<Mutex<Option<Arc<Sorting>>>>);

impl LastSorted {
    pub(super) fn get(&self, trace: &Trace, scenario: &Scenario) -> Result<Arc<Sorting>> {
        let file = trace.path.metadata().ok().filter(|file| file.is_file());
        let version = file.map(|file| (file.len(), file.modified().ok()));
        let of_file = (&trace.path, version, trace.decimal, &trace.mapping);
        let covered = Part::ALL.map(|part| trace.rules.cover(part));
        let settings =
            format!("{:?}", (of_file, covered, &scenario.names.classes, &scenario.catalogue));
        let network = &scenario.network;
        let fits = |last: &&Arc<Sorting>| {
            let names = last.network.nodes().map(|node| last.network.name(node));
            last.settings == settings && names.eq(network.nodes().map(|node| network.name(node)))
        };
        let mut last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(sorting) = last.as_ref().filter(fits) {
            return Ok(sorting.clone());
        }
        let parser = Parser::open(trace, scenario)?;
        let present = parser.present;
        let progress = Mutex::new(Progress { parser, rows: Packed::default(), outcome: None });
        let sorting = Sorting { settings, network: network.clone(), present, progress };
        Ok(last.insert(Arc::new(sorting)).clone())
    }
}

impl fmt::Debug for LastSorted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LastSorted").finish_non_exhaustive()
    }
}
