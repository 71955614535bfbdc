//! Node-link JSON, as NetworkX and TopoHub write it.
//!
//! Values stay slices of the file until they are needed, so numbers keep their digits, and what
//! is nested deeper is passed over without being built.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::tokens::offset_in;
use crate::topology::import::graph::{Attributes, Builder, Flaw, Graph, Read, flaw};
use crate::topology::import::{directions, units};

/// The keys that may hold a link's two ends. NetworkX's come first.
const ENDS: [&[&str]; 2] =
    [&["source", "src", "from"], &["target", "dst", "dest", "destination", "to"]];

/// Calls `visit` with each member of an object, or with each item of an array and an empty key.
struct Members<'f, 'a> {
    visit: &'f mut dyn FnMut(&str, &'a str) -> Read<()>,
    failure: &'f mut Option<Flaw>,
}

impl<'a> Members<'_, 'a> {
    fn call<E: Error>(&mut self, key: &str, value: &'a RawValue) -> Result<(), E> {
        (self.visit)(key, value.get()).map_err(|flaw| {
            *self.failure = Some(flaw);
            E::custom("stopped")
        })
    }
}

impl<'a> Visitor<'a> for Members<'_, 'a> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object or an array")
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut items: A) -> Result<(), A::Error> {
        while let Some(item) = items.next_element()? {
            self.call::<A::Error>("", item)?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut members: A) -> Result<(), A::Error> {
        while let Some((key, value)) = members.next_entry::<String, _>()? {
            self.call::<A::Error>(&key, value)?;
        }
        Ok(())
    }
}

/// `json` is a slice of `file`.
fn each<'a>(
    file: &str,
    json: &'a str,
    mut visit: impl FnMut(&str, &'a str) -> Read<()>,
) -> Read<()> {
    let (mut failure, mut parser) = (None, serde_json::Deserializer::from_str(json));
    let parsed = parser.deserialize_any(Members { visit: &mut visit, failure: &mut failure });
    parsed.and_then(|()| parser.end()).or_else(|error| {
        let before: usize =
            json.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let cause = error.to_string();
        let cause = cause.split(" at line").next().unwrap_or_default();
        let message = format!("this is not node-link JSON ({cause}); mend it, or export it again");
        failure.map_or_else(|| flaw(offset_in(file, json) + before, message), Err)
    })
}

/// Each character with its offset, and whether it stands outside every string.
fn characters(json: &str) -> impl Iterator<Item = (usize, char, bool)> {
    let (mut quoted, mut escaped) = (false, false);
    json.char_indices().map(move |(at, c)| {
        quoted ^= c == '"' && !escaped;
        escaped = quoted && !escaped && c == '\\';
        (at, c, !quoted)
    })
}

/// Python writes bare words such as `NaN`, which JSON lacks. Each becomes a string of the same
/// length, so that offsets stay valid.
fn without_bare_words(file: &str) -> Cow<'_, str> {
    const WORDS: [(&str, &str); 3] =
        [("NaN", "\"\" "), ("Infinity", "\"inf\"   "), ("-Infinity", "\"-inf\"   ")];
    let (mut json, mut done) = (Cow::from(file), 0);
    for (at, c, is_bare) in characters(file) {
        if is_bare
            && matches!(c, 'N' | 'I' | '-')
            && at >= done
            && let Some((word, string)) =
                WORDS.iter().find(|(word, _)| file[at..].starts_with(word))
        {
            done = at + word.len();
            json.to_mut().replace_range(at..done, string);
        }
    }
    json
}

/// A value as text. An id may be an array, as in NetworkX's grids.
fn text(json: &str) -> String {
    match json.as_bytes().first() {
        Some(b'"') => serde_json::from_str(json).unwrap_or_else(|_| json.trim_matches('"').into()),
        Some(b'n') => String::new(),
        // Data frames write the id 7 as 7.0.
        _ => characters(json.strip_suffix(".0").unwrap_or(json))
            .filter_map(|(_, c, is_bare)| (!(is_bare && c.is_whitespace())).then_some(c))
            .collect(),
    }
}

pub(super) fn read(file: &str) -> Read<Graph> {
    let file = &*without_bare_words(file);
    let (mut builder, mut directed, mut multigraph) = (Builder::default(), false, false);
    let mut links = None;
    each(file, file, |key, value| {
        match key {
            "directed" => directed = value == "true",
            "multigraph" => multigraph = value == "true",
            "nodes" => each(file, value, |_, json| node(file, json, &mut builder))?,
            "links" | "edges" if links.replace(value).is_some() => {
                return flaw(
                    offset_in(file, value),
                    "the file lists its links twice; keep one of `links` and `edges`",
                );
            }
            "graph" if value.starts_with('{') => each(file, value, |key, matrix| match key {
                "demands" if matrix != "null" => demands(file, matrix, &mut builder),
                _ => Ok(()),
            })?,
            _ => {}
        }
        Ok(())
    })?;
    let Some(links) = links else {
        return flaw(
            0,
            "there is neither `links` nor `edges`; export the graph with NetworkX's node_link_data",
        );
    };
    let has_other_keys = add_links(file, links, directed, &mut builder)?;
    let mut graph = builder.finish("node-link JSON")?;
    // NetworkX lists an undirected link once, but the programs that use other keys list directions.
    if has_other_keys && !directed && !multigraph {
        let note = directions::merge(&mut graph, &ENDS.concat());
        graph.notes.extend(note);
    }
    Ok(graph)
}

/// A node with neither an id nor a name is identified by its position in the list.
fn node(file: &str, json: &str, builder: &mut Builder) -> Read<()> {
    let attributes = item(file, json, builder)?;
    let id = attributes.get("id").or(attributes.get("name"));
    let id = id.map_or_else(|| builder.graph.nodes.len().to_string(), String::from);
    builder.node(Some(&id), attributes)
}

fn ends(link: &Attributes) -> [Option<&str>; 2] {
    ENDS.map(|keys| keys.iter().find_map(|key| link.get(key)))
}

/// Tells whether some link has other keys for its ends than NetworkX's.
fn add_links(file: &str, json: &str, directed: bool, builder: &mut Builder) -> Read<bool> {
    let mut links = Vec::new();
    each(file, json, |_, link| {
        let link = item(file, link, builder)?;
        if ends(&link).contains(&None) {
            let [sources, targets] = ENDS.map(|keys| keys.join("`, `"));
            return flaw(
                link.offset,
                format!(
                    "this lacks a source or a target; give it one of `{sources}`, and one of `{targets}`"
                ),
            );
        }
        links.push(link);
        Ok(())
    })?;
    let has_other_keys =
        links.iter().any(|link| ENDS.iter().any(|keys| link.get(keys[0]).is_none()));

    let nodes = builder.graph.nodes.len();
    let position = |end: &str| end.parse().ok().filter(|&at: &usize| at < nodes);
    let all_ends = || links.iter().flat_map(ends).flatten();
    let by_position = all_ends().all(|end| position(end).is_some())
        && !all_ends().all(|end| builder.has_node(end));
    if by_position {
        let note = "the links' ends are not the nodes' ids, so they were read as places in the list of nodes, from 0";
        builder.graph.notes.push(note.into());
    }
    for link in links {
        let id = |end: &str| match position(end).filter(|_| by_position) {
            Some(at) => builder.graph.nodes[at].id.clone(),
            None => end.into(),
        };
        let [source, target] = ends(&link).map(|end| end.map(id));
        builder.link([source.as_deref(), target.as_deref()], directed, link)?;
    }
    Ok(has_other_keys)
}

fn item(file: &str, json: &str, builder: &mut Builder) -> Read<Attributes> {
    let mut attributes = Attributes::at(offset_in(file, json));
    each(file, json, |key, value| match value.as_bytes().first() {
        Some(b'[') if key == "pos" => {
            let mut axes = ["x", "y"].into_iter();
            each(file, value, |_, number| {
                builder.set(&mut attributes, axes.next().unwrap_or("z"), &text(number))
            })
        }
        Some(b'{') => Ok(()),
        first => {
            let text = text(value);
            if first == Some(&b'[') && text.contains(char::is_whitespace) {
                attributes.was(key, &text.split_whitespace().collect::<String>());
            }
            builder.set(&mut attributes, key, &text)
        }
    })?;
    Ok(attributes)
}

/// A traffic matrix is an object of objects. Any other value under this key is ignored.
fn demands(file: &str, matrix: &str, builder: &mut Builder) -> Read<()> {
    let mut is_matrix = matrix.starts_with('{');
    if is_matrix {
        each(file, matrix, |_, row| {
            is_matrix &= row.starts_with('{') || row == "[]";
            Ok(())
        })?;
    }
    if !is_matrix {
        let note = "passed over `graph.demands`, which is no matrix like {\"a\": {\"b\": 5}}";
        builder.graph.notes.push(note.into());
        return Ok(());
    }
    each(file, matrix, |source, row| {
        each(file, row, |target, json| match text(json) {
            value if value.is_empty() || units::is_nan(&value) => Ok(()),
            value => builder.demand([Some(source), Some(target)], &value, offset_in(file, json)),
        })
    })
}
