//! One run's results, for a terminal.

use super::measures;
use super::text::{Table, count, printable};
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
        let columns = || measures::all().filter(|measure| measure.class_heading.is_some());
        let headings = columns().filter_map(|measure| measure.class_heading);
        let mut table = Table::with_header(1, ["Class", "Requests"].into_iter().chain(headings));
        table.rows.extend(run.classes.iter().take(MOST_CLASSES).map(|class| {
            let values = columns().map(|measure| {
                measure.unit.show(measure.of_class().and_then(|of| of(&class.totals)))
            });
            [class.name.clone(), count(class.totals.requests)].into_iter().chain(values).collect()
        }));
        out += &format!("\n{}", table.render());
        if run.classes.len() > MOST_CLASSES {
            out += &format!("and {} more; --json has them all\n", run.classes.len() - MOST_CLASSES);
        }
    }
    out
}
