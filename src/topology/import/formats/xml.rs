//! XML within the limits, for the two formats that use it.

use roxmltree::{Document, Node, ParsingOptions};

use crate::limits;
use crate::topology::import::graph::{Read, flaw};

const DECLARATION: &str = "<!ENTITY";

pub(super) fn parse(text: &str) -> Read<Document<'_>> {
    check_size(text)?;
    // Let the parser decide what is a declaration: a misspelt one is an error, while a comment or
    // other text that only mentions the word is unaffected.
    if text.contains(DECLARATION)
        && let Err(found) = well_formed(&text.replace(DECLARATION, "<!entity"))
    {
        let line = text.get(found.offset..).and_then(|rest| rest.lines().next());
        let message =
            "entity declarations can expand without limit and are not read; write the text out";
        let is_declaration = line.is_some_and(|line| line.contains(DECLARATION));
        return if is_declaration { flaw(found.offset, message) } else { Err(found) };
    }
    well_formed(text)
}

fn well_formed(text: &str) -> Read<Document<'_>> {
    Document::parse_with_options(
        text,
        ParsingOptions { allow_dtd: true, ..ParsingOptions::default() },
    )
    .or_else(|error| {
        let lines = text.split_inclusive('\n').take((error.pos().row as usize).saturating_sub(1));
        flaw(
            lines.map(str::len).sum(),
            format!("this is not well-formed XML ({error}); mend it, or export it again"),
        )
    })
}

/// The parser recurses and allocates by the number of tags, so both are bounded before it runs.
fn check_size(text: &str) -> Read<()> {
    if text.bytes().filter(|&byte| byte == b'<' || byte == b'=').count() > limits::ITEMS {
        return flaw(
            0,
            format!(
                "there are more than the limit of {} tags and attributes; use a smaller network",
                limits::ITEMS
            ),
        );
    }
    let (mut at, mut depth) = (0, 0usize);
    while let Some(start) = text[at..].find('<').map(|found| at + found) {
        let tag = &text[start..];
        let skipped = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>"), ("<!", ">")];
        if let Some((open, close)) = skipped.into_iter().find(|(open, _)| tag.starts_with(open)) {
            at = tag[open.len()..].find(close).map_or(text.len(), |end| start + open.len() + end);
            continue;
        }
        let mut quote = None;
        let end = tag.bytes().position(|byte| {
            if quote.is_none_or(|open| open == byte) && (byte == b'"' || byte == b'\'') {
                quote = quote.xor(Some(byte));
            }
            quote.is_none() && byte == b'>'
        });
        let Some(end) = end else { break };
        if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !tag[..end].ends_with('/') {
            depth += 1;
        }
        if depth > limits::NESTING {
            return flaw(
                start,
                format!(
                    "nesting is deeper than the limit of {} levels; look for an unclosed tag",
                    limits::NESTING
                ),
            );
        }
        at = start + end;
    }
    Ok(())
}

/// The children with this name, in any namespace.
pub(super) fn children<'a, 'x>(
    parent: Node<'a, 'x>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'x>> {
    parent.children().filter(move |child| child.tag_name().name() == name)
}

/// An element's text, without that of the elements in it.
pub(super) fn own_text(element: Node<'_, '_>) -> String {
    element.children().filter(Node::is_text).filter_map(|part| part.text()).collect()
}
