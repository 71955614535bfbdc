//! Counting decisions after the warm-up, and summing them up.

use std::time::Duration;

use hdrhistogram::Histogram;

use super::Setup;
use super::ledger::Ledger;
use crate::analysis::Blame;
use crate::error::{Error, Result};
use crate::model::{AuditResult, Names, Outcome, PoolId, Reason, Record, Resource, Time, ratio};
use crate::stats::batches::{Batches, Correlation};
use crate::stats::histogram::{self, Buckets};
use crate::stats::load::{Accrued, Held, Load};
use crate::stats::series::{Recorder, Series, Windowing};
use crate::stats::sites::Sites;
use crate::stats::summary::{Audit, ClassSummary, Latency, Present, Timing, Totals, Utilised};
use crate::stats::{Snapshot, Summary};

#[derive(Clone, Default)]
struct Tally {
    accepted: u64,
    approximate: u64,
    rejections: [u64; Reason::ALL.len()],
    demanded: Resource,
    granted: Resource,
    held: Held,
    revenue: Accrued<f64>,
}

impl Tally {
    fn load(tallies: &[Self], end: Time) -> Load {
        tallies.iter().fold(Load::default(), |sum, tally| sum + tally.held.until(end))
    }

    fn totals(tallies: &[Self], end: Time) -> Totals {
        let count = |of: &dyn Fn(&Self) -> u64| tallies.iter().map(of).sum::<u64>();
        let amount = |of: fn(&Self) -> Resource| tallies.iter().map(of).sum::<Resource>().to_f64();
        let (accepted, approximate) = (count(&|t| t.accepted), count(&|t| t.approximate));
        let rejected = count(&|t| t.rejections.iter().sum());
        let requests = accepted + approximate + rejected;
        Totals {
            requests,
            accepted,
            approximate,
            rejected,
            acceptance_rate: ratio((accepted + approximate) as f64, requests as f64),
            approximate_rate: ratio(approximate as f64, requests as f64),
            resource_acceptance_rate: ratio(amount(|t| t.granted), amount(|t| t.demanded)),
            carried_rate: Self::load(tallies, end).granted_share(),
            blocking_rate: ratio(rejected as f64, requests as f64),
            rejections: Reason::ALL.map(|r| (r, count(&|t| t.rejections[r as usize]))).into(),
            revenue: tallies.iter().fold(0.0, |sum, tally| sum + tally.revenue.until(end)),
        }
    }
}

/// How far a run has come.
pub(super) struct RunProgress<'a> {
    pub(super) names: &'a Names,
    pub(super) now: Time,
    /// The requests decided so far, with those of the warm-up.
    pub(super) decided: u64,
    pub(super) share_done: Option<f64>,
    pub(super) wall: Duration,
}

pub(super) struct Statistics {
    total_resource: f64,
    total_bandwidth: f64,
    classes: Vec<Tally>,
    /// The last arrival, or the end of the run's duration. Requests that never depart count until then.
    end: Time,
    batches: Batches,
    /// It counts every request, since those of the warm-up are still in the network.
    correlation: Correlation,
    audit: Audit,
    pub(super) blame: Blame,
    /// The solver's latency in nanoseconds, kept to three digits. `solver_time` is its exact sum.
    latency: Histogram<u64>,
    solver_time: Duration,
    cost: Buckets,
    hops: Buckets,
    recorder: Option<Recorder>,
}

impl Statistics {
    pub(crate) fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            total_resource: setup.network.total_resource().to_f64(),
            total_bandwidth: setup.network.total_bandwidth().to_f64(),
            classes: Vec::new(),
            end: Time::ZERO,
            batches: Batches::new(),
            correlation: Correlation::new(setup.workload.clone()),
            audit: Audit { never: Some(0), ..Audit::default() },
            blame: Blame::new(setup.audit),
            latency: Histogram::new(3).map_err(Error::new)?,
            solver_time: Duration::ZERO,
            cost: Buckets::new(&histogram::COST),
            hops: Buckets::new(&histogram::HOPS),
            recorder: None,
        })
    }

    pub(super) fn begin_series(&mut self, windowing: Option<Windowing>, now: Time) {
        self.recorder = windowing.map(|windowing| Recorder::new(windowing, now));
    }

    pub(super) fn count_until(&mut self, end: Time) {
        self.end = end;
    }

    pub(super) fn take_series(&mut self) -> Option<Series> {
        self.recorder.take().map(Recorder::finish)
    }

    /// Time passes with the ledger as it is.
    #[inline]
    pub(crate) fn advance(&mut self, until: Time, ledger: &Ledger) {
        if let Some(recorder) = &mut self.recorder {
            let resource = ratio(ledger.resource_in_use.to_f64(), self.total_resource);
            let bandwidth = ratio(ledger.bandwidth_in_use.to_f64(), self.total_bandwidth);
            recorder.advance(until, resource.unwrap_or(0.0), bandwidth.unwrap_or(0.0));
        }
    }

    pub(crate) fn count(&mut self, record: &Record<'_>, latency: Duration) {
        let request = record.request;
        self.correlation.add(request.holding);
        if record.warmup {
            return;
        }
        if request.class >= self.classes.len() {
            self.classes.resize(request.class + 1, Tally::default());
        }
        let tally = &mut self.classes[request.class];
        tally.demanded += request.min_resource;
        tally.held.count(record);
        self.end = request.arrival;
        match record.outcome {
            Outcome::Accepted => tally.accepted += 1,
            Outcome::Approximate => tally.approximate += 1,
            Outcome::Rejected(reason) => tally.rejections[reason as usize] += 1,
        }
        let admitted = record.outcome.is_admitted();
        if admitted {
            tally.granted += request.min_resource.min(record.resource);
            tally.revenue.add(record.revenue);
            if request.holding == Time::FOREVER {
                tally.revenue.add_for_ever(record.rent, request.arrival);
            }
            self.cost.record(record.cost.to_f64());
            self.hops.record(record.edges.len() as f64);
        }
        match record.verdict {
            Some(AuditResult::Missed) => self.audit.missed += 1,
            Some(AuditResult::Infeasible) => self.audit.infeasible += 1,
            Some(AuditResult::Never) => {
                self.audit.infeasible += 1;
                *self.audit.never.get_or_insert(0) += 1;
            }
            Some(AuditResult::Unknown) => self.audit.unknown += 1,
            None => {}
        }
        self.batches.add(admitted);
        // The histogram grows to fit, so recording cannot fail.
        let _ = self.latency.record(latency.as_nanos() as u64);
        self.solver_time += latency;
        if let Some(recorder) = &mut self.recorder {
            recorder.count(record);
        }
    }

    pub(super) fn snapshot(
        &self,
        setup: &Setup,
        progress: &RunProgress<'_>,
        ledger: &Ledger,
    ) -> Snapshot {
        let network = &*setup.network;
        let span = ledger.measured_from.map_or(0.0, |from| (progress.now - from).to_f64());
        let usage = ledger.usage(progress.now);
        // By domain: capacity, in use now, and usage.
        let mut domains =
            vec![(Resource::ZERO, Resource::ZERO, 0.0); network.blueprint().domains.len()];
        for pool in network.pools() {
            if let Some(domain) = network.domain_of_pool(pool) {
                let sums = &mut domains[domain as usize];
                sums.0 += network.capacity(pool);
                sums.1 += network.capacity(pool) - ledger.free[pool.index()];
                sums.2 += usage.pools[pool.index()];
            }
        }
        let domain_summaries =
            network.blueprint().domains.iter().zip(&domains).map(|(domain, sums)| {
                let capacity = sums.0.to_f64();
                Utilised {
                    name: domain.name.clone(),
                    capacity,
                    utilisation: ratio(sums.2, capacity * span),
                }
            });
        let resources = network.blueprint().resources.iter().enumerate().map(|(resource, name)| {
            let total = |of: &dyn Fn(PoolId) -> Resource| network.pools().map(of).sum::<Resource>();
            let capacity = total(&|pool| network.capacity_of(pool, resource));
            let in_use = capacity - total(&|pool| ledger.free_of(pool, resource, network));
            let used =
                network.pools().fold(0.0, |sum, pool| sum + usage.of(pool, resource, network));
            let (name, capacity) = (name.clone(), capacity.to_f64());
            (
                Utilised { name, capacity, utilisation: ratio(used, capacity * span) },
                ratio(in_use.to_f64(), capacity),
            )
        });
        let (resources, resources_now) = resources.unzip();
        let classes = progress.names.classes.iter().enumerate().map(|(i, name)| ClassSummary {
            name: name.clone(),
            totals: Tally::totals(self.classes.get(i..=i).unwrap_or_default(), self.end),
        });
        let totals = Tally::totals(&self.classes, self.end);
        let measured_load = ratio(Tally::load(&self.classes, self.end).requests, span);
        let wall_seconds = progress.wall.as_secs_f64();
        let burst = self.correlation.burst(ledger.active() as f64, span);
        let interval = self.batches.interval(span, &self.correlation, burst);
        let sites = Sites::new(network, &usage, span, self.blame.shares(network));
        let summary = Summary {
            scenario: setup.name.clone(),
            policy: setup.label.clone(),
            seed: setup.seed.seed,
            warmup: progress.decided - totals.requests,
            interrupted: false,
            acceptance_ci95: interval.ok(),
            blocking_ci95: interval.ok().map(|[low, high]| [1.0 - high, 1.0 - low]),
            offered_load: measured_load,
            no_interval_reason: interval.err().map(String::from),
            warnings: setup.warnings.clone(),
            never_admissible: self
                .blame
                .never()
                .and_then(|never| ratio(never, totals.requests as f64)),
            sample_size: self.blame.sample_size(),
            missed_share: self.blame.missed_share(),
            missed_sample_size: self.blame.missed_sample_size(),
            bottlenecks: sites.bottlenecks(network),
            revenue_per_time: ratio(totals.revenue, span),
            totals,
            audit: setup.audit.then_some(self.audit),
            utilisation: ratio(usage.pools.iter().sum(), self.total_resource * span),
            bandwidth_utilisation: ratio(usage.bandwidth, self.total_bandwidth * span),
            mean_cost: ratio(self.cost.sum, self.cost.total() as f64),
            mean_hops: ratio(self.hops.sum, self.hops.total() as f64),
            simulated_time: span,
            classes: classes.collect(),
            domains: domain_summaries.collect(),
            resources,
            timing: Timing {
                wall_seconds,
                requests_per_second: ratio(progress.decided as f64, wall_seconds),
                solver_seconds: self.quantiles(),
            },
        };
        let fullest = |pool| sites.by_resource(pool)[0].iter().copied().fold(0.0, f64::max) as f32;
        Snapshot {
            summary,
            latency: self.latency_buckets(),
            cost: self.cost.clone(),
            hops: self.hops.clone(),
            burst: Some(burst),
            progress: progress.share_done,
            present: Present {
                active: ledger.active() as u64,
                utilisation: ratio(ledger.resource_in_use.to_f64(), self.total_resource),
                bandwidth_utilisation: ratio(
                    ledger.bandwidth_in_use.to_f64(),
                    self.total_bandwidth,
                ),
                domains: domains.iter().map(|sums| sums.1.to_f64()).collect(),
                resources: resources_now,
            },
            pools: network.pools().map(fullest).collect(),
            steady_load: setup.workload.as_ref().and_then(|workload| workload.steady_erlangs()),
            sites: Some(sites),
            series: None,
        }
    }

    fn quantiles(&self) -> Option<Latency> {
        let at = |quantile| self.latency.value_at_quantile(quantile) as f64 / 1e9;
        let mean = ratio(self.solver_time.as_secs_f64(), self.latency.len() as f64)?;
        Some(Latency {
            mean,
            p50: at(0.5),
            p90: at(0.9),
            p99: at(0.99),
            p999: at(0.999),
            max: at(1.0),
        })
    }

    fn latency_buckets(&self) -> Buckets {
        let mut buckets = Buckets::new(&histogram::LATENCY);
        for step in self.latency.iter_recorded() {
            buckets.count(step.value_iterated_to() as f64 / 1e9, step.count_at_value());
        }
        buckets.sum = self.solver_time.as_secs_f64();
        buckets
    }
}
