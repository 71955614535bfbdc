//! The table of measures, which every output reads: the summary and its classes, `compare`'s table,
//! JSON and CSV files, the time series, the report and Prometheus.
//!
//! To add a measure, count it in `stats/statistics.rs`, give it a field in `stats/summary.rs`, add
//! a row to [`MEASURES`], and name its column in `order.rs`. Make the field an `Option` with a
//! default, so that the column is empty for stored runs that lack it.

mod lines;
mod measure;
mod order;

pub(super) use self::measure::{Column, Measure, Section, Unit, columns};
pub(super) use self::order::{in_groups, of_windows};

use self::Unit::{AdmittedShare, Number, Seconds, Share};
use crate::model::{Reason, ratio};
use crate::stats::Summary;
use crate::stats::series::Window;
use crate::stats::summary::{Latency, Totals};

/// Every measure that is the same each time a run is repeated, in the order of the text and JSON.
pub(super) const MEASURES: &[Measure] = &[
    // A comparison's table and JSON always start with this one, with its interval and difference.
    Measure::of_totals("acceptance_rate", AdmittedShare, |totals| totals.acceptance_rate)
        .lines(lines::acceptance)
        .class_heading("Acceptance")
        .by_window(Window::acceptance_rate)
        .timeline("time-acceptance", "Acceptance rate (%)", true)
        .plot(Section::Acceptance, "acceptance", "Acceptance rate (%)"),
    Measure::of_totals("approximate_rate", Share, |totals| totals.approximate_rate)
        .line("Approximate", " of requests, admitted within ε but not feasible")
        .heading("approximate")
        .class_heading("Approximate")
        .by_window(Window::approximate_rate)
        .json()
        .plot_unless_zero(Section::Caveats, "approximate", "Approximate admissions (%)"),
    Measure::of_totals("resource_acceptance_rate", AdmittedShare, |totals| {
        totals.resource_acceptance_rate
    })
    .line("Granted", " of the resource demanded")
    .heading("granted")
    .class_heading("Granted")
    .json()
    .plot(Section::Caveats, "granted", "Demanded resource granted (%)")
    .gauge("slp_resource_acceptance_ratio", "Share of the demanded resource that was granted."),
    Measure::of_totals("carried_rate", AdmittedShare, |totals| totals.carried_rate)
        .line("Carried", " of the resource demanded, weighted by holding time")
        .heading("carried")
        .class_heading("Carried")
        .by_window(Window::carried_rate)
        .json()
        .plot(Section::Caveats, "carried", "Demanded resource × time carried (%)")
        .gauge(
            "slp_carried_ratio",
            "Share of the demanded resource that was granted, weighted by holding time.",
        ),
    Measure::of_totals("requests", Number, |totals| Some(totals.requests as f64))
        .by_window(|window| Some(window.requests as f64)),
    Measure::of_run("arrival_rate", Number, |run| ratio(run.requests() as f64, run.simulated_time))
        .without_csv()
        .by_window(Window::arrival_rate),
    Measure::of_totals("accepted", Number, |totals| Some(totals.accepted as f64)),
    Measure::of_totals("approximate", Number, |totals| Some(totals.approximate as f64)),
    Measure::of_totals("rejected", Number, |totals| Some(totals.rejected as f64)),
    Measure::family("rejected", Number, rejections_by_reason).lines(lines::rejections),
    Measure::of_run("audit_missed", Number, |run| Some(run.audit?.missed as f64))
        .lines(lines::audit),
    Measure::of_run("audit_infeasible", Number, |run| Some(run.audit?.infeasible as f64)),
    Measure::of_run("audit_unknown", Number, |run| Some(run.audit?.unknown as f64)),
    Measure::of_run("utilisation", Share, |run| run.utilisation)
        .lines(lines::utilisation)
        .heading("utilisation")
        .by_window(Window::utilisation)
        .timeline("time-utilisation", "Resource utilisation (%)", true)
        .plot(Section::Other, "utilisation", "Resource utilisation (%)")
        .json()
        .gauge(
            "slp_mean_utilisation_ratio",
            "Share of all resource in use, averaged over simulated time.",
        ),
    Measure::of_run("bandwidth_utilisation", Share, |run| run.bandwidth_utilisation)
        .line_if_measured("", " of the bandwidth")
        .by_window(Window::bandwidth_utilisation)
        .timeline("time-bandwidth", "Bandwidth utilisation (%)", true)
        .plot(Section::Other, "bandwidth", "Bandwidth utilisation (%)")
        .gauge(
            "slp_mean_bandwidth_utilisation_ratio",
            "Share of all limited bandwidth in use, averaged over simulated time.",
        ),
    Measure::of_run("mean_cost", Number, |run| run.mean_cost).lines(lines::routes).plot(
        Section::Other,
        "cost",
        "Mean cost of a route",
    ),
    Measure::of_run("mean_hops", Number, |run| run.mean_hops),
    Measure::of_totals("revenue", Number, |totals| Some(totals.revenue))
        .line("Revenue", "")
        .class_heading("Revenue")
        .json(),
    Measure::of_run("revenue_per_time", Number, Summary::revenue_per_time)
        .line_if_measured("", " per unit of time")
        .json()
        .plot(Section::Other, "revenue", "Revenue per unit of time"),
    Measure::of_run("missed_rate", Share, |run| {
        ratio(run.audit?.missed as f64, run.requests() as f64)
    })
    .without_csv()
    .heading_if("missed", |results| results.plan.audit),
    Measure::of_run("simulated_time", Number, |run| Some(run.simulated_time))
        .without_csv()
        .gauge("slp_simulated_time", "Simulated time since the warm-up, in the scenario's unit."),
    RESOURCE_UTILISATION,
    Measure::of_run("offered_load", Number, |run| run.offered_load)
        .json()
        .by_window(Window::offered_load)
        .timeline("time-load", "Offered load (Erlangs)", false),
    Measure::of_totals("blocking_rate", Share, Totals::blocking).json(),
    Measure::of_run("never_admissible", Share, |run| run.never_admissible).json(),
    Measure::of_run("audit_never", Number, |run| Some(run.audit?.never? as f64)),
    Measure::of_run("missed_share", Share, |run| run.missed_share).json(),
];

pub(super) const RESOURCE_UTILISATION: Measure = Measure::family("utilisation", Share, |run| {
    run.resources
        .iter()
        .filter_map(|resource| Some((resource.name.clone(), resource.utilisation?)))
        .collect()
})
.json_at("resource_utilisation");

/// The measures that depend on the machine. They come last, and have a CSV file of their own.
pub(super) const TIMING: &[Measure] = &[
    Measure::of_run("wall_seconds", Seconds, |run| Some(run.timing.wall_seconds))
        .lines(lines::timing),
    Measure::of_run("requests_per_second", Number, |run| run.timing.requests_per_second),
    Measure::of_run("solver_mean_seconds", Seconds, |run| Some(latency(run)?.mean))
        .heading("solver mean")
        .json_at("timing.solver_seconds.mean")
        .plot(Section::Latency, "latency", "Mean solver latency"),
    Measure::of_run("solver_p50_seconds", Seconds, |run| Some(latency(run)?.p50)),
    Measure::of_run("solver_p90_seconds", Seconds, |run| Some(latency(run)?.p90)),
    Measure::of_run("solver_p99_seconds", Seconds, |run| Some(latency(run)?.p99))
        .heading("p99")
        .json_at("timing.solver_seconds.p99")
        .plot(Section::Latency, "latency-p99", "Solver latency, 99th percentile"),
    Measure::of_run("solver_p999_seconds", Seconds, |run| Some(latency(run)?.p999)),
    Measure::of_run("solver_max_seconds", Seconds, |run| Some(latency(run)?.max)),
];

pub(super) fn all() -> impl Iterator<Item = &'static Measure> {
    MEASURES.iter().chain(TIMING)
}

fn latency(run: &Summary) -> Option<Latency> {
    run.timing.solver_seconds
}

fn rejections_by_reason(run: &Summary) -> Vec<(String, f64)> {
    let count =
        |reason: Reason| (reason.name().replace('-', "_"), run.totals.rejected_as(reason) as f64);
    Reason::ALL.map(count).into()
}
