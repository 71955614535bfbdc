//! Counting decisions after the warm-up, and summing them up.

use std::sync::Arc;
use std::time::Duration;

use hdrhistogram::Histogram;

use super::batches::{Batches, Correlation};
use super::histogram::{self, Buckets};
use super::series::{Recorder, Series, Windowing};
use super::sites::Sites;
use super::summary::{Audit, ClassSummary, Latency, Present, Timing, Utilised};
use super::tally::Tally;
use super::{Booking, Snapshot, Summary, Usage};
use crate::analysis::Blame;
use crate::error::{Error, Result};
use crate::model::{AuditResult, Names, Network, PoolId, Record, Residual, Resource, Time, ratio};
use crate::workload::Workload;

/// What a snapshot shows besides the counts.
pub(crate) struct RunState<'a> {
    pub(crate) scenario: &'a str,
    pub(crate) policy: &'a str,
    pub(crate) seed: u64,
    pub(crate) is_audited: bool,
    pub(crate) warnings: &'a [String],
    pub(crate) network: &'a Network,
    pub(crate) names: &'a Names,
    pub(crate) residual: &'a Residual,
    /// The admitted requests that have not departed.
    pub(crate) active: usize,
    /// The simulated time since the warm-up, and the usage in it.
    pub(crate) span: f64,
    pub(crate) usage: Usage,
    /// The requests decided so far, with those of the warm-up.
    pub(crate) decided: u64,
    pub(crate) share_done: Option<f64>,
    pub(crate) wall: Duration,
}

pub(crate) struct Statistics {
    workload: Option<Arc<Workload>>,
    total_resource: f64,
    total_bandwidth: f64,
    classes: Vec<Tally>,
    /// The last arrival or early end, or the end of the run's duration. Requests that never depart count until then.
    end: Time,
    batches: Batches,
    /// Covers every request, since those of the warm-up are still in the network.
    correlation: Correlation,
    audit: Audit,
    pub(crate) blame: Blame,
    /// The solver's latency in nanoseconds, kept to three digits. `solver_time` is its exact sum.
    latency: Histogram<u64>,
    solver_time: Duration,
    cost: Buckets,
    hops: Buckets,
    recorder: Option<Recorder>,
}

impl Statistics {
    pub(crate) fn new(
        network: &Network,
        workload: Option<Arc<Workload>>,
        is_audited: bool,
    ) -> Result<Self> {
        Ok(Self {
            total_resource: network.total_resource().to_f64(),
            total_bandwidth: network.total_bandwidth().to_f64(),
            classes: Vec::new(),
            end: Time::ZERO,
            batches: Batches::new(),
            correlation: Correlation::new(workload.clone()),
            workload,
            audit: Audit { never: Some(0), ..Audit::default() },
            blame: Blame::new(is_audited),
            latency: Histogram::new(3).map_err(Error::new)?,
            solver_time: Duration::ZERO,
            cost: Buckets::new(&histogram::COST),
            hops: Buckets::new(&histogram::HOPS),
            recorder: None,
        })
    }

    pub(crate) fn begin_series(&mut self, windowing: Option<Windowing>, now: Time) {
        self.recorder = windowing.map(|windowing| Recorder::new(windowing, now));
    }

    pub(crate) fn count_until(&mut self, end: Time) {
        self.end = end;
    }

    pub(crate) fn take_series(&mut self) -> Option<Series> {
        self.recorder.take().map(Recorder::finish)
    }

    /// Time passes with this much free.
    #[inline]
    pub(crate) fn advance(&mut self, until: Time, residual: &Residual) {
        if let Some(recorder) = &mut self.recorder {
            let resource = ratio(residual.resource_in_use.to_f64(), self.total_resource);
            let bandwidth = ratio(residual.bandwidth_in_use.to_f64(), self.total_bandwidth);
            recorder.advance(until, resource.unwrap_or(0.0), bandwidth.unwrap_or(0.0));
        }
    }

    #[inline]
    pub(crate) fn count(&mut self, record: &Record<'_>, latency: Duration) {
        let request = record.request;
        self.correlation.add(request.holding);
        if record.warmup {
            return;
        }
        if request.class >= self.classes.len() {
            self.classes.resize(request.class + 1, Tally::default());
        }
        self.classes[request.class].count(record);
        self.end = request.arrival;
        let admitted = record.outcome.is_admitted();
        if admitted {
            self.cost.record(record.cost.to_f64());
            self.hops.record(record.edges.len() as f64);
        }
        match record.audit_result {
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

    /// Takes back the revenue and the carried load of a request that ends early, at `now`.
    pub(crate) fn refund(&mut self, booking: &Booking, now: Time) {
        self.end = now;
        self.classes[booking.class].refund(booking, now);
        if let Some(recorder) = &mut self.recorder {
            recorder.refund(booking, now);
        }
    }

    pub(crate) fn snapshot(&self, run: RunState<'_>) -> Snapshot {
        let RunState { network, residual, span, usage, .. } = run;
        // By domain: capacity, in use now, and usage.
        let mut domains =
            vec![(Resource::ZERO, Resource::ZERO, 0.0); network.blueprint().domains.len()];
        for pool in network.pools() {
            if let Some(domain) = network.domain_of_pool(pool) {
                let sums = &mut domains[domain as usize];
                sums.0 += network.capacity(pool);
                sums.1 += network.capacity(pool) - residual.first[pool.index()];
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
            let in_use = capacity - total(&|pool| residual.of(pool, resource, network));
            let used =
                network.pools().fold(0.0, |sum, pool| sum + usage.of(pool, resource, network));
            let (name, capacity) = (name.clone(), capacity.to_f64());
            (
                Utilised { name, capacity, utilisation: ratio(used, capacity * span) },
                ratio(in_use.to_f64(), capacity),
            )
        });
        let (resources, resources_now) = resources.unzip();
        let classes = run.names.classes.iter().enumerate().map(|(i, name)| ClassSummary {
            name: name.clone(),
            totals: Tally::totals(self.classes.get(i..=i).unwrap_or_default(), self.end),
        });
        let totals = Tally::totals(&self.classes, self.end);
        let measured_load = ratio(Tally::load(&self.classes, self.end).requests, span);
        let wall_seconds = run.wall.as_secs_f64();
        let burst = self.correlation.burst(run.active as f64, span);
        let interval = self.batches.interval(span, &self.correlation, burst);
        let sites = Sites::new(network, &usage, span, self.blame.shares(network));
        let summary = Summary {
            scenario: run.scenario.into(),
            policy: run.policy.into(),
            seed: run.seed,
            warmup: run.decided - totals.requests,
            interrupted: false,
            acceptance_ci95: interval.ok(),
            blocking_ci95: interval.ok().map(|[low, high]| [1.0 - high, 1.0 - low]),
            offered_load: measured_load,
            no_interval_reason: interval.err().map(String::from),
            warnings: run.warnings.to_vec(),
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
            audit: run.is_audited.then_some(self.audit),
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
                requests_per_second: ratio(run.decided as f64, wall_seconds),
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
            progress: run.share_done,
            present: Present {
                active: run.active as u64,
                utilisation: ratio(residual.resource_in_use.to_f64(), self.total_resource),
                bandwidth_utilisation: ratio(
                    residual.bandwidth_in_use.to_f64(),
                    self.total_bandwidth,
                ),
                domains: domains.iter().map(|sums| sums.1.to_f64()).collect(),
                resources: resources_now,
            },
            pools: network.pools().map(fullest).collect(),
            steady_load: self.workload.as_ref().and_then(|workload| workload.steady_erlangs()),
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
