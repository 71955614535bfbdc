//! Edge lists: a row for each link, or for each direction of one.

use rustc_hash::FxHashSet;

use super::rows::{Row, SAMPLE, Table, end_columns, is_hollow_square, is_number, shown};
use crate::limits;
use crate::topology::import::context::counted;
use crate::topology::import::directions;
use crate::topology::import::graph::{Attributes, Builder, Graph, Read, flaw};
use crate::topology::import::names::clean;

const MOST_COLUMNS: usize = 200;
/// The most lines of node and link counts that may precede a list.
const MOST_COUNTS: usize = 4;
const NAME_THEM: &str =
    "name them in order, as in `columns: [from, to, cost]` or `--columns from,to,cost`";

/// Where the links start, and what their cells mean.
struct Layout {
    skipped: usize,
    names: Vec<String>,
}

/// None if the text does not look like an edge list. With `columns` it is taken for one.
pub(super) fn read(text: &str, columns: &[String], notes: &mut Vec<String>) -> Read<Option<Graph>> {
    let table = Table::new(text);
    let Some(Layout { skipped, names }) = layout(table, columns, notes)? else { return Ok(None) };
    let Some(ends) = end_columns(&names) else {
        return flaw(
            0,
            "`columns` does not say which are a link's ends; call them `from` and `to`",
        );
    };
    if names.len() > MOST_COLUMNS {
        return flaw(0, format!("there are more than {MOST_COLUMNS} columns; remove some"));
    }
    let (mut builder, mut seen) = (Builder::default(), FxHashSet::default());
    for row in table.rows().skip(skipped) {
        if row.width() != names.len() {
            let (cells, names) = (counted(row.width(), "cell"), names.join(", "));
            return flaw(
                row.offset,
                format!("this row has {cells}, but the columns are {names}; give it one for each"),
            );
        }
        // A no-break space in one mention of a name must not make a second node.
        let ids = ends.map(|end| clean(&row.cells[end]));
        let ids = ids.each_ref().map(|id| Some(id.as_str()).filter(|id| !id.is_empty()));
        for id in ids.into_iter().flatten() {
            if !seen.contains(id) {
                seen.insert(id.to_owned());
                builder.node(Some(id), Attributes::at(row.offset))?;
            }
        }
        let mut attributes = Attributes::at(row.offset);
        for (column, (name, cell)) in names.iter().zip(&row.cells).enumerate() {
            // An unnamed column is a data frame's index.
            if !ends.contains(&column) && !name.is_empty() {
                builder.set(&mut attributes, name, &Table::value(cell))?;
            }
        }
        let entries = row.dictionary.into_iter().flat_map(|entries| entries.split(','));
        for (name, value) in entries.filter_map(|entry| entry.split_once(':')).take(MOST_COLUMNS) {
            let [name, value] = [name, value].map(|text| text.trim_matches([' ', '\'', '"']));
            builder.set(&mut attributes, name, value)?;
        }
        builder.link(ids, false, attributes)?;
    }
    let mut graph = builder.finish("an edge list")?;
    notes.extend(directions::merge(&mut graph, &[]));
    Ok(Some(graph))
}

fn layout(table: Table<'_>, columns: &[String], notes: &mut Vec<String>) -> Read<Option<Layout>> {
    let sample: Vec<_> = table.rows().take(SAMPLE).collect();
    let of_width = |width| sample.iter().filter(|row| row.width() == width).count();
    let widths = sample.iter().map(Row::width).filter(|&width| width > 1);
    let Some(width) = widths.max_by_key(|&width| (of_width(width), width)) else { return Ok(None) };
    let own = |row: &Row<'_>| row.cells.iter().map(|cell| cell.to_string()).collect::<Vec<_>>();
    let or_given = |names| if columns.is_empty() { names } else { columns.to_vec() };

    // A header is the first full row, or stands above it.
    let first = sample.iter().position(|row| row.width() == width).unwrap_or(0);
    let fits_next = |at: usize| sample.get(at + 1).is_none_or(|row| row.width() > 1);
    let header = (0..=first + MOST_COUNTS).take_while(|&at| at < sample.len()).find(|&at| {
        let below_titles = sample[first.min(at)..at]
            .iter()
            .all(|row| row.cells[1..].iter().all(|cell| cell.is_empty()) || row.width() != width);
        below_titles && fits_next(at) && sample[at].ends().is_some()
    });
    if let Some(at) = header {
        if sample[at].cells.iter().any(|name| name.eq_ignore_ascii_case("arrival")) {
            return flaw(sample[at].offset, "this is a trace; use it as `workload.trace`");
        }
        return Ok(Some(Layout { skipped: at + 1, names: or_given(own(&sample[at])) }));
    }

    let counts = counts(table, &sample, width);
    let body = &sample[counts..];
    let has_header = starts_with_header(body);
    let links = &body[usize::from(has_header)..];
    if columns.is_empty() && !looks_like_links(links, width) {
        return Ok(None);
    }
    if counts > 0 {
        let lines: Vec<_> = sample[..counts].iter().map(|row| row.cells.join(" ")).collect();
        notes.push(format!("took `{}` above the list for counts", lines.join("`, `")));
    }
    let (top, skipped) = (&body[0], counts + usize::from(has_header));
    if has_header && !columns.is_empty() {
        notes.push(format!("took `{}` for a header, which `columns` replaces", shown(top)));
    }
    let commented = table.comment_before(top.offset);
    let names = match commented.filter(|row| row.width() == width && row.ends().is_some()) {
        _ if !columns.is_empty() => columns.to_vec(),
        _ if has_header && end_columns(&top.cells).is_some() => own(top),
        _ if has_header => {
            let found = shown(top);
            return flaw(
                top.offset,
                format!("the columns are {found}, which does not show a link's ends; {NAME_THEM}"),
            );
        }
        Some(header) => own(&header),
        None if is_hollow_square(body) && width > 2 => {
            return flaw(
                top.offset,
                format!(
                    "this looks like an adjacency matrix; write a row for each link, or if these are such rows, {NAME_THEM}"
                ),
            );
        }
        None if width > 3 => {
            return flaw(
                top.offset,
                format!("this edge list has {width} columns and no header; {NAME_THEM}"),
            );
        }
        None => {
            let names = &["from", "to", "cost"][..width];
            notes.push(format!(
                "columns: there is no header, so they were taken as {}; `columns` names them",
                names.join(", ")
            ));
            names.iter().map(|&name| name.into()).collect()
        }
    };
    Ok(Some(Layout { skipped, names }))
}

/// Whether the first row is a header although it does not plainly name the ends. Unlike a link it
/// has no number, and names no node of another row.
fn starts_with_header(rows: &[Row<'_>]) -> bool {
    let [top, next, ..] = rows else { return false };
    let mut ids = rows[1..].iter().flat_map(|row| row.cells.iter().take(2));
    !top.has_number()
        && top.dictionary.is_none()
        && (next.has_number() || end_columns(&top.cells).is_some())
        && !ids.any(|id| top.cells.contains(id))
}

/// How many leading rows give the number of nodes or links. A row that could also be a link is
/// included only if its numbers match the list.
fn counts(table: Table<'_>, sample: &[Row<'_>], width: usize) -> usize {
    let numbers = |row: &Row<'_>| -> Vec<usize> {
        row.cells.iter().filter_map(|cell| cell.parse().ok()).collect()
    };
    let is_labelled = |row: &Row<'_>| {
        let label = row.cells[0].trim_end_matches([':', '=']).to_lowercase();
        ["nodes", "vertices", "links", "edges", "arcs"].contains(&label.as_str())
    };
    let is_plain = |row: &&Row<'_>| {
        let filled = row.cells.iter().filter(|cell| !cell.is_empty()).count();
        !numbers(row).is_empty() && (filled == 1 || is_labelled(row))
    };
    let plain = sample[..sample.len() - 1].iter().take(MOST_COUNTS).take_while(is_plain).count();
    let top = &sample[0];
    let words: Vec<_> = top.cells.iter().flat_map(|cell| cell.split_whitespace()).collect();
    let stated: Option<Vec<usize>> = words.iter().map(|word| word.parse().ok()).collect();
    let (nodes, links) = match stated.as_deref() {
        _ if plain > 0 || sample.len() == 1 => return plain,
        Some(&[nodes, links]) => (nodes, links),
        // Matrix Market gives rows, columns and entries.
        Some(&[rows, columns, links]) if rows == columns => (rows, links),
        _ => return 0,
    };
    let (mut rows, mut ids) = (0, FxHashSet::default());
    for row in table.rows().skip(1).take(limits::LINKS) {
        rows += 1;
        ids.extend(row.cells.into_iter().take(2));
    }
    let counts_links = rows == links || rows == links.saturating_mul(2);
    usize::from(if top.width() == width {
        rows == links && ids.len() == nodes
    } else {
        counts_links
    })
}

/// Tells rows of links from prose, YAML and code, when no header does.
fn looks_like_links(rows: &[Row<'_>], width: usize) -> bool {
    let full = || rows.iter().filter(|row| row.width() == width);
    let is_name = |cell: &str| {
        cell.contains(char::is_alphanumeric)
            && !cell.ends_with(':')
            && !cell.contains(['=', '{'])
            && !cell.contains(": ")
    };
    let is_link = |row: &&Row<'_>| {
        row.cells[..2].iter().all(|cell| is_name(cell))
            && (width == 2 || row.cells[2..].iter().any(|cell| is_number(cell)))
    };
    // Lines of two words are links only if some word occurs more than once.
    let mut ids = FxHashSet::default();
    let meet = full().flat_map(|row| &row.cells[..2]).any(|id| !ids.insert(id));
    let are_numbered = full().all(|row| row.cells.iter().all(|cell| is_number(cell)));
    let have_values = width > 2 || full().all(|row| row.dictionary.is_some());
    3 * full().filter(is_link).count() >= 2 * rows.len() && (have_values || meet || are_numbered)
}
