//! What to tell someone whose trace lacks a column, or has one that is ignored.

use super::columns::{Column, Mapping, Present};
use crate::input::fault::nearest;
use crate::workload::trace_defaults::{Part, Rules};

const MOST_LISTED: usize = 40;
/// Words that people write for a column.
const SYNONYMS: [(&str, &[&str]); 10] = [
    ("arrival", &["start", "starttime", "submit", "created", "creation", "begin", "timestamp"]),
    ("holding", &["duration", "lifetime", "runtime", "stay"]),
    ("departure", &["end", "endtime", "finish", "deleted", "deletion", "stop"]),
    ("source", &["src", "from", "ingress", "origin"]),
    ("target", &["dst", "dest", "destination", "to", "egress"]),
    ("max_cost", &["budget", "bound", "deadline", "latency", "delay"]),
    ("min_resource", &["resource", "demand", "cpu", "cpus", "core", "cores"]),
    ("class", &["cls", "category", "tier"]),
    ("bandwidth", &["bw", "bitrate", "throughput", "bps", "kbps", "mbps", "gbps"]),
    ("chain", &["sfc", "vnf", "vnfs", "functions"]),
];

/// Whether a heading holds `name`, a misspelling or the start of it, or a word for the same thing.
pub(super) fn resembles(heading: &str, name: &str) -> bool {
    let heading = heading.to_lowercase();
    let misspelt =
        |text: &str| text.len() < 20 && strsim::osa_distance(text, name) <= name.len() / 4;
    let is_synonym =
        |word: &str| SYNONYMS.iter().any(|(of, words)| *of == name && words.contains(&word));
    heading.contains(name)
        || (heading.len() > 2 && name.contains(&heading))
        || misspelt(&heading)
        || heading
            .split(|c: char| !c.is_alphabetic())
            .any(|word| misspelt(word) || is_synonym(word))
}

/// The columns that the scenario names or a request needs, and that nothing supplies.
pub(super) fn missing(present: Present, mapping: &Mapping, rules: &Rules) -> Vec<Column> {
    let lacks = |part| !present.gives(part) && !rules.cover(part);
    let is_needed = |column| match column {
        _ if mapping.names(column) => true,
        Column::Arrival => true,
        Column::Holding => lacks(Part::Holding) && !mapping.names(Column::Departure),
        // Source and target are drawn together or not at all.
        Column::Source | Column::Target => {
            present.gives(Part::Endpoints) || !rules.cover(Part::Endpoints)
        }
        Column::MaxCost => lacks(Part::Bound),
        Column::MinResource => lacks(Part::Demand) && !mapping.names(Column::Chain),
        _ => false,
    };
    Column::ALL.into_iter().filter(|&column| !present.has(column) && is_needed(column)).collect()
}

fn shown(cell: &str) -> String {
    cell.chars().take(40).collect()
}

/// A heading as YAML needs it between braces.
fn quoted(heading: &str) -> String {
    let is_plain = heading.chars().all(|c| c.is_alphanumeric() || c == '_') && heading != "null";
    if is_plain { heading.into() } else { format!("{heading:?}") }
}

/// Lists the `cells` of the header, or of a first row that is none, and the block that maps them.
/// `unused` are those that no column has taken.
pub(super) fn refusal(
    missing: &[Column],
    cells: &[String],
    unused: &[&str],
    is_header: bool,
    mapping: &Mapping,
) -> String {
    let mut unused = if is_header { unused.to_vec() } else { Vec::new() };
    let mut guess = |column: Column| {
        let like = unused.iter().copied().find(|cell| resembles(cell, column.name()));
        let found = nearest(mapping.heading(column), unused.iter().copied()).or(like)?;
        unused.retain(|cell| *cell != found);
        Some((column, found))
    };
    let guesses: Vec<_> = (missing.iter())
        .map(|&column| match column {
            Column::Holding => guess(column).or_else(|| guess(Column::Departure)),
            _ => guess(column),
        })
        .collect();
    let blank = if is_header { "HEADING" } else { "NUMBER" };
    let entry = |(column, guess): (&Column, &Option<(Column, &str)>)| match guess {
        Some((column, heading)) => format!("{}: {}", column.name(), quoted(heading)),
        None => format!("{}: {blank}", column.name()),
    };
    let block: Vec<_> = missing.iter().zip(&guesses).map(entry).collect();

    let describe = |(at, cell): (usize, &String)| match is_header {
        true => format!("`{}`", shown(cell)),
        false => format!("{} `{}`", at + 1, shown(cell)),
    };
    let mut list: Vec<_> = cells.iter().enumerate().take(MOST_LISTED).map(describe).collect();
    if cells.len() > list.len() {
        list.push(format!("and {} more", cells.len() - list.len()));
    }
    let hint = match guesses.first() {
        Some(Some((column, heading))) if missing == [*column] && !mapping.names(*column) => {
            format!("; rename `{}` if that is it", shown(heading))
        }
        _ => String::new(),
    };
    let names: Vec<_> =
        missing.iter().map(|&column| format!("`{}`", mapping.heading(column))).collect();
    let lack = match &names[..] {
        [name] => format!("the column {name} is missing"),
        names => format!("the columns {} are missing", names.join(", ")),
    };
    let found = if is_header { "The header has" } else { "The first row holds values:" };
    let mut message = format!(
        "{lack}{hint}. {found} {}.\nSay which is which in `workload.trace`, beside `file`:\n  columns: {{{}}}",
        list.join(", "),
        block.join(", ")
    );
    if missing.contains(&Column::Holding) && !block.iter().any(|e| e.starts_with("departure")) {
        message += "\nFor an end time, write `departure` in place of `holding`.";
    }
    let unnamed = missing.iter().filter(|&&column| !mapping.names(column));
    let mut keys: Vec<_> = unnamed.filter_map(|column| column.part()).map(Part::keys).collect();
    if missing.contains(&Column::Source) != missing.contains(&Column::Target) {
        keys.retain(|keys| *keys != Part::Endpoints.keys());
    }
    keys.dedup();
    if !keys.is_empty() {
        message += &format!("\nKeys of `workload` draw what the file lacks: {}.", keys.join("; "));
    }
    message
}
