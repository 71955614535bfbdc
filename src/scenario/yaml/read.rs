//! Parses YAML text into the tree.

use std::cell::RefCell;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_saphyr::budget::{BudgetBreach, EnforcingPolicy, check_yaml_budget};
use serde_saphyr::{Budget, NonFiniteFloatPolicy, Spanned, UserMessageFormatter};

use super::{Node, Origin, Value, link_count};
use crate::error::{Error, Result};
use crate::input::text;
use crate::limits;

struct Source {
    text: String,
    origin: Arc<Origin>,
    /// Each key is stored once, since a large network repeats a few keys a million times.
    keys: FxHashSet<Arc<str>>,
}

thread_local! {
    /// What is being read. `Spanned` carries no state of ours, so this cannot be an argument.
    static SOURCE: RefCell<Option<Source>> = const { RefCell::new(None) };
}

fn with_source<T, E: serde::de::Error>(
    work: impl FnOnce(&mut Source) -> Option<T>,
) -> Result<T, E> {
    SOURCE
        .with_borrow_mut(|source| work(source.as_mut()?))
        .ok_or_else(|| E::custom("cannot find this value's text"))
}

/// None for a number, a boolean or a null, whose text must be fetched from the source.
struct Parsed(Option<Value>);

fn node<E: serde::de::Error>(parsed: Spanned<Parsed>, line: u64) -> Result<Node, E> {
    with_source(|source| {
        let value = parsed.value.0.or_else(|| {
            let span = parsed.defined.span();
            let start = span.byte_offset().unwrap_or(0) as usize;
            let text = source.text.get(start..start + span.byte_len().unwrap_or(0) as usize)?;
            Some(Value::Text(text.into()))
        })?;
        Some(Node {
            value,
            origin: source.origin.clone(),
            line: line as u32,
            ends_grouped_number: false,
        })
    })
}

/// Whether a digit and a comma stand right before `start`, and three digits from 000 to 099 at it.
fn ends_grouped_number(text: &str, start: usize) -> bool {
    matches!(
        start.checked_sub(2).and_then(|before| text.as_bytes().get(before..)),
        Some([b'0'..=b'9', b',', b'0', b'0'..=b'9', b'0'..=b'9', next, ..]) if !next.is_ascii_digit()
    )
}

struct AnyValue;

macro_rules! not_text {
    ($($method:ident($($kind:ty)?)),*) => {
        $(fn $method<E>(self $(, _: $kind)?) -> Result<Parsed, E> {
            Ok(Parsed(None))
        })*
    };
}

impl<'de> Visitor<'de> for AnyValue {
    type Value = Parsed;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("text, a list or a block of keys")
    }

    not_text!(visit_unit(), visit_bool(bool), visit_f64(f64));
    not_text!(visit_i64(i64), visit_u64(u64), visit_i128(i128), visit_u128(u128));

    fn visit_str<E>(self, text: &str) -> Result<Parsed, E> {
        Ok(Parsed(Some(Value::Text(text.into()))))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Parsed, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = list.next_element::<Spanned<Parsed>>()? {
            let line = item.defined.line();
            let start = item.defined.span().byte_offset().unwrap_or(0) as usize;
            let ends_grouped_number = with_source::<_, A::Error>(|source| {
                Some(ends_grouped_number(&source.text, start))
            })?;
            items.push(Node { ends_grouped_number, ..node::<A::Error>(item, line)? });
        }
        items.shrink_to_fit();
        Ok(Parsed(Some(Value::List(Arc::new(items)))))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Parsed, A::Error> {
        let mut entries = Vec::new();
        while let Some((key, value)) = map.next_entry::<Spanned<String>, Spanned<Parsed>>()? {
            let name = with_source::<_, A::Error>(|source| {
                if !source.keys.contains(key.value.as_str()) {
                    source.keys.insert(key.value.as_str().into());
                }
                source.keys.get(key.value.as_str()).cloned()
            })?;
            entries.push((name, node::<A::Error>(value, key.defined.line())?));
        }
        entries.shrink_to_fit();
        Ok(Parsed(Some(Value::Map(Arc::new(entries)))))
    }
}

impl<'de> Deserialize<'de> for Parsed {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(AnyValue)
    }
}

fn budget() -> Option<Budget> {
    serde_saphyr::budget! {
        max_depth: limits::NESTING,
        max_nodes: limits::ITEMS,
        max_events: 2 * limits::ITEMS,
        max_aliases: limits::ALIAS_ITEMS,
        max_anchors: limits::ALIAS_ITEMS,
        max_merge_keys: limits::ALIAS_ITEMS,
        max_recorded_anchor_events: limits::ALIAS_ITEMS,
        max_total_scalar_bytes: limits::FILE_BYTES as usize,
        enforce_alias_anchor_ratio: false,
    }
}

fn explain(breach: &BudgetBreach) -> String {
    match breach {
        BudgetBreach::Depth { .. } => {
            format!(
                "nesting is deeper than the limit of {} levels; look for an unclosed bracket",
                limits::NESTING
            )
        }
        BudgetBreach::Nodes { .. } | BudgetBreach::Events { .. } => {
            format!(
                "the file has more than the limit of {} keys and values; use a smaller network",
                limits::ITEMS
            )
        }
        _ => too_many_aliases(),
    }
}

fn too_many_aliases() -> String {
    format!(
        "aliases expand past the limit of {} values or {} MiB; write the values out, or use `generate`",
        limits::ALIAS_ITEMS,
        limits::FILE_BYTES >> 20
    )
}

fn parse(text: &str) -> Result<Node, (Option<u64>, String)> {
    if let Some(line) = link_count::line_past_limit(text, limits::LINKS) {
        let message = format!(
            "the network has more than the limit of {} links; use a smaller one",
            limits::LINKS
        );
        return Err((Some(line), message));
    }
    // Counting first costs no memory, and only a text this long can pass the limit by itself.
    if text.len() > limits::ITEMS
        && text.bytes().filter(|byte| b":,-\n[{".contains(byte)).count() > limits::ITEMS / 2
        && let Some(Ok(report)) =
            budget().map(|b| check_yaml_budget(text, b, EnforcingPolicy::AllContent))
        && let Some(breach) = report.breached
    {
        return Err((None, explain(&breach)));
    }
    let options = serde_saphyr::options! {
        budget: budget(),
        alias_limits: serde_saphyr::alias_limits! { max_total_replayed_events: limits::ALIAS_ITEMS },
        non_finite_float_policy: NonFiniteFloatPolicy::PassThrough,
        null_as_string: true,
        with_snippet: false,
    };
    serde_saphyr::from_str_with_options(text, options).and_then(|root| node(root, 1)).map_err(
        |error| {
            let line = error.location().map(|location| location.line());
            let near = text.lines().skip((line.unwrap_or(0) as usize).saturating_sub(2)).take(2);
            let remedy = if near.into_iter().any(|line| line.contains('\u{a0}')) {
                "replace the no-break space near it by a plain one"
            } else {
                "check the indentation, brackets and quotes"
            };
            let message = match (error.budget_breach(), error.original_error()) {
                (Some(breach), _) => explain(breach),
                (_, serde_saphyr::Error::AliasReplayLimitExceeded { .. }) => too_many_aliases(),
                // The parser's recursion limit stops deep nesting before our own limit does.
                _ if error.to_string().contains("recursion limit") => {
                    explain(&BudgetBreach::Depth { depth: 0 })
                }
                _ => format!(
                    "this is not valid YAML: {}; {remedy}",
                    error.render_with_formatter(&UserMessageFormatter)
                ),
            };
            (line, message)
        },
    )
}

impl Node {
    pub(crate) fn parse(text: &str, origin: &Arc<Origin>) -> Result<Self> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        SOURCE.set(Some(Source {
            text: text.into(),
            origin: origin.clone(),
            keys: FxHashSet::default(),
        }));
        let parsed = parse(text);
        SOURCE.set(None);
        parsed.map_err(|(line, message)| match line.filter(|_| origin.has_lines) {
            Some(line) => Error::input(format!("{}:{line}: {message}", origin.name)),
            None => Error::input(format!("{}: {message}", origin.name)),
        })
    }

    pub(crate) fn load(path: &Path, notes: &mut Vec<String>) -> Result<Self> {
        let folder = path.parent().map(Path::to_path_buf).unwrap_or_default();
        let origin = Origin { name: path.display().to_string(), folder, has_lines: true };
        let known = notes.len();
        let text = text::read(path, notes)?;
        // A wrong guess of the encoding may be the real cause.
        Self::parse(&text, &Arc::new(origin)).map_err(|error| match notes.get(known) {
            Some(guess) => Error::input(format!("{error}\n{guess}")),
            None => error,
        })
    }
}
