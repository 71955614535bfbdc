//! Writes the tree back as YAML text, with every scalar as it was written.

use std::borrow::Cow;
use std::fmt::Write;

use super::{Node, Value};

const WIDTH: usize = 100;

/// `text` as a scalar that reads back the same, in a block or between brackets.
pub(crate) fn scalar(text: &str) -> Cow<'_, str> {
    let inner = text.strip_prefix('-').unwrap_or(text);
    let plain = inner.starts_with(|c: char| c.is_alphanumeric() || "_./".contains(c))
        && inner.chars().all(|c| c.is_alphanumeric() || "_-+./ ".contains(c))
        && !inner.ends_with(' ')
        && !inner.starts_with("...");
    if plain {
        return text.into();
    }
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            _ if c.is_control() || "\u{2028}\u{2029}\u{feff}\u{fffe}\u{ffff}".contains(c) => {
                let _ = write!(quoted, "\\u{:04x}", u32::from(c));
            }
            _ => quoted.push(c),
        }
    }
    (quoted + "\"").into()
}

impl Node {
    /// The value on one line, for showing. Plain text is not quoted.
    pub(crate) fn label(&self) -> String {
        self.text().map_or_else(|| self.flow(usize::MAX).unwrap_or_default(), String::from)
    }

    /// On one line, unless that takes more than `room` bytes.
    fn flow(&self, room: usize) -> Option<String> {
        let mut out = String::new();
        self.write_flow(&mut out, room).map(|()| out)
    }

    fn write_flow(&self, out: &mut String, room: usize) -> Option<()> {
        let (open, close) = match &self.value {
            Value::Text(text) => {
                out.push_str(&scalar(text));
                return Some(());
            }
            Value::List(_) => ('[', ']'),
            Value::Map(_) => ('{', '}'),
        };
        out.push(open);
        for (i, (key, child)) in self.children().enumerate() {
            out.push_str(if i > 0 { ", " } else { "" });
            out.extend(key.map(|key| format!("{}: ", scalar(key))));
            child.write_flow(out, room).filter(|()| out.len() < room)?;
        }
        out.push(close);
        Some(())
    }

    fn children(&self) -> impl Iterator<Item = (Option<&str>, &Self)> {
        let entries = self.entries().iter().map(|(key, child)| (Some(&**key), child));
        entries.chain(self.items().iter().map(|item| (None, item)))
    }

    /// A block of keys as a document.
    pub(crate) fn to_yaml(&self) -> String {
        let mut out = String::new();
        self.write_block(&mut out, 0, false);
        out
    }

    /// With `hanging` the first line is already indented, by the dash of a list.
    fn write_block(&self, out: &mut String, indent: usize, mut hanging: bool) {
        for (key, child) in self.children() {
            if !std::mem::take(&mut hanging) {
                out.push_str(&" ".repeat(indent));
            }
            out.push_str(&key.map_or("-".into(), |key| format!("{}:", scalar(key))));
            match child.flow(WIDTH.saturating_sub(indent)) {
                Some(line) => out.extend([" ", &line, "\n"]),
                None => {
                    out.push(if key.is_some() { '\n' } else { ' ' });
                    child.write_block(out, indent + 2, key.is_none());
                }
            }
        }
    }
}
