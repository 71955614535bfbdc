//! What is exported of one cell: one run, or several added up.

use std::collections::BTreeMap;

use crate::model::{Reason, ratio};
use crate::output::measures;
use crate::stats::Snapshot;
use crate::stats::histogram::Buckets;

/// The name that classes and domains beyond the limit share.
const OTHER: &str = "(other)";

/// A weighted mean that can be added to.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Mean {
    sum: f64,
    weight: f64,
}

impl Mean {
    fn of(value: Option<f64>, weight: f64) -> Self {
        value.map_or(Self::default(), |value| Self { sum: value * weight, weight })
    }

    fn absorb(&mut self, other: Self) {
        self.sum += other.sum;
        self.weight += other.weight;
    }

    pub(super) fn value(self) -> Option<f64> {
        ratio(self.sum, self.weight)
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Class {
    /// The numbers of accepted, approximate and rejected requests.
    pub(super) outcomes: [u64; 3],
    pub(super) revenue: f64,
}

/// A gauge's name and help text.
type Gauge = (&'static str, &'static str);

/// The gauges that are averaged over a cell's runs, each with its value in one run.
fn gauges(snapshot: &Snapshot) -> impl Iterator<Item = (Gauge, Option<f64>)> {
    let now = &snapshot.present;
    let of_this_instant = [
        (
            ("slp_active_requests", "Admitted requests that have not departed."),
            Some(now.active as f64),
        ),
        (("slp_utilisation_ratio", "Share of all resource in use now."), now.utilisation),
        (
            ("slp_bandwidth_utilisation_ratio", "Share of all limited bandwidth in use now."),
            now.bandwidth_utilisation,
        ),
    ];
    measures::all()
        .filter_map(|measure| Some((measure.gauge?, measure.value(&snapshot.summary))))
        .chain(of_this_instant)
}

#[derive(Debug, Clone)]
pub(super) struct CellMetrics {
    pub(super) classes: BTreeMap<String, Class>,
    pub(super) rejections: [u64; Reason::ALL.len()],
    /// The numbers of rejections that the audit found missed, infeasible and unknown.
    pub(super) audit: Option<[u64; 3]>,
    /// The histograms of solver latency, route cost and route hops.
    pub(super) histograms: [Buckets; 3],
    pub(super) gauges: Vec<(Gauge, Mean)>,
    /// Utilisation now, and averaged over time.
    pub(super) domains: BTreeMap<String, [Mean; 2]>,
    /// The same for each named resource.
    pub(super) resources: Vec<(String, [Mean; 2])>,
    /// How many runs are added up here.
    pub(super) runs: usize,
    /// The work done, counted in runs, so half a run is 0.5.
    pub(super) progress: Option<f64>,
}

fn add<const N: usize>(sums: &mut [u64; N], more: [u64; N]) {
    sums.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
}

impl CellMetrics {
    /// The first `names` classes and the `names` largest domains keep their own names.
    pub(super) fn of(snapshot: &Snapshot, names: usize) -> Self {
        let summary = &snapshot.summary;
        let mut reading = Self {
            classes: BTreeMap::new(),
            rejections: Reason::ALL.map(|reason| summary.totals.rejected_as(reason)),
            audit: summary.audit.map(|audit| [audit.missed, audit.infeasible, audit.unknown]),
            histograms: [&snapshot.latency, &snapshot.cost, &snapshot.hops].map(Buckets::clone),
            gauges: gauges(snapshot).map(|(gauge, value)| (gauge, Mean::of(value, 1.0))).collect(),
            domains: BTreeMap::new(),
            resources: summary
                .resources
                .iter()
                .zip(&snapshot.present.resources)
                .map(|(resource, &now)| {
                    (
                        resource.name.clone(),
                        [now, resource.utilisation].map(|share| Mean::of(share, 1.0)),
                    )
                })
                .collect(),
            runs: 1,
            progress: snapshot.progress,
        };
        for (rank, class) in summary.classes.iter().enumerate() {
            let totals = &class.totals;
            let counts = Class {
                outcomes: [totals.accepted, totals.approximate, totals.rejected],
                revenue: totals.revenue,
            };
            reading.add_class(if rank < names { &class.name } else { OTHER }, &counts);
        }
        let mut domains: Vec<_> = summary
            .domains
            .iter()
            .zip(&snapshot.present.domains)
            .filter(|d| d.0.capacity > 0.0)
            .collect();
        domains.sort_by(|a, b| b.0.capacity.total_cmp(&a.0.capacity));
        for (rank, (domain, in_use)) in domains.into_iter().enumerate() {
            let means = [Some(in_use / domain.capacity), domain.utilisation]
                .map(|share| Mean::of(share, domain.capacity));
            reading.add_domain(if rank < names { &domain.name } else { OTHER }, means);
        }
        reading
    }

    fn add_class(&mut self, name: &str, more: &Class) {
        let class = self.classes.entry(name.into()).or_default();
        add(&mut class.outcomes, more.outcomes);
        class.revenue += more.revenue;
    }

    fn add_domain(&mut self, name: &str, more: [Mean; 2]) {
        self.domains
            .entry(name.into())
            .or_default()
            .iter_mut()
            .zip(more)
            .for_each(|(mean, more)| mean.absorb(more));
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        other.classes.iter().for_each(|(name, class)| self.add_class(name, class));
        other.domains.iter().for_each(|(name, means)| self.add_domain(name, *means));
        add(&mut self.rejections, other.rejections);
        if let Some((audit, more)) = self.audit.as_mut().zip(other.audit) {
            add(audit, more);
        }
        self.histograms.iter_mut().zip(&other.histograms).for_each(|(sum, more)| sum.absorb(more));
        for ((_, means), (_, more)) in self.resources.iter_mut().zip(&other.resources) {
            means.iter_mut().zip(more).for_each(|(mean, more)| mean.absorb(*more));
        }
        for ((_, mean), (_, more)) in self.gauges.iter_mut().zip(&other.gauges) {
            mean.absorb(*more);
        }
        self.runs += other.runs;
        self.progress = self.progress.zip(other.progress).map(|(done, more)| done + more);
    }

    /// Accepted, approximate and rejected, over all classes.
    pub(super) fn outcomes(&self) -> [u64; 3] {
        let mut outcomes = [0; 3];
        self.classes.values().for_each(|class| add(&mut outcomes, class.outcomes));
        outcomes
    }
}
