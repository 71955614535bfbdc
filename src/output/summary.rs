//! One run's results, for a terminal.

use super::measures;
use super::text::{Table, count, number, percent, printable};
use crate::stats::Summary;

const MOST_CLASSES: usize = 20;

pub(crate) fn render(run: &Summary) -> String {
    let mut out = format!(
        "{}: {} under {}, after a warm-up of {}, seed {}{}\n\n",
        printable(&run.scenario),
        if run.requests() == 1 { "1 request".into() } else { count(run.requests()) + " requests" },
        printable(&run.policy),
        count(run.warmup),
        run.seed,
        if run.interrupted { " (interrupted)" } else { "" }
    );
    out += &Table::facts(measures::all().flat_map(|measure| measure.facts(run))).render();
    if run.classes.len() > 1 {
        let mut table = Table::with_header(
            1,
            ["Class", "Requests", "Acceptance", "Approximate", "Granted", "Carried", "Revenue"],
        );
        table.rows.extend(run.classes.iter().take(MOST_CLASSES).map(|class| {
            let totals = &class.totals;
            let shares = [
                totals.acceptance_rate,
                totals.approximate_rate,
                totals.resource_acceptance_rate,
                totals.carried_rate,
            ]
            .map(percent);
            [&[class.name.clone(), count(totals.requests)][..], &shares, &[number(totals.revenue)]]
                .concat()
        }));
        out += &format!("\n{}", table.render());
        if run.classes.len() > MOST_CLASSES {
            out += &format!("and {} more; --json has them all\n", run.classes.len() - MOST_CLASSES);
        }
    }
    out
}
