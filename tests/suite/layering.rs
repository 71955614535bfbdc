//! A module uses only those above it in the table of `docs/background/code.md`, and no files import
//! each other in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Sandbox, project};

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

/// The first name of every path that starts with `prefix`, outside comments and unit tests. That
/// includes each name in `prefix{a, b::c}`.
fn names_after(prefix: &str, source: &str) -> Vec<String> {
    let code: String = source
        .split("#[cfg(test)]\nmod tests")
        .next()
        .unwrap()
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .flat_map(|line| [line, " "])
        .collect();
    let first_name = |text: &str| -> String {
        text.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect()
    };
    let mut names = Vec::new();
    for path in code.split(prefix).skip(1) {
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
    assert_eq!(names_after("crate::", source), ["sim", "cli", "model"]);
}

#[test]
fn no_module_uses_one_below_it() {
    let rank = |name: &str| LAYERS.iter().position(|&layer| layer == name);
    let mut breaches = Vec::new();
    for entry in fs::read_dir(project("src")).unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap().to_str().unwrap();
        if ["lib", "main"].contains(&module) || module.starts_with('.') {
            continue;
        }
        let own = rank(module).unwrap_or_else(|| panic!("add `{module}` to LAYERS"));
        for file in files_under(&path).iter().filter(|file| file.extension() == Some("rs".as_ref()))
        {
            for name in names_after("crate::", &fs::read_to_string(file).unwrap()) {
                // Any other name that lib.rs exports would hide which module it comes from.
                if name != "Error" && rank(&name).is_none_or(|used| used > own) {
                    breaches.push(format!("{} uses crate::{name}", file.display()));
                }
            }
        }
    }
    assert!(breaches.is_empty(), "{breaches:#?}");
}

/// For each file of a folder, the files beside it that it uses, directly or through `mod.rs`.
fn imports_within(folder: &Path, prefix: &str) -> BTreeMap<String, BTreeSet<String>> {
    let mut sources = BTreeMap::new();
    for file in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if file.extension() == Some("rs".as_ref()) {
            let name = file.file_stem().unwrap().to_str().unwrap().to_string();
            sources.insert(name, fs::read_to_string(file).unwrap());
        }
    }
    let exports = sources.remove("mod").or(sources.remove("lib")).unwrap_or_default();
    let offers = |file: &str, name: &String| {
        file == name
            || names_after(&format!("use {file}::"), &exports.replace("self::", "")).contains(name)
    };
    let used_by = |source: &str| {
        let names = names_after(prefix, source);
        sources.keys().filter(|file| names.iter().any(|name| offers(file, name))).cloned().collect()
    };
    sources.iter().map(|(file, source)| (file.clone(), used_by(source))).collect()
}

/// The files that are in a circle or lead to one.
fn circular(mut imports: BTreeMap<String, BTreeSet<String>>) -> Vec<String> {
    loop {
        let left: BTreeSet<_> = imports.keys().cloned().collect();
        imports.retain(|file, used| used.iter().any(|other| other != file && left.contains(other)));
        if imports.len() == left.len() {
            return left.into_iter().collect();
        }
    }
}

#[test]
fn a_circle_is_found_through_what_a_module_exports() {
    let sandbox = Sandbox::with("");
    sandbox.write("mod.rs", "pub use a::{A, Other};").write("a.rs", "use super::b::B;");
    let circle = |b| circular(imports_within(&sandbox.write("b.rs", b).path(""), "super::"));
    assert_eq!(circle("use super::{A, X};"), ["a", "b"]);
    assert!(circle("use super::X;").is_empty());
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let parents = files_under(&project("src")).into_iter().map(|file| file.with_file_name(""));
    let folders = BTreeSet::from_iter(parents).into_iter().map(|folder| (folder, "super::"));
    for (folder, prefix) in folders.chain([(project("python/src"), "crate::")]) {
        let circle = circular(imports_within(&folder, prefix));
        assert!(circle.is_empty(), "{}: {circle:?}", folder.display());
    }
}
