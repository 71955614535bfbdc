//! Where an imported quantity comes from: an attribute of the file, or a distribution.

use super::context::{Context, counted};
use super::domains::Domains;
use super::graph::{Attributes, Flaw, require_attribute};
use super::parameters::Source;
use super::units;
use crate::input::fault::{Checked, Fault};
use crate::input::number;
use crate::model::{Quantity, Resource, to_float};
use crate::topology::key::Key;

impl<Q: Quantity> Source<Q> {
    /// Each item's value, if it has one.
    pub(super) fn values(
        &self,
        key: &Key,
        items: &[&Attributes],
        noun: &str,
        context: &mut Context<'_>,
    ) -> Checked<Vec<Option<Q>>> {
        let (name, scale, default) = match self {
            Self::Attribute { name, scale, default } => (name, scale, default),
            _ => return Ok(self.draws(key, items.len(), context)),
        };
        require_attribute(name, items, noun).map_err(|fault| key.locate(fault))?;
        note_unit(key, name, *scale, items, noun, context).map_err(|fault| key.locate(fault))?;
        let is_bandwidth = key.name == "bandwidth";
        let value = |item: &&Attributes| {
            let value = match item.number(name) {
                None => Ok(*default),
                Some(text) if is_bandwidth && units::is_infinite(text) => Ok(None),
                Some(text) => read(text, *scale).map(Some),
            };
            value.map_err(|message| {
                context.fault(Flaw { offset: item.offset, message: format!("{name}: {message}") })
            })
        };
        let values: Vec<_> =
            items.iter().map(value).collect::<Checked<_>>().map_err(|fault| key.locate(fault))?;

        let is_implied =
            |item: &&&Attributes| item.get(name) == Some("0") && item.legacy_value(name).is_none();
        let implied = items.iter().filter(is_implied).count();
        if implied > 0 && default.map_or(is_bandwidth, |default| default.raw() > 0) {
            context.corrected(format!(
                "{key}: `{name}` is 0 on {} where nothing is installed; earlier releases took it as missing",
                counted(implied, noun)
            ));
        }
        let missing =
            items.iter().filter(|item| default.is_none() && item.number(name).is_none()).count();
        if missing > 0 {
            let remedy = format!("write `{}: {{attribute: {name}, default: …}}`", key);
            let gap = format!("`{name}` is missing on {}", counted(missing, noun));
            let effect = match (key.name, &key.under) {
                ("cost", _) => return Err(key.locate(format!("{gap}; {remedy}"))),
                ("bandwidth", _) => "no limit",
                (_, Some(_)) => "none of this resource",
                (_, None) => "no pool",
            };
            context
                .notes
                .push(format!("{}: {gap}, where there is {effect}; to change that, {remedy}", key));
        }
        Ok(values)
    }

    fn draws(&self, key: &Key, count: usize, context: &Context<'_>) -> Vec<Option<Q>> {
        let Self::Drawn(distribution) = self else { return vec![None; count] };
        let mut stream = key.stream(context.seed);
        (0..count).map(|_| Some(distribution.draw(&mut stream))).collect()
    }
}

impl Source<Resource> {
    /// An attribute is summed over each domain's nodes.
    pub(super) fn per_domain(
        &self,
        key: &Key,
        nodes: &[&Attributes],
        domains: &Domains,
        context: &mut Context<'_>,
    ) -> Checked<Vec<Resource>> {
        let mut pools: Vec<_> = self
            .draws(key, domains.names.len(), context)
            .into_iter()
            .map(Option::unwrap_or_default)
            .collect();
        if matches!(self, Self::Attribute { .. }) {
            for (value, &domain) in
                self.values(key, nodes, "node", context)?.into_iter().zip(&domains.of_node)
            {
                pools[domain as usize] += value.unwrap_or_default();
            }
        }
        if pools.iter().any(|pool| pool.0 > Resource::MAX) {
            return Err(key.locate(Fault::new("a domain's sum is too large; add a `scale`")));
        }
        Ok(pools)
    }
}

/// Says which unit the values are converted to, if any is written with one.
fn note_unit(
    key: &Key,
    name: &str,
    scale: Option<f64>,
    items: &[&Attributes],
    noun: &str,
    context: &mut Context<'_>,
) -> Checked<()> {
    let (mut first, mut bare) = (None, 0);
    for item in items {
        let Some(text) = item.number(name).filter(|text| !units::is_infinite(text)) else {
            continue;
        };
        let Some((_, kind, _)) = units::split(text) else {
            bare += 1;
            continue;
        };
        let (first_kind, first_text) = *first.get_or_insert((kind, text));
        if kind != first_kind {
            let message = format!(
                "{name}: `{text}` and `{first_text}` measure different things; give all the same kind of unit"
            );
            return Err(context.fault(Flaw { offset: item.offset, message }));
        }
    }
    let Some((kind, _)) = first else { return Ok(()) };
    let mut note = format!("{key}: read `{name}` in {}", kind.unit());
    if let Some(scale) = scale {
        note += &format!(", and then scaled it by {scale}");
    }
    if bare > 0 {
        note +=
            &format!("; it has no unit on {}, and is taken to be in the same", counted(bare, noun));
    }
    context.notes.push(note);
    Ok(())
}

fn read<Q: Quantity>(text: &str, scale: Option<f64>) -> Result<Q, String> {
    if units::is_infinite(text) {
        return Err(format!("only a bandwidth can be `{text}`; write a large number instead"));
    }
    let (number, size) = units::split(text).map_or((text, 1.0), |(number, _, size)| (number, size));
    if scale.is_none() && size == 1.0 {
        Q::read(number)
    } else {
        scaled(number, size * scale.unwrap_or(1.0))
    }
}

/// `text` × `scale`, held to the same range as a number that is written out.
fn scaled<Q: Quantity>(text: &str, scale: f64) -> Result<Q, String> {
    let value = number::non_negative(text)? * scale;
    let steps = value * to_float(Q::UNIT);
    if (0.5..=to_float(Q::MAX)).contains(&steps) {
        Ok(Q::nearest(steps))
    } else {
        Q::read(&format!("{value:e}"))
    }
}
