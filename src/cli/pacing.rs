//! Paces a run by the wall clock, and publishes its progress at intervals.

use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::model::{Quantity, Time, to_float};
use crate::sim::Simulation;
use crate::stats::Snapshot;

/// The least time between two snapshots.
const SNAPSHOT_INTERVAL: Duration = Duration::from_millis(200);
/// A snapshot of a large network is slow, so the pause after one is at least this many times as
/// long.
const SNAPSHOT_PAUSE_RATIO: u32 = 100;
/// A paced run looks for Ctrl-C at least this often, in seconds.
const LONGEST_SLEEP: f64 = 0.05;

pub(super) struct Pacer<F> {
    /// Units of simulated time per second.
    pace: Option<f64>,
    /// A wall-clock instant, and the simulated time that corresponds to it.
    origin: Option<(Instant, Time)>,
    /// None if nobody follows the progress.
    next_snapshot: Option<Instant>,
    show: F,
}

impl<F: FnMut(Snapshot)> Pacer<F> {
    pub(super) fn new(pace: Option<f64>, is_followed: bool, show: F) -> Self {
        Self { pace, origin: None, next_snapshot: is_followed.then(Instant::now), show }
    }

    /// Publishes the progress if that is due, and waits until the next arrival is due.
    #[inline]
    pub(super) fn between_requests(&mut self, simulation: &mut Simulation) -> Result<()> {
        self.show_if_due(simulation, simulation.answered());
        // The warm-up shows nothing, so there is no reason to wait through it.
        match self.pace.filter(|_| !simulation.is_warming_up()) {
            Some(pace) => simulation
                .next_arrival()?
                .map_or(Ok(()), |arrival| self.wait_for(arrival, pace, simulation)),
            None => Ok(()),
        }
    }

    fn wait_for(&mut self, arrival: Time, pace: f64, simulation: &mut Simulation) -> Result<()> {
        let (since, origin) = *self.origin.get_or_insert_with(|| (Instant::now(), arrival));
        loop {
            let due =
                origin + Time::nearest(since.elapsed().as_secs_f64() * pace * to_float(Time::UNIT));
            if due >= arrival {
                return Ok(());
            }
            if simulation.interrupt().is_set() {
                return Err(Error::interrupted());
            }
            if self.next_snapshot.is_some_and(|due| due <= Instant::now()) {
                // Departures show on time, however far off the next arrival is.
                simulation.advance(due);
                self.show_if_due(simulation, Instant::now());
            }
            std::thread::sleep(Duration::from_secs_f64(
                ((arrival - due).to_f64() / pace).min(LONGEST_SLEEP),
            ));
        }
    }

    #[inline]
    fn show_if_due(&mut self, simulation: &Simulation, now: Instant) {
        if self.next_snapshot.is_some_and(|due| due <= now) {
            let began = Instant::now();
            (self.show)(simulation.snapshot());
            self.next_snapshot =
                Some(began + SNAPSHOT_INTERVAL.max(began.elapsed() * SNAPSHOT_PAUSE_RATIO));
        }
    }
}
