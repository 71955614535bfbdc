//! Executes runs in parallel.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use super::{Plan, RunId, Storage};
use crate::error::{Error, Result};
use crate::interrupt::Interrupt;
use crate::sim::{Setup, Simulation};
use crate::stats::Snapshot;

/// Beyond this no drawing shows single pools, so they are not stored.
const MOST_POOLS_STORED: usize = 20_000;

fn run(plan: &Plan, id: RunId, stop: &Interrupt) -> Result<Snapshot> {
    let scenario = plan.scenario(id.point, id.policy)?;
    let seed = scenario.seeded(id.replication as u64);
    let setup = Setup {
        audit: plan.audit,
        windowing: Some(scenario.windowing()),
        interrupt: stop.clone(),
        ..scenario.setup(seed)
    };
    let simulation = Simulation::new(setup, scenario.requests(seed)?)?;
    let mut snapshot = match &plan.customs[id.policy] {
        Some(custom) => (custom.drive)(simulation, &plan.arguments(custom, id.point))?,
        None => simulation.run_to_snapshot(&mut scenario.own_policy()?)?,
    };
    if snapshot.pools.len() > MOST_POOLS_STORED {
        snapshot.pools.clear();
    }
    snapshot.sites.take_if(|sites| sites.size() > MOST_POOLS_STORED);
    Ok(snapshot)
}

/// Executes and stores the `runs` that `claim` accepts, on `jobs` threads, until they are done, one
/// fails or `stop` is set. One job runs on the caller's thread. Returns the runs' warnings.
pub(crate) fn execute(
    plan: &Plan,
    storage: &Storage,
    runs: &[RunId],
    jobs: usize,
    stop: &Interrupt,
    claim: &(dyn Fn(usize) -> bool + Sync),
    finished: &(dyn Fn(RunId, &Snapshot) + Sync),
) -> Result<BTreeSet<String>> {
    let (next, failure, warnings) =
        (AtomicUsize::new(0), Mutex::new(None), Mutex::new(BTreeSet::new()));
    let fail = |error: Error| {
        failure.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
        stop.set();
    };
    let work = || -> Result<()> {
        while !stop.is_set()
            && let Some(&id) = runs.get(next.fetch_add(1, Ordering::Relaxed))
        {
            if !claim(plan.number(id)) {
                continue;
            }
            let snapshot = run(plan, id, stop).map_err(|error| match plan.describe(id.point) {
                point if point.is_empty() => error,
                point => error.context(format!("at {point}")),
            })?;
            if !snapshot.summary.interrupted {
                storage.save(id, &snapshot)?;
                finished(id, &snapshot);
                warnings
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .extend(snapshot.summary.warnings);
            }
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        if jobs == 1 {
            return work().unwrap_or_else(fail);
        }
        for _ in 0..jobs.min(runs.len()) {
            if let Err(cause) =
                std::thread::Builder::new().spawn_scoped(scope, || work().unwrap_or_else(fail))
            {
                return fail(Error::new(format!("cannot start a thread: {cause}; lower --jobs")));
            }
        }
    });
    let warnings = warnings.into_inner().unwrap_or_else(PoisonError::into_inner);
    failure.into_inner().unwrap_or_else(PoisonError::into_inner).map_or(Ok(warnings), Err)
}
