//! A module uses only those above it in the table of `docs/background/code.md`.

use std::fs;
use std::path::{Path, PathBuf};

/// From the top of the table. The first three are single files that any module may use.
const LAYERS: &[&str] = &[
    "error",
    "interrupt",
    "limits",
    "model",
    "routing",
    "policy",
    "analysis",
    "workload",
    "stats",
    "sim",
    "input",
    "topology",
    "scenario",
    "experiment",
    "output",
    "comparison",
    "check",
    "finder",
    "cli",
];

fn files_under(path: &Path) -> Vec<PathBuf> {
    if !path.is_dir() {
        return vec![path.into()];
    }
    fs::read_dir(path).unwrap().flat_map(|entry| files_under(&entry.unwrap().path())).collect()
}

/// The first name of every `crate::` path outside comments and unit tests, also of each in `crate::{a, b::c}`.
fn names_used(source: &str) -> Vec<String> {
    let code: String = source
        .lines()
        .take_while(|line| *line != "#[cfg(test)]")
        .filter(|line| !line.trim_start().starts_with("//"))
        .flat_map(|line| [line, " "])
        .collect();
    let first_name = |text: &str| -> String {
        text.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect()
    };
    let mut names = Vec::new();
    for path in code.split("crate::").skip(1) {
        names.push(first_name(path));
        let mut depth = 0;
        for (at, c) in path.char_indices() {
            depth += i32::from(c == '{') - i32::from(c == '}');
            match (depth, c) {
                (0, _) => break,
                (1, '{' | ',') => names.push(first_name(&path[at + 1..])),
                _ => {}
            }
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

#[test]
fn paths_are_found_in_groups_and_not_in_comments() {
    let source = "use crate::{sim::{a, b},\n cli};\n/// [`crate::output`]\nf(crate::model::X, y);";
    assert_eq!(names_used(source), ["sim", "cli", "model"]);
}

#[test]
fn no_module_uses_one_below_it() {
    let rank = |name: &str| LAYERS.iter().position(|&layer| layer == name);
    let mut breaches = Vec::new();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap().to_str().unwrap();
        if ["lib", "main", "cli", "comparison"].contains(&module) || module.starts_with('.') {
            continue;
        }
        let own = rank(module).unwrap_or_else(|| panic!("add `{module}` to LAYERS"));
        for file in files_under(&path).iter().filter(|file| file.extension() == Some("rs".as_ref()))
        {
            for name in names_used(&fs::read_to_string(file).unwrap()) {
                // Any other name that lib.rs exports would hide which module it comes from.
                if name != "Error" && rank(&name).is_none_or(|used| used > own) {
                    breaches.push(format!("{} uses crate::{name}", file.display()));
                }
            }
        }
    }
    assert!(breaches.is_empty(), "{breaches:#?}");
}
