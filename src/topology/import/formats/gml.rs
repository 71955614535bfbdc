//! GML, as the Topology Zoo, NetworkX and yEd write it.

use super::entities::{self, unescape};
use super::tokens::Tokens;
use crate::limits;
use crate::topology::import::graph::{Attributes, Builder, Graph, Read, flaw};
use crate::topology::import::groups;

struct Parser<'a> {
    tokens: Tokens<'a>,
    builder: Builder,
}

/// A key with its text, or with none if it opens a block.
type Entry<'a> = (&'a str, Option<&'a str>);

pub(super) fn read(text: &str) -> Read<Graph> {
    let mut parser = Parser { tokens: Tokens::new(text, ['[', ']']), builder: Builder::default() };
    let mut graphs = 0;
    while let Some(key) = parser.tokens.next() {
        let offset = parser.tokens.offset(key);
        match parser.value(key)? {
            None if key == "node" || key == "edge" => {
                return flaw(
                    offset,
                    format!("this {key} stands outside the graph; look for an extra `]` above it"),
                );
            }
            None if key != "graph" => parser.skip(offset, 1)?,
            None if graphs > 0 => {
                return flaw(offset, "this is a second graph; keep one to a file");
            }
            None => {
                graphs += 1;
                parser.graph(offset)?;
            }
            Some(_) => {}
        }
    }
    parser.builder.match_integer_ids();
    let mut graph = parser.builder.finish("GML")?;
    groups::set_aside(&mut graph, |_, node| node.attributes.get("isGroup").is_some_and(is_one));
    Ok(graph)
}

fn is_one(flag: &str) -> bool {
    flag.parse() == Ok(1)
}

impl<'a> Parser<'a> {
    /// The next entry of the block that opened at `offset`, or none at its end.
    fn entry(&mut self, offset: usize) -> Read<Option<Entry<'a>>> {
        match self.tokens.inside(offset)? {
            "]" => Ok(None),
            key => Ok(Some((key, self.value(key)?))),
        }
    }

    fn value(&mut self, key: &str) -> Read<Option<&'a str>> {
        let offset = self.tokens.offset(key);
        let shown: String = key.chars().take(40).collect();
        if !key.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return flaw(
                offset,
                format!(
                    "found `{shown}` where a key should be; check the quotes and brackets before it"
                ),
            );
        }
        match self.tokens.next() {
            Some("[") => Ok(None),
            None | Some("]") => flaw(offset, format!("`{shown}` has no value; give it one")),
            Some(text) => match text.strip_prefix('"').map(|rest| rest.strip_suffix('"')) {
                None => Ok(Some(text)),
                Some(Some(text)) => Ok(Some(text)),
                Some(None) => flaw(offset, "this quote is never closed; close it"),
            },
        }
    }

    fn skip(&mut self, offset: usize, depth: usize) -> Read<()> {
        if depth > limits::NESTING {
            return flaw(
                offset,
                format!(
                    "nesting is deeper than the limit of {} levels; look for an unclosed bracket",
                    limits::NESTING
                ),
            );
        }
        while let Some((key, value)) = self.entry(offset)? {
            if value.is_none() {
                self.skip_inner(key, depth)?;
            }
        }
        Ok(())
    }

    /// A node or an edge inside another block means a missing bracket, which must be reported.
    fn skip_inner(&mut self, key: &str, depth: usize) -> Read<()> {
        let offset = self.tokens.offset(key);
        if key == "node" || key == "edge" {
            return flaw(
                offset,
                format!("this {key} stands inside another block; look for a missing `]` above it"),
            );
        }
        self.skip(offset, depth + 1)
    }

    fn graph(&mut self, offset: usize) -> Read<()> {
        let mut directed = false;
        while let Some((key, value)) = self.entry(offset)? {
            let offset = self.tokens.offset(key);
            match (key, value) {
                ("directed", Some(flag)) => {
                    directed = is_one(flag);
                    if directed && flag != "1" {
                        self.builder.graph.corrections.push(format!(
                            "`directed {flag}` makes the links one-way; earlier releases read them as two-way"
                        ));
                    }
                }
                ("node", None) => {
                    let item = self.item(offset)?;
                    self.builder.node(item.get("id").map(String::from).as_deref(), item)?;
                }
                ("edge", None) => {
                    let item = self.item(offset)?;
                    let [source, target] =
                        ["source", "target"].map(|end| item.get(end).map(String::from));
                    self.builder.link([source.as_deref(), target.as_deref()], false, item)?;
                }
                (_, None) => self.skip(offset, 2)?,
                _ => {}
            }
        }
        self.builder.graph.links.iter_mut().for_each(|link| link.directed = directed);
        Ok(())
    }

    /// A position comes as `graphics [x … y …]`, or as `pos` given twice. yEd may have a label
    /// only as `LabelGraphics [text …]`.
    fn item(&mut self, offset: usize) -> Read<Attributes> {
        let (mut item, mut axes) = (Attributes::at(offset), ["x", "y"].into_iter());
        let mut drawn_label = None;
        while let Some((key, value)) = self.entry(offset)? {
            match (key, value) {
                (block @ ("graphics" | "LabelGraphics"), None) => {
                    while let Some((key, value)) = self.entry(offset)? {
                        match (block, key, value) {
                            ("graphics", "x" | "y", Some(value)) => {
                                self.set(&mut item, key, value)?
                            }
                            ("LabelGraphics", "text", Some(text)) => {
                                drawn_label = drawn_label.or(Some(text))
                            }
                            (_, _, Some(_)) => {}
                            (_, _, None) => self.skip_inner(key, 3)?,
                        }
                    }
                }
                (_, None) => self.skip_inner(key, 2)?,
                ("pos", Some(value)) if value.parse::<f64>().is_ok() => {
                    self.set(&mut item, axes.next().unwrap_or("z"), value)?;
                }
                (_, Some(value)) => self.set(&mut item, key, value)?,
            }
        }
        if let Some(label) =
            drawn_label.filter(|_| item.get("label").or(item.get("name")).is_none())
        {
            self.builder.set_without_legacy(&mut item, "label", &unescape(label, entities::any))?;
        }
        Ok(item)
    }

    fn set(&mut self, item: &mut Attributes, key: &str, written: &str) -> Read<()> {
        let [value, former] =
            [entities::any, entities::basic].map(|known| unescape(written, known));
        if value != former {
            item.was(key, &former);
        }
        self.builder.set(item, key, &value)
    }
}
