//! A comparison's stored runs, gathered by policy and point in a fixed order.

use indexmap::{IndexMap, IndexSet};

use super::{Plan, RunId, Storage};
use crate::error::Result;
use crate::stats::interval::{self, Estimate, Exposure, Samples};
use crate::stats::series::Series;
use crate::stats::sites::Sites;
use crate::stats::summary::Totals;
use crate::stats::{Snapshot, Summary};

/// If all cells together have more pools and links than this, only the featured point keeps figures
/// for each pool and link.
const MOST_SITES: usize = 2_000_000;

/// One policy at one point.
pub(crate) struct Cell {
    pub(crate) point: usize,
    pub(crate) policy: usize,
    /// The run of each replication, or `None` if it is not done. Their `domains` are emptied, and
    /// summed up in the field below.
    runs: Vec<Option<Summary>>,
    /// Each domain's utilisation over the replications.
    pub(crate) domains: Vec<(String, Option<Estimate>)>,
    /// Each pool's mean utilisation, at the featured point only.
    pub(crate) pools: Vec<f64>,
    /// The load in Erlangs that the scenario asks for, if its rate is constant.
    pub(crate) steady_load: Option<f64>,
    /// The means over the replications, unless one lacks them.
    pub(crate) sites: Option<Sites>,
    /// The replications added up.
    pub(crate) series: Option<Series>,
    /// How many rejections to expect in one burst.
    burst: f64,
}

impl Cell {
    fn gather(point: usize, policy: usize, runs: Vec<Option<Snapshot>>, featured: bool) -> Self {
        let done = || runs.iter().flatten();
        let first = done().next();
        let domains = first.map_or(&[][..], |run| &run.summary.domains).iter().enumerate().map(
            |(i, domain)| {
                (
                    domain.name.clone(),
                    Samples::new(done().filter_map(|run| run.summary.domains.get(i)?.utilisation))
                        .map(|samples| samples.share()),
                )
            },
        );
        let pools = 0..first.filter(|_| featured).map_or(0, |run| run.pools.len());
        let mean = |pool| {
            done().filter_map(|run| run.pools.get(pool)).map(|&u: &f32| f64::from(u)).sum::<f64>()
                / done().count() as f64
        };
        let burst = |run: &Snapshot| run.burst.unwrap_or(1.0 + (run.present.active as f64).sqrt());
        Self {
            burst: interval::mean(done().map(burst)).unwrap_or(1.0),
            point,
            policy,
            domains: domains.collect(),
            pools: pools.map(mean).collect(),
            steady_load: done().find_map(|run| run.steady_load),
            sites: Sites::mean(done().filter_map(|run| run.sites.as_ref()))
                .filter(|_| done().all(|run| run.sites.is_some())),
            series: Series::pool(done().filter_map(|run| run.series.as_ref())),
            runs: runs
                .into_iter()
                .map(|run| Some(Summary { domains: Vec::new(), ..run?.summary }))
                .collect(),
        }
    }

    /// The finished runs, each with the number of its replication.
    pub(crate) fn runs(&self) -> impl Iterator<Item = (usize, &Summary)> {
        self.runs
            .iter()
            .enumerate()
            .filter_map(|(replication, run)| Some((replication, run.as_ref()?)))
    }

    /// If any run has a value for a mean over time, this one has.
    pub(crate) fn longest_run(&self) -> Option<&Summary> {
        self.runs().map(|(_, run)| run).max_by(|a, b| a.simulated_time.total_cmp(&b.simulated_time))
    }

    fn samples(&self, of: impl Fn(&Summary) -> Option<f64>) -> Option<Samples> {
        Samples::new(self.runs().filter_map(|(_, run)| of(run)))
    }

    fn exposure(&self, totals: &[&Totals]) -> Exposure {
        Exposure { requests: totals.iter().map(|run| run.requests as f64).sum(), burst: self.burst }
    }

    fn totals(&self) -> Vec<&Totals> {
        self.runs().map(|(_, run)| &run.totals).collect()
    }

    pub(crate) fn mean(&self, of: impl Fn(&Summary) -> Option<f64>) -> Option<f64> {
        interval::mean(self.runs().filter_map(|(_, run)| of(run)))
    }

    pub(crate) fn share(&self, of: impl Fn(&Summary) -> Option<f64>) -> Option<Estimate> {
        self.samples(of).map(|samples| samples.share())
    }

    /// Estimates a share that would be 1 without rejections, such as the acceptance rate.
    pub(crate) fn admitted_share(&self, of: fn(&Totals) -> Option<f64>) -> Option<Estimate> {
        self.admitted_share_in(&self.totals(), of)
    }

    /// The same for one class, given its totals in every run.
    pub(crate) fn admitted_share_in(
        &self,
        totals: &[&Totals],
        of: fn(&Totals) -> Option<f64>,
    ) -> Option<Estimate> {
        let samples = Samples::new(totals.iter().filter_map(|run| of(run)))?;
        Some(samples.admitted_share(self.exposure(totals)))
    }

    pub(crate) fn acceptance(&self) -> Option<Estimate> {
        self.admitted_share(|totals| totals.acceptance_rate)
    }

    /// The mean is taken from the counts, so that it keeps its digits when it is tiny.
    pub(crate) fn blocking(&self) -> Option<Estimate> {
        let interval = self.acceptance()?.complement().interval;
        Some(Estimate { mean: self.mean(Summary::blocking_rate)?, interval })
    }

    /// Each class with its totals in every run.
    pub(crate) fn classes(&self) -> IndexMap<&str, Vec<&Totals>> {
        let mut classes = IndexMap::<_, Vec<_>>::new();
        for class in self.runs().flat_map(|(_, run)| &run.classes) {
            classes.entry(class.name.as_str()).or_default().push(&class.totals);
        }
        classes
    }
}

pub(crate) struct Results<'a> {
    pub(crate) plan: &'a Plan,
    /// Point by point, then policy by policy.
    pub(crate) cells: Vec<Cell>,
}

impl<'a> Results<'a> {
    pub(crate) fn gather(plan: &'a Plan, storage: &Storage) -> Result<Self> {
        let cell = |(point, policy)| {
            let runs = (0..plan.replications)
                .map(|replication| storage.take(RunId { point, policy, replication }));
            let is_featured = point == plan.featured();
            let mut cell = Cell::gather(point, policy, runs.collect::<Result<_>>()?, is_featured);
            cell.sites.take_if(|sites| !is_featured && sites.size() * plan.cells() > MOST_SITES);
            Ok(cell)
        };
        Ok(Self { plan, cells: plan.cell_ids().map(cell).collect::<Result<_>>()? })
    }

    pub(crate) fn at(&self, point: usize) -> &[Cell] {
        &self.cells[point * self.plan.labels.len()..][..self.plan.labels.len()]
    }

    pub(crate) fn label(&self, cell: &Cell) -> &'a str {
        &self.plan.labels[cell.policy]
    }

    /// The cell's acceptance rate less the first policy's, paired replication by replication since
    /// both met the same requests. None for the first policy itself.
    pub(crate) fn difference(&self, cell: &Cell) -> Option<Estimate> {
        let baseline = Some(&self.at(cell.point)[0]).filter(|_| cell.policy > 0)?;
        let rate = |run: &Option<Summary>| run.as_ref()?.acceptance_rate();
        let pairs = cell.runs.iter().zip(&baseline.runs);
        let differences =
            Samples::new(pairs.filter_map(|(run, first)| Some(rate(run)? - rate(first)?)))?;
        let [ours, theirs] = [cell, baseline].map(|cell| cell.samples(Summary::acceptance_rate));
        Some(differences.difference([&ours?, &theirs?], cell.exposure(&cell.totals())))
    }

    /// The distinct warnings of the plan and the runs.
    pub(crate) fn warnings(&self) -> IndexSet<&'_ String> {
        let runs = self.cells.iter().flat_map(Cell::runs);
        self.plan.warnings.iter().chain(runs.flat_map(|(_, run)| &run.warnings)).collect()
    }
}
