//! What the names and values of link attributes tell about their use as costs.

use std::collections::BTreeMap;

use super::graph::Graph;
use super::units::{self, Kind};

/// Numeric attributes that identify a link rather than measure it.
const IDENTIFIERS: [&str; 11] =
    ["id", "key", "index", "source", "target", "src", "dst", "dest", "destination", "from", "to"];
const MOST_LISTED: usize = 12;

/// The link attributes that hold only numbers, in order of name.
fn numeric(graph: &Graph) -> impl Iterator<Item = &str> {
    let mut is_numeric = BTreeMap::new();
    for (name, value) in graph.links.iter().flat_map(|link| link.attributes.entries()) {
        *is_numeric.entry(name).or_insert(true) &= units::magnitude(value).is_some();
    }
    let is_identifier = |name: &str| IDENTIFIERS.iter().any(|id| name.eq_ignore_ascii_case(id));
    is_numeric
        .into_iter()
        .filter(move |&(name, all)| all && !is_identifier(name))
        .map(|(name, _)| name)
}

/// The attributes that `cost` could name, as the end of a sentence.
pub(super) fn choices(graph: &Graph) -> String {
    let names: Vec<_> = numeric(graph).take(MOST_LISTED + 1).collect();
    if names.is_empty() {
        return "the links have no numeric attribute".into();
    }
    let listed: Vec<_> = names.iter().take(MOST_LISTED).map(|name| format!("`{name}`")).collect();
    let more = if names.len() > MOST_LISTED { ", …" } else { "" };
    format!("`cost` can name one of the links' numeric attributes: {}{more}", listed.join(", "))
}

/// The words of `link_delay`, `linkDelay` or `Delay (ms)`, in lower case.
fn words(name: &str) -> Vec<String> {
    let (mut spaced, mut after_lower) = (String::new(), false);
    for c in name.chars() {
        spaced.extend((after_lower && c.is_uppercase()).then_some(' '));
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
        after_lower = c.is_lowercase();
    }
    spaced.to_lowercase().split_whitespace().map(String::from).collect()
}

/// An attribute whose name is a usual one with more words, such as `link_delay` or `length_km`.
pub(super) struct Variant<'a> {
    pub(super) name: &'a str,
    /// The unit in the name, unless the values have their own.
    pub(super) unit: Option<(Kind, f64)>,
}

/// An attribute that is a usable number on every link, and a variant of one of the `usual` names.
/// Earlier names take precedence.
pub(super) fn variant<'a>(graph: &'a Graph, usual: &[&str]) -> Option<Variant<'a>> {
    const IGNORED_WORDS: [&str; 5] = ["link", "edge", "prop", "propagation", "in"];
    let values = |name: &'a str| graph.links.iter().map(move |link| link.attributes.number(name));
    let is_usable = |text: Option<&str>| {
        text.and_then(units::magnitude).is_some_and(|value| value.is_finite() && value >= 0.0)
    };
    let ranked = numeric(graph).filter_map(|name| {
        let mut words = words(name);
        words.retain(|word| !IGNORED_WORDS.contains(&word.as_str()));
        let (word, unit) = match &words[..] {
            [word] => (word, None),
            [word, unit] => (word, Some(units::unit(unit).filter(|unit| unit.0 != Kind::Rate)?)),
            _ => return None,
        };
        let rank = usual.iter().position(|usual| usual == word)?;
        let unit = unit.filter(|_| values(name).flatten().all(|text| units::split(text).is_none()));
        values(name).all(is_usable).then_some((rank, Variant { name, unit }))
    });
    ranked.min_by_key(|(rank, _)| *rank).map(|(_, variant)| variant)
}

/// The unit of an attribute's values once they are read, if they or an attribute beside them show it.
pub(super) fn unit<'a>(graph: &'a Graph, name: &str) -> Option<&'a str> {
    let links = || graph.links.iter().map(|link| &link.attributes);
    let beside = |ending: &str| {
        let name = format!("{name}{ending}");
        let unit = links().next()?.get(&name)?;
        links().all(|link| link.get(&name) == Some(unit)).then_some(unit)
    };
    links()
        .find_map(|link| Some(units::split(link.get(name)?)?.1.unit()))
        .or_else(|| ["_unit", "_units", "Unit", "Units"].into_iter().find_map(beside))
}
