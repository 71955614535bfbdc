//! A run's results, so far or at its end.

use super::{Simulation, World};
use crate::error::{Error, Kind, Result};
use crate::policy::Policy;
use crate::sim::Length;
use crate::stats::{RunState, Snapshot};

impl Simulation {
    pub(crate) fn run_to_snapshot(mut self, policy: &mut dyn Policy) -> Result<Snapshot> {
        self.start(policy)?;
        let ending = loop {
            match self.step(policy) {
                Ok(Some(_)) => {}
                ending => break ending.map(drop),
            }
        };
        self.conclude(ending, policy)
    }

    /// The results of a run that its caller has stepped to the end, or until an interrupt.
    pub(crate) fn into_snapshot(mut self) -> Result<Snapshot> {
        let is_unfinished = self.next_arrival()?.is_some();
        if is_unfinished && !self.interrupt().is_set() {
            return Err(self.locate(Error::new("the run was handed back before its end")));
        }
        self.last_snapshot(is_unfinished, None)
    }

    /// The results of a run that a driver ended in this way. An interrupt is no failure.
    pub(crate) fn conclude(self, ending: Result<()>, policy: &mut dyn Policy) -> Result<Snapshot> {
        match ending {
            // The same Ctrl-C may have cut off a program that was piping the trace in.
            Err(error) if error.kind() == Kind::Failure || !self.interrupt().is_set() => Err(error),
            ending => self.last_snapshot(ending.is_err(), Some(policy)),
        }
    }

    pub(crate) fn last_snapshot(
        mut self,
        interrupted: bool,
        policy: Option<&mut dyn Policy>,
    ) -> Result<Snapshot> {
        let mut snapshot = self.snapshot();
        snapshot.summary.interrupted = interrupted;
        snapshot.progress = if interrupted { snapshot.progress } else { Some(1.0) };
        snapshot.series = self.statistics.take_series();
        let World { setup, mut requests, ledger, .. } = self.world;
        let failure = policy.and_then(|policy| policy.finish().err());
        let mut warnings =
            Vec::from_iter(failure.map(|error| format!("policy `{}`: {error}", setup.label)));
        warnings.extend(setup.post_run_warnings(&snapshot, self.ran_out && !interrupted));
        warnings.extend(requests.remarks());
        snapshot.summary.warnings.extend(warnings);
        if !ledger.balances(&setup.network) {
            return Err(Error::new(
                "the pools did not return to their capacity; this is a bug in slp-sim",
            ));
        }
        Ok(snapshot)
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        let World { setup, requests, ledger, .. } = &self.world;
        let counted = match setup.length {
            Length::Requests(count) => {
                Some(self.decided as f64 / (count as f64 + setup.warmup as f64))
            }
            Length::Duration(duration) => {
                let passed = self.now - ledger.measured_from.unwrap_or(self.now);
                Some(passed.to_f64() / duration.to_f64())
            }
            Length::Unlimited => None,
        };
        self.statistics.snapshot(RunState {
            scenario: &setup.name,
            policy: &setup.label,
            seed: setup.seed.seed,
            is_audited: setup.audit,
            warnings: &setup.warnings,
            network: &setup.network,
            names: requests.names(),
            residual: &ledger.residual,
            active: ledger.active(),
            span: ledger.measured_from.map_or(0.0, |from| (self.now - from).to_f64()),
            usage: ledger.usage(self.now, &setup.network),
            decided: self.decided,
            share_done: counted.into_iter().chain(requests.progress()).reduce(f64::max),
            wall: self.started.elapsed(),
        })
    }
}
