//! What a paper would call a swept key and its values.

use crate::experiment::Plan;

/// Words of a key that only say where in the scenario it stands.
const SECTIONS: [&str; 6] = ["workload", "network", "policy", "run", "generate", "import"];

fn word(word: &str) -> String {
    let known = match word {
        "epsilon" => "accuracy ε",
        "aggregate" => "aggregation",
        "min_resource" => "resource demanded",
        "max_cost" => "cost bound",
        "max_stretch" => "stretch bound",
        "intra_cost" => "link cost inside domains",
        "inter_cost" => "link cost between domains",
        "intra_bandwidth" => "bandwidth inside domains",
        "inter_bandwidth" => "bandwidth between domains",
        "std_dev" => "standard deviation",
        "warmup" => "warm-up",
        "classes" => "class",
        "functions" => "function",
        "barabasi_albert" => "Barabási–Albert",
        "waxman" => "Waxman",
        _ => return word.replace('_', " "),
    };
    known.into()
}

/// The name of a key, as it would stand inside a sentence.
fn phrase(key: &str) -> String {
    if let Some(site) = key.strip_prefix("network.capacities.") {
        let (what, site) =
            site.strip_suffix(".bandwidth").map_or(("capacity", site), |link| ("bandwidth", link));
        let site = site.strip_suffix(".resource").unwrap_or(site);
        return format!("{what} of {}", site_name(site.trim_matches('"')));
    }
    if let Some(what) = key.strip_prefix("network.scale.") {
        return format!("{} scale factor", what.trim_start_matches("resource."));
    }
    let known = match key {
        "network.scale" => "capacity scale factor",
        "policy" | "policy.name" => "policy",
        "policy.k" => "routes tried, k",
        "policy.labels" => "routes kept at each node",
        "policy.budget" => "search budget",
        "policy.examine" => "steps spent on improving a route",
        "policy.fixed" => "fixed routes",
        "policy.hide_holding_time" => "holding time hidden",
        "workload.bandwidth" => "bandwidth demanded",
        "workload.size" => "size of a chain",
        "network.generate.seed" | "network.import.seed" => "seed of the network",
        "network.import.file" => "topology",
        _ => return spelt_out(key),
    };
    known.into()
}

/// Any key in words. Items of a list are counted from 1.
fn spelt_out(key: &str) -> String {
    let parts: Vec<_> = key.split('.').collect();
    let sections = parts.iter().take_while(|part| SECTIONS.contains(part)).count();
    let words: Vec<_> = match &parts[sections.min(parts.len() - 1)..] {
        [of @ .., "uniform" | "integer", end @ ("0" | "1")] => {
            let end = if *end == "0" { "lowest" } else { "highest" };
            [end].into_iter().chain(of.iter().copied()).collect()
        }
        [of @ .., "exponential" | "lognormal", "mean"] => {
            ["mean"].into_iter().chain(of.iter().copied()).collect()
        }
        parts => parts.to_vec(),
    };
    let show = |part: &str| {
        part.parse::<u32>().map_or_else(|_| word(part), |item| (u64::from(item) + 1).to_string())
    };
    words.into_iter().map(show).collect::<Vec<_>>().join(" ")
}

/// `node:Berlin` as "node Berlin".
pub(super) fn site_name(site: &str) -> String {
    site.replacen(':', " ", 1)
}

fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect()
}

/// The name of a key, as the heading of a column.
pub(super) fn heading(key: &str) -> String {
    capitalised(&phrase(key))
}

/// The name of a key with its unit, as the label of an axis.
pub(super) fn axis_label(key: &str) -> String {
    let unit = match key {
        "workload.arrival_rate" => " (requests per unit of time)",
        "policy.budget" => " (steps)",
        _ => "",
    };
    heading(key) + unit
}

/// A swept value without the punctuation of YAML's mappings.
pub(super) fn value(label: &str) -> String {
    if label.starts_with('{') {
        label.replace(['{', '}'], "").replace(": ", " ")
    } else {
        label.into()
    }
}

/// Keys with their values, as the heading of a plot.
pub(super) fn settings<'a>(values: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    let each = values.map(|(key, label)| format!("{}: {}", heading(key), value(label)));
    each.collect::<Vec<_>>().join("; ")
}

/// The values of the swept keys at a point; empty without a sweep.
pub(super) fn point(plan: &Plan, point: usize) -> String {
    settings(plan.values(point))
}

#[cfg(test)]
mod tests {
    #[test]
    fn keys_are_named_in_words() {
        for (key, name) in [
            ("workload.holding_time.exponential.mean", "Mean holding time"),
            ("workload.min_resource.uniform.1", "Highest resource demanded"),
            ("workload.classes.0.weight", "Class 1 weight"),
            ("network.generate.grid.rows", "Grid rows"),
            ("network.scale.bandwidth", "Bandwidth scale factor"),
            ("network.capacities.node:St. Gallen", "Capacity of node St. Gallen"),
            ("network.capacities.link:a-b#0.bandwidth", "Bandwidth of link a-b#0"),
            ("policy.learning_rate", "Learning rate"),
            ("workload", "Workload"),
        ] {
            assert_eq!(super::heading(key), name);
        }
    }
}
