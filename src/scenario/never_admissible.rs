//! The share of a scenario's requests that even the idle network would reject.

use super::Scenario;
use crate::error::Result;
use crate::routing::{Bound, Feasibility, Solver};
use crate::sim::{Length, Setup, Simulation};
use crate::workload::warmup::Warmup;

const MOST_REQUESTS: u64 = 20_000;
/// The search steps for one request, and for all. Looking up distances counts a step for each node.
const BUDGET: u64 = 200_000;
const TOTAL_BUDGET: u64 = 20_000_000;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sample {
    /// The requests for which the search reached an answer, and how many of them are never
    /// admissible.
    pub(crate) requests: u64,
    pub(crate) never: u64,
}

impl Sample {
    /// A trace of `rows` is sampled evenly over the rows that a run would count.
    pub(crate) fn of(scenario: &Scenario, rows: Option<u64>) -> Result<Self> {
        let skipped = rows.map_or(0, |_| scenario.warmup.total());
        let length = rows.map_or(Length::Requests(MOST_REQUESTS), |_| scenario.length);
        let left = rows.map(|rows| rows.saturating_sub(skipped));
        let counted = left.into_iter().chain(length.requests()).min().unwrap_or(MOST_REQUESTS);
        let plain = Scenario { warmup: Warmup::default(), ..scenario.clone() };
        let setup = Setup { warmup: skipped, length, ..plain.setup(plain.seeded(0)) };
        let mut simulation = Simulation::new(setup, plain.requests(plain.seeded(0))?)?;
        let (mut solver, mut sample, mut spent) =
            (Solver::new(&plain.network, Bound::Auto), Self::default(), 0);
        let nodes = plain.network.nodes().len() as u64;
        let stride = rows.map_or(1, |_| {
            counted.div_ceil(MOST_REQUESTS.min(TOTAL_BUDGET / (2 * nodes + 1))).max(1)
        });
        for number in 0.. {
            if spent > TOTAL_BUDGET || simulation.next_arrival()?.is_none() {
                break;
            }
            if number >= skipped
                && (number - skipped).is_multiple_of(stride)
                && let Some((request, view)) = simulation.next_request()?
            {
                let (feasibility, steps) = solver.feasibility(request, &view, BUDGET);
                sample.requests += u64::from(feasibility != Feasibility::Unknown);
                sample.never += u64::from(feasibility == Feasibility::Infeasible);
                spent += steps + nodes;
            }
            simulation.pass_over();
        }
        Ok(sample)
    }
}
