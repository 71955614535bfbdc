//! What every topology reader produces: the file's contents, with nothing yet decided.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::parameters::Coordinates;
use super::units;
use crate::input::fault::{Checked, Fault, unknown};
use crate::input::number;
use crate::limits;

/// An error at a byte offset of the file.
#[derive(Debug)]
pub(super) struct Flaw {
    pub(super) offset: usize,
    pub(super) message: String,
}

pub(super) type Read<T> = Result<T, Flaw>;

pub(super) fn flaw<T>(offset: usize, message: impl Into<String>) -> Read<T> {
    Err(Flaw { offset, message: message.into() })
}

type Entries = Vec<(Rc<str>, Box<str>)>;

/// The attributes of a node or a link.
#[derive(Debug, Clone, Default)]
pub(super) struct Attributes {
    /// Where the item starts in the file.
    pub(super) offset: usize,
    own: Entries,
    /// The legacy values: what earlier releases read, where that differs. A value is empty if they
    /// did not find the attribute.
    former: Entries,
    /// What the file declares for every item of this kind.
    pub(super) defaults: Option<Rc<Self>>,
}

impl Attributes {
    pub(super) fn at(offset: usize) -> Self {
        Self { offset, ..Self::default() }
    }

    /// The attribute with exactly this name, or else with this name in upper or lower case.
    pub(super) fn get(&self, name: &str) -> Option<&str> {
        let exact = self.own.iter().find(|entry| &*entry.0 == name);
        let found =
            exact.or_else(|| self.own.iter().find(|entry| entry.0.eq_ignore_ascii_case(name)));
        found.map(|entry| &*entry.1).or_else(|| self.defaults.as_ref()?.get(name))
    }

    /// Like `get`, where a number is wanted. Data frames and NetworkX write NaN for a missing
    /// value.
    pub(super) fn number(&self, name: &str) -> Option<&str> {
        self.get(name).filter(|text| !units::is_nan(text))
    }

    /// What earlier releases read as this attribute.
    pub(super) fn legacy_value(&self, name: &str) -> Option<&str> {
        match self.former.iter().find(|entry| entry.0.eq_ignore_ascii_case(name)) {
            Some((_, text)) => Some(&**text).filter(|text| !text.is_empty()),
            None => self.get(name),
        }
    }

    pub(super) fn was(&mut self, name: &str, text: &str) {
        self.former.push((name.into(), text.trim().into()));
    }

    /// Every name with its value, the file's defaults included.
    pub(super) fn entries(&self) -> impl Iterator<Item = (&str, &str)> {
        let defaults = self.defaults.iter().flat_map(|defaults| &defaults.own);
        self.own.iter().chain(defaults).map(|(name, value)| (&**name, &**value))
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.own.iter().map(|entry| &*entry.0)
    }
}

/// A fault unless some item has the attribute.
pub(super) fn require_attribute(name: &str, items: &[&Attributes], noun: &str) -> Checked<()> {
    if items.is_empty() || items.iter().any(|item| item.get(name).is_some()) {
        return Ok(());
    }
    let known: BTreeSet<_> = items.iter().flat_map(|item| item.names()).collect();
    Err(Fault::new(unknown(&format!("{noun} attribute"), name, known)))
}

#[derive(Debug)]
pub(super) struct Node {
    pub(super) id: String,
    pub(super) attributes: Attributes,
}

#[derive(Debug)]
pub(super) struct Link {
    pub(super) ends: [u32; 2],
    pub(super) directed: bool,
    pub(super) attributes: Attributes,
}

#[derive(Debug, Default)]
pub(super) struct Graph {
    pub(super) format: &'static str,
    pub(super) nodes: Vec<Node>,
    pub(super) links: Vec<Link>,
    pub(super) demands: Vec<([u32; 2], f64)>,
    /// What the file itself says its positions are.
    pub(super) coordinates: Option<Coordinates>,
    /// Whether the positions are those of yEd's shapes in GraphML.
    pub(super) drawn: bool,
    /// The frames that a drawing has around its nodes. Earlier releases took them for nodes.
    pub(super) groups: Vec<Node>,
    /// What the reader chose or passed over.
    pub(super) notes: Vec<String>,
    /// Notes on what earlier releases read differently.
    pub(super) corrections: Vec<String>,
}

impl Graph {
    /// By node: its neighbours, with directions ignored.
    pub(super) fn neighbours(&self) -> Vec<Vec<u32>> {
        let mut neighbours = vec![Vec::new(); self.nodes.len()];
        for &Link { ends: [a, b], .. } in &self.links {
            neighbours[a as usize].push(b);
            neighbours[b as usize].push(a);
        }
        neighbours
    }

    /// The nodes of each connected part.
    pub(super) fn components(&self) -> Vec<Vec<u32>> {
        let (neighbours, mut seen) = (self.neighbours(), vec![false; self.nodes.len()]);
        let mut visit = |node: &u32| !std::mem::replace(&mut seen[*node as usize], true);
        let mut parts = Vec::new();
        for root in 0..self.nodes.len() as u32 {
            let (mut part, mut done) = (Vec::from_iter(Some(root).filter(&mut visit)), 0);
            while let Some(&node) = part.get(done) {
                part.extend(neighbours[node as usize].iter().copied().filter(&mut visit));
                done += 1;
            }
            parts.extend((done > 0).then_some(part));
        }
        parts
    }
}

/// Collects a graph in any order, since a link may come before its nodes.
#[derive(Default)]
pub(super) struct Builder {
    pub(super) graph: Graph,
    keys: FxHashSet<Rc<str>>,
    items: usize,
    /// Every id mentioned, numbered in order of first mention.
    ids: FxHashMap<String, u32>,
    /// By that number: where it was first mentioned, and its node once it is declared.
    mentions: Vec<(usize, Option<u32>)>,
}

fn within(count: usize, limit: usize, what: &str, offset: usize) -> Read<()> {
    if count < limit {
        Ok(())
    } else {
        flaw(
            offset,
            format!("there are more than the limit of {limit} {what}; use a smaller network"),
        )
    }
}

impl Builder {
    /// Adds an attribute. An empty one counts as missing.
    pub(super) fn set(&mut self, attributes: &mut Attributes, name: &str, value: &str) -> Read<()> {
        within(self.items, limits::ITEMS, "attributes", attributes.offset)?;
        self.items += 1;
        let key = self.keys.get(name).cloned().unwrap_or_else(|| {
            let key = Rc::<str>::from(name);
            self.keys.insert(key.clone());
            key
        });
        attributes.own.extend(
            Some(value.trim()).filter(|value| !value.is_empty()).map(|value| (key, value.into())),
        );
        Ok(())
    }

    /// Adds an attribute that earlier releases did not find.
    pub(super) fn set_without_legacy(
        &mut self,
        attributes: &mut Attributes,
        name: &str,
        value: &str,
    ) -> Read<()> {
        attributes.was(name, "");
        self.set(attributes, name, value)
    }

    pub(super) fn has_node(&self, id: &str) -> bool {
        self.ids.get(id).is_some_and(|&number| self.mentions[number as usize].1.is_some())
    }

    /// Lets an id that no node has stand for the node whose id is the same integer, as `1` for `01`.
    pub(super) fn match_integer_ids(&mut self) {
        let nodes = self.graph.nodes.iter().zip(0..);
        let by_value: FxHashMap<i128, u32> =
            nodes.filter_map(|(node, number)| Some((node.id.parse().ok()?, number))).collect();
        for (id, &number) in &self.ids {
            let node = &mut self.mentions[number as usize].1;
            *node = node.or_else(|| by_value.get(&id.parse().ok()?).copied());
        }
    }

    fn mention(&mut self, id: &str, offset: usize) -> Read<u32> {
        if let Some(&number) = self.ids.get(id.trim()) {
            return Ok(number);
        }
        within(self.mentions.len(), limits::NODES, "nodes", offset)?;
        self.ids.insert(id.trim().into(), self.mentions.len() as u32);
        self.mentions.push((offset, None));
        Ok(self.mentions.len() as u32 - 1)
    }

    pub(super) fn node(&mut self, id: Option<&str>, attributes: Attributes) -> Read<()> {
        let Some(id) = id else {
            return flaw(attributes.offset, "this node has no id; give it one");
        };
        let number = self.mention(id, attributes.offset)? as usize;
        if self.mentions[number].1.replace(self.graph.nodes.len() as u32).is_some() {
            return flaw(
                attributes.offset,
                format!("another node has the id `{id}` too; make it unique"),
            );
        }
        self.graph.nodes.push(Node { id: id.trim().into(), attributes });
        Ok(())
    }

    fn ends(&mut self, ends: [Option<&str>; 2], offset: usize) -> Read<[u32; 2]> {
        let [Some(source), Some(target)] = ends else {
            return flaw(offset, "this lacks a source or a target; give it both");
        };
        Ok([self.mention(source, offset)?, self.mention(target, offset)?])
    }

    pub(super) fn link(
        &mut self,
        ends: [Option<&str>; 2],
        directed: bool,
        attributes: Attributes,
    ) -> Read<()> {
        within(self.graph.links.len(), limits::LINKS, "links", attributes.offset)?;
        let ends = self.ends(ends, attributes.offset)?;
        self.graph.links.push(Link { ends, directed, attributes });
        Ok(())
    }

    pub(super) fn demand(
        &mut self,
        ends: [Option<&str>; 2],
        value: &str,
        offset: usize,
    ) -> Read<()> {
        within(self.graph.demands.len(), limits::LINKS, "demands", offset)?;
        let value = number::non_negative(value.trim())
            .or_else(|message| flaw(offset, format!("demand: {message}")))?;
        let ends = self.ends(ends, offset)?;
        self.graph.demands.push((ends, value));
        Ok(())
    }

    pub(super) fn finish(mut self, format: &'static str) -> Read<Graph> {
        let undeclared =
            self.ids.iter().filter(|(_, number)| self.mentions[**number as usize].1.is_none());
        if let Some((id, &number)) = undeclared.min_by_key(|(_, number)| **number) {
            return flaw(
                self.mentions[number as usize].0,
                format!("no node has the id `{id}`; declare it, or correct the id"),
            );
        }
        if self.graph.nodes.is_empty() {
            return flaw(
                0,
                format!(
                    "there is no node in this file, read as {format}; check that it holds a topology"
                ),
            );
        }
        let links = self.graph.links.iter_mut().map(|link| &mut link.ends);
        for end in links.chain(self.graph.demands.iter_mut().map(|demand| &mut demand.0)).flatten()
        {
            *end = self.mentions[*end as usize].1.unwrap_or_default();
        }
        // The keys of a JSON matrix have no order, but random endpoints depend on the demands'
        // order.
        self.graph.demands.sort_by_key(|demand| demand.0);
        Ok(Graph { format, ..self.graph })
    }
}
