//! Counting a network's links before its tree is built, which would take a gigabyte at the limit.

use serde_saphyr::granit_parser::{Event, Parser};

/// A list or a block of keys that is being read.
enum Open {
    List {
        holds_links: bool,
    },
    /// The key whose value comes next, or none if a key does.
    Block(Option<Key>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Key {
    Links,
    /// A sweep may list several networks.
    Compare,
    Other,
}

/// The line of the first link beyond `limit`, if there is one. A mistake in the text ends the count.
pub(super) fn line_past_limit(text: &str, limit: usize) -> Option<u64> {
    // A link has the key `from`, or an alias that brings it.
    if text.len() <= limit || text.matches("from").count() + text.matches('*').count() <= limit {
        return None;
    }
    let (mut open, mut links) = (Vec::new(), 0);
    for (event, span) in Parser::new_from_str(text).map_while(Result::ok) {
        let key = match &event {
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => {
                open.pop();
                continue;
            }
            Event::Scalar { value, .. } if value == "links" => Key::Links,
            Event::Scalar { value, .. } if value == "compare" => Key::Compare,
            Event::Scalar { .. }
            | Event::Alias { .. }
            | Event::SequenceStart { .. }
            | Event::MappingStart { .. } => Key::Other,
            _ => continue,
        };
        let depth = open.len();
        let value_of = match open.last_mut() {
            Some(Open::Block(waiting)) => {
                std::mem::replace(waiting, waiting.is_none().then_some(key))
            }
            Some(Open::List { holds_links }) => {
                links += usize::from(*holds_links);
                None
            }
            None => None,
        };
        if links > limit {
            return Some(span.start.line() as u64);
        }
        match event {
            _ if (depth == 1 && value_of == Some(Key::Compare))
                || depth > crate::limits::NESTING =>
            {
                return None;
            }
            Event::SequenceStart { .. } => {
                open.push(Open::List { holds_links: value_of == Some(Key::Links) })
            }
            Event::MappingStart { .. } => open.push(Open::Block(None)),
            _ => {}
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::line_past_limit;

    #[test]
    fn it_counts_the_links_of_every_domain_and_nothing_else() {
        let text = "network:
  domains:
    - {name: links, nodes: [links, b], links: [&l {from: links, to: b}, *l]}
  demands: [{from: links, to: b}, {from: b, to: links}]
  links:
    - {from: b, to: b}
    - <<: *l
compare: {sweep: {network: [{links: [*l, *l]}]}}";
        assert_eq!(
            [1, 2, 3, 4].map(|limit| line_past_limit(text, limit)),
            [Some(3), Some(6), Some(7), None]
        );
    }
}
