//! The lines of a run's summary that show more than one value.

use crate::model::ratio;
use crate::output::missed::{Missed, from_sample};
use crate::output::text::{Fact, count, duration, number, optional, percent, percents};
use crate::stats::Summary;

pub(super) fn acceptance(run: &Summary) -> Vec<Fact> {
    let text = match run.acceptance_rate().zip(run.acceptance_ci95) {
        Some((rate, interval)) => {
            let [rate, low, high] = percents(rate, interval);
            format!("{rate} (95% interval {low} to {high})")
        }
        None => {
            let reason = run.no_interval_reason.as_deref().unwrap_or_default();
            format!("{} ({reason})", percent(run.acceptance_rate()))
        }
    };
    vec![("Acceptance", text)]
}

pub(super) fn rejections(run: &Summary) -> Vec<Fact> {
    let share = |part: u64| percent(ratio(part as f64, run.requests() as f64));
    let mut facts =
        vec![("Rejected", format!("{} ({})", share(run.rejected()), count(run.rejected())))];
    for (reason, &rejected) in run.totals.rejections.iter().filter(|entry| *entry.1 > 0) {
        facts.push(("", format!("  {} {}: {}", share(rejected), reason.name(), reason.meaning())));
    }
    facts.extend(never_admissible(run));
    facts.extend(missed(run));
    facts.extend(blame(run));
    facts
}

fn never_admissible(run: &Summary) -> Option<Fact> {
    let counted = run.audit.and_then(|audit| ratio(audit.never? as f64, run.requests() as f64));
    let share = counted.or(run.never_admissible).filter(|_| run.rejected() > 0)?;
    let source = from_sample(run.sample_size.filter(|_| counted.is_none()));
    let share = percent(Some(share));
    Some(("Never", format!("{share} of requests would not fit even the idle network{source}")))
}

fn missed(run: &Summary) -> Vec<Fact> {
    let Some(missed) = Missed::if_many([run]) else { return Vec::new() };
    let source = from_sample(run.missed_sample_size.filter(|_| run.audit.is_none()));
    vec![
        ("Missed", missed.finding("the other rejections") + &source),
        ("", format!("  {}", missed.advice())),
    ]
}

fn blame(run: &Summary) -> Vec<Fact> {
    let blamed = run.bottlenecks.iter().enumerate().map(|(rank, site)| {
        let [blame, used] =
            [site.share_of_blame, site.utilisation].map(|share| format!("{:.0}%", 100.0 * share));
        let of = if rank == 0 { " of the other rejections" } else { "" };
        (
            if rank == 0 { "Blame" } else { "" },
            format!("{blame}{of} on {}, which is {used} used", site.name),
        )
    });
    blamed.collect()
}

pub(super) fn audit(run: &Summary) -> Vec<Fact> {
    let Some(audit) = run.audit else { return Vec::new() };
    let [missed, infeasible, unknown] = [audit.missed, audit.infeasible, audit.unknown].map(count);
    let never =
        audit.never.map_or(String::new(), |never| format!(" ({} never admissible)", count(never)));
    let text = format!(
        "{missed} missed a feasible route, {infeasible} were infeasible{never}, {unknown} unknown"
    );
    vec![("Audit", text)]
}

/// The overall utilisation, with the least and the most used domain.
pub(super) fn utilisation(run: &Summary) -> Vec<Fact> {
    let first = run.resources.first().map_or("the resource", |first| &first.name);
    let mut text = format!("{} of {first}", percent(run.utilisation));
    let mut domains: Vec<_> =
        run.domains.iter().filter_map(|domain| Some((domain.utilisation?, &domain.name))).collect();
    domains.sort_by(|a, b| a.0.total_cmp(&b.0));
    if let [least, .., most] = domains[..] {
        let [least, most] =
            [least, most].map(|(share, name)| format!("{} in {name}", percent(Some(share))));
        text += &format!(", from {least} to {most}");
    }
    let other =
        run.resources.iter().skip(1).map(|resource| {
            ("", format!("{} of {}", percent(resource.utilisation), resource.name))
        });
    [("Utilisation", text)].into_iter().chain(other).collect()
}

pub(super) fn routes(run: &Summary) -> Vec<Fact> {
    let [cost, hops] = [run.mean_cost, run.mean_hops].map(|mean| optional(mean, number));
    vec![("Routes", format!("mean cost {cost}, mean hops {hops}"))]
}

pub(super) fn timing(run: &Summary) -> Vec<Fact> {
    let solver = run.timing.solver_seconds.map(|latency| {
        let [p50, p90, p99, max] =
            [latency.p50, latency.p90, latency.p99, latency.max].map(duration);
        ("Solver", format!("median {p50}, p90 {p90}, p99 {p99}, max {max}"))
    });
    let rate = optional(run.timing.requests_per_second, number);
    let throughput = format!("{rate} requests/s, {} in all", duration(run.timing.wall_seconds));
    solver.into_iter().chain([("Throughput", throughput)]).collect()
}
