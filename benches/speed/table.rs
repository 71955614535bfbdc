//! Timing the two sides of a row, and printing it as Markdown.

const ROUNDS: usize = 5;
/// A side is run again until it has lasted this long. Shorter times do not repeat.
const LEAST_SECONDS: f64 = 1.0;

/// One run.
#[derive(Clone, Copy, Default)]
pub(crate) struct Timing {
    pub(crate) seconds: f64,
    pub(crate) requests: f64,
}

impl Timing {
    /// The event loop of the run that has this summary, with its warm-up.
    pub(crate) fn of(summary: &serde_json::Value) -> Self {
        let field = |name| summary["timing"][name].as_f64().unwrap();
        let seconds = field("wall_seconds");
        Self { seconds, requests: seconds * field("requests_per_second") }
    }
}

fn microseconds_a_request(side: &impl Fn() -> Timing) -> f64 {
    let mut total = Timing::default();
    while total.seconds < LEAST_SECONDS {
        let run = side();
        total.seconds += run.seconds;
        total.requests += run.requests;
    }
    1e6 * total.seconds / total.requests
}

/// The median, then the least and the greatest, to three figures or in whole numbers.
fn spread(mut values: [f64; ROUNDS]) -> String {
    values.sort_by(f64::total_cmp);
    let [least, median, greatest] = [0, ROUNDS / 2, ROUNDS - 1].map(|rank| values[rank]);
    let places = (2.0 - median.log10().floor()).max(0.0) as usize;
    format!("{median:.places$} ({least:.places$}–{greatest:.places$})")
}

pub(crate) struct Row<'a> {
    pub(crate) case: &'a str,
    pub(crate) compared: &'a str,
}

pub(crate) struct Table {
    filter: Vec<String>,
}

impl Table {
    /// Prints the heading. Only rows that contain every word of `filter` will follow.
    pub(crate) fn begin(filter: Vec<String>) -> Self {
        println!("| Case | Compared | Other, µs | Ours, µs | Ratio |");
        println!("|---|---|--:|--:|--:|");
        Self { filter }
    }

    pub(crate) fn wants(&self, row: &Row<'_>) -> bool {
        let title = format!("{} {}", row.case, row.compared).replace('`', "");
        self.filter.iter().all(|word| title.contains(word))
    }

    /// The two take turns, so that a slow spell of the machine hits both.
    pub(crate) fn measure(
        &self,
        row: &Row<'_>,
        other: impl Fn() -> Timing,
        ours: impl Fn() -> Timing,
    ) {
        if !self.wants(row) {
            return;
        }
        let rounds: [_; ROUNDS] = std::array::from_fn(|_| {
            (microseconds_a_request(&other), microseconds_a_request(&ours))
        });
        println!(
            "| {} | {} | {} | {} | {} |",
            row.case,
            row.compared,
            spread(rounds.map(|(other, _)| other)),
            spread(rounds.map(|(_, ours)| ours)),
            spread(rounds.map(|(other, ours)| other / ours)),
        );
    }
}
