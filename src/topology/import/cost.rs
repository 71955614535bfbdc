//! The cost of each imported link.

use super::context::{Context, counted};
use super::cost_attributes::{self, Variant};
use super::graph::Graph;
use super::parameters::{Coordinates, CostRule, Source};
use super::places::Places;
use crate::input::fault::{Checked, Fault};
use crate::model::{Cost, Quantity, to_float};
use crate::topology::key::Key;

/// The speed of light in fibre.
const KM_PER_MILLISECOND: f64 = 200.0;
const COST_ATTRIBUTES: [&str; 2] = ["cost", "weight"];
const DELAY_ATTRIBUTES: [&str; 3] = ["delay", "latency", "LinkDelay"];
const LENGTH_ATTRIBUTES: [&str; 3] = ["length", "distance", "dist"];

fn on_every_link(graph: &Graph, name: &str) -> bool {
    !graph.links.is_empty() && graph.links.iter().all(|link| link.attributes.number(name).is_some())
}

/// The attributes that a rule takes as they are, best first.
fn candidates(rule: &CostRule) -> Vec<&'static str> {
    match rule {
        CostRule::Auto => [&COST_ATTRIBUTES[..], &DELAY_ATTRIBUTES].concat(),
        CostRule::Delay => DELAY_ATTRIBUTES.to_vec(),
        CostRule::Length | CostRule::From(_) => Vec::new(),
    }
}

/// The attribute with one of the usual names that the rule takes, if there is one.
fn usual(graph: &Graph, rule: &CostRule, places: &Places) -> Option<&'static str> {
    // TopoHub computes `dist` as if pixels were degrees.
    let is_false =
        |name: &str| name == "dist" && places.kind == Some(Coordinates::Plane) && !graph.drawn;
    let mut names = candidates(rule).into_iter().chain(LENGTH_ATTRIBUTES);
    names.find(|name| !is_false(name) && on_every_link(graph, name))
}

pub(super) fn rests_on_positions(graph: &Graph, rule: &CostRule, places: &Places) -> bool {
    !matches!(rule, CostRule::From(_)) && usual(graph, rule, places).is_none()
}

/// Costs from an attribute, with a note on their origin. `cost: delay` turns a length into a delay.
fn from_attribute(
    graph: &Graph,
    Variant { name, unit }: Variant<'_>,
    length_as_delay: bool,
    context: &mut Context<'_>,
) -> Checked<(String, Vec<Cost>)> {
    let scale = unit.map(|(_, size)| size).filter(|&size| size != 1.0);
    let source = Source::Attribute { name: name.into(), scale, default: None };
    let costs = from_source(graph, &source, context)?;
    if length_as_delay {
        let delay = |length: Cost| Cost::nearest(to_float(length.0) / KM_PER_MILLISECOND);
        let how = format!("delay in ms, from `{name}` in km at {KM_PER_MILLISECOND} km/ms");
        return Ok((how, costs.into_iter().map(delay).collect()));
    }
    let unit = unit.map(|(kind, _)| kind.unit()).or_else(|| cost_attributes::unit(graph, name));
    let unit = unit.map(|unit| format!(", in {unit}")).unwrap_or_default();
    Ok((format!("the link attribute `{name}`{unit}"), costs))
}

pub(super) fn costs(
    graph: &Graph,
    rule: &CostRule,
    places: &Places,
    context: &mut Context<'_>,
) -> Checked<Vec<Cost>> {
    if let CostRule::From(source) = rule {
        return from_source(graph, source, context);
    }
    let (candidates, usual) = (candidates(rule), usual(graph, rule, places));
    let is_partial = |name: &&&str| {
        graph.links.iter().any(|link| link.attributes.get(name).is_some())
            && !on_every_link(graph, name)
    };
    if usual.is_none_or(|name| !candidates.contains(&name))
        && let Some(name) = candidates.iter().chain(&LENGTH_ATTRIBUTES).find(is_partial)
    {
        context.notes.push(format!("cost: passed over `{name}`, which some links lack; `cost: {{attribute: {name}, default: …}}` uses it"));
    }
    let flat = places.kind == Some(Coordinates::Plane);
    let measurable = graph.links.iter().any(|link| places.distance(link.ends).is_some());
    let wants_delay = matches!(rule, CostRule::Delay);
    let variant_of =
        |names: &[&str]| usual.is_none().then(|| cost_attributes::variant(graph, names))?;
    let variant = (variant_of(&candidates).map(|variant| (variant, false)))
        .or_else(|| Some((variant_of(&LENGTH_ATTRIBUTES)?, wants_delay)));
    // Positions take precedence over a name like `link_delay`, unless they come from a drawing.
    let is_placed = measurable && !graph.drawn;
    if let Some((Variant { name, .. }, _)) =
        variant.as_ref().filter(|v| is_placed && v.0.name != "dist")
    {
        context
            .notes
            .push(format!("cost: passed over `{name}` for the positions; `cost: {name}` uses it"));
    }
    let (how, costs) = match (usual, variant.filter(|_| !is_placed)) {
        (Some(name), _) => {
            let as_delay = wants_delay && !candidates.contains(&name);
            from_attribute(graph, Variant { name, unit: None }, as_delay, context)?
        }
        (None, Some((variant, as_delay))) => from_attribute(graph, variant, as_delay, context)?,
        _ if !measurable && matches!(rule, CostRule::Auto) => {
            let how = format!(
                "1 for every link, since the file has no lengths, and no link has two placed ends; {}",
                cost_attributes::choices(graph)
            );
            (how, vec![Cost(Cost::UNIT); graph.links.len()])
        }
        _ if !measurable && !graph.links.is_empty() => {
            return Err(Fault::new(format!(
                "the file has neither lengths nor coordinates; name an attribute, or write `cost: 1`; {}",
                cost_attributes::choices(graph)
            )));
        }
        _ if wants_delay && flat => {
            return Err(Fault::new(
                "the coordinates are pixels or otherwise flat, so they give no delay; write `cost: length`, \
                 or `coordinates: geographic` if they are degrees",
            ));
        }
        _ => measured(graph, places, !matches!(rule, CostRule::Length) && !flat),
    };
    let free = costs.iter().filter(|&&cost| cost == Cost::ZERO).count();
    let free =
        if free > 0 { format!("; it is 0 on {}", counted(free, "link")) } else { String::new() };
    context.notes.push(format!("cost: {how}{free}"));
    if usual.is_none()
        && !is_placed
        && costs.iter().any(|cost| cost.0 != Cost::UNIT)
        && matches!(rule, CostRule::Auto)
    {
        context.corrected(
            "cost: earlier releases gave every link of this file a cost of 1; `cost: 1` keeps that"
                .into(),
        );
    }
    Ok(costs)
}

fn from_source(
    graph: &Graph,
    source: &Source<Cost>,
    context: &mut Context<'_>,
) -> Checked<Vec<Cost>> {
    let links: Vec<_> = graph.links.iter().map(|link| &link.attributes).collect();
    let values = source.values(&Key::new("cost"), &links, "link", context);
    // The caller names the key.
    let values = values.map_err(|fault| Fault { path: fault.path[1..].to_vec(), ..fault })?;
    Ok(values.into_iter().map(Option::unwrap_or_default).collect())
}

/// Costs from the nodes' positions. A link to a node without one costs the median of the others.
fn measured(graph: &Graph, places: &Places, as_delay: bool) -> (String, Vec<Cost>) {
    let unit = to_float(Cost::UNIT) / if as_delay { KM_PER_MILLISECOND } else { 1.0 };
    let costs: Vec<_> = graph
        .links
        .iter()
        .map(|link| places.distance(link.ends).map(|d| Cost::nearest(d * unit)))
        .collect();
    let mut known: Vec<_> =
        costs.iter().flatten().copied().filter(|&cost| cost > Cost::ZERO).collect();
    known.sort_unstable();
    let median = known.get(known.len() / 2).copied().unwrap_or(Cost(Cost::UNIT));

    let mut how = match (places.kind, as_delay) {
        _ if graph.drawn => "straight-line length in the drawing's pixels".into(),
        (Some(Coordinates::Plane), _) => "straight-line length in the file's own unit".into(),
        (_, true) => format!("great-circle delay in ms, at {KM_PER_MILLISECOND} km/ms"),
        (_, false) => String::from("great-circle length in km"),
    };
    if places.guessed {
        let kind = if places.kind == Some(Coordinates::Plane) { "flat" } else { "degrees" };
        how += &format!(" (guessed that positions are {kind}; `coordinates` overrides that)");
    }
    let unplaced = costs.iter().filter(|cost| cost.is_none()).count();
    if unplaced > 0 {
        how += &format!(
            "; it is the median, {median}, on {} at nodes without coordinates",
            counted(unplaced, "link")
        );
        if known.is_empty() {
            how += &format!("; {}", cost_attributes::choices(graph));
        }
    }
    (how, costs.into_iter().map(|cost| cost.unwrap_or(median)).collect())
}
