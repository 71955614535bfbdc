//! What `find` found, as text and as JSON.

use indexmap::IndexSet;
use serde_json::{Value, json};

use super::text::{Table, cautions, count, number, optional, percent, printable};
use crate::experiment::{Conclusion, Finding, Goal, nearest};

/// Two sampled shares that differ by less than this factor are taken to be the same.
const BEYOND_NOISE: f64 = 1.5;

fn share(share: f64) -> String {
    format!("{}%", number(100.0 * share))
}

/// The result's `status`, and a sentence about it unless it needs none.
fn status(goal: &Goal, finding: &Finding) -> (&'static str, Option<String>) {
    let (key, target) = (&goal.key, share(goal.blocking));
    let (status, reason) = match finding.conclusion.filter(|_| finding.is_complete) {
        None => ("interrupted", "the search was interrupted".into()),
        Some(Conclusion::Crosses(crossing)) if crossing.is_precise => {
            let jump = crossing.jump.map(|sides| sides.map(Some).map(percent));
            let remark = jump.map(|[beyond, at]| {
                format!("blocking is {at} at {}, and jumps to {beyond} just beyond", crossing.value)
            });
            return ("found", remark);
        }
        Some(Conclusion::Crosses(_)) => (
            "imprecise",
            format!(
                "the interval is wider than ±{} after {} requests, since blocking is rare or changes \
                 little there; allow more requests to narrow it",
                share(goal.precision),
                count(finding.requests)
            ),
        ),
        Some(Conclusion::Unclear(end)) => (
            "unclear",
            format!(
                "at {key}={} blocking is {}, which {} requests could not tell from {target}; widen \
                 the range, or allow more requests",
                end.value,
                percent(Some(end.blocking)),
                count(finding.requests)
            ),
        ),
        Some(Conclusion::Outside(ends)) => {
            let best = nearest(ends, goal.blocking);
            let [low, high] =
                ends.map(|end| format!("{} at {}", percent(Some(end.blocking)), end.value));
            let side = if best.blocking > goal.blocking { "above" } else { "below" };
            let seen =
                format!("blocking is {side} {target} at both ends of the range ({low}, {high})");
            let [at_low, at_high] = ends.map(|end| end.never_admissible.unwrap_or(0.0));
            // A share that falls along the range may go on falling beyond it.
            let never = at_low.min(at_high);
            let falls = at_low.max(at_high) > BEYOND_NOISE * never;
            let further = match best.value == goal.range[0] {
                _ if ends[0].blocking == ends[1].blocking => "widen the range, or vary another key",
                true => "try lower values",
                false => "try higher values",
            };
            if best.blocking > goal.blocking && never > goal.blocking {
                let further = if falls { format!("{further}, or ") } else { String::new() };
                let reason = format!(
                    "{seen}, because about {} of the requests are never admissible, even on the idle \
                     network; {further}raise the target, loosen their bounds or add capacity",
                    percent(Some(never))
                );
                ("never-admissible", reason)
            } else {
                ("out-of-range", format!("{seen}; {further}"))
            }
        }
    };
    (status, Some(reason))
}

fn answer(finding: &Finding) -> Option<(f64, [f64; 2])> {
    match finding.conclusion? {
        Conclusion::Crosses(crossing) => Some((crossing.value, crossing.interval)),
        _ => None,
    }
}

pub(crate) fn json(goal: &Goal, finding: &Finding) -> Value {
    let ((value, interval), (status, reason)) = (answer(finding).unzip(), status(goal, finding));
    json!({
        "policy": finding.policy,
        "value": value,
        "ci95": interval,
        "offered_load": finding.offered_load,
        "status": status,
        "reason": reason,
        "requests": finding.requests,
    })
}

pub(crate) fn text(goal: &Goal, findings: &[Finding]) -> String {
    let mut table = Table::with_header(1, ["policy", &goal.key, "95% interval", "Erlangs"]);
    let mut remarks = String::new();
    for finding in findings {
        // Values are shown whole, since one rounded across a jump would miss the target.
        let (value, interval) = answer(finding).unzip();
        table.rows.push(vec![
            finding.policy.clone(),
            optional(value, |value| value.to_string()),
            interval.map_or(optional(None, number), |[low, high]| format!("{low} to {high}")),
            optional(finding.offered_load, number),
        ]);
        if let (_, Some(reason)) = status(goal, finding) {
            remarks += &(printable(&format!("{}: {reason}.", finding.policy)) + "\n");
        }
    }
    let gap = if remarks.is_empty() { "" } else { "\n" };
    let doubts: IndexSet<_> = findings.iter().flat_map(|finding| &finding.cautions).collect();
    let (target, table) = (share(goal.blocking), table.render());
    format!("Where blocking is {target}:\n\n{table}{gap}{remarks}{}", cautions(doubts))
}
