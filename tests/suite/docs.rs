//! The docs list every field of the JSON that we promise.

use serde_json::Value;

use crate::support::{SMALL, Sandbox, project};

/// The names of the fields in `value`, at any depth.
fn fields(value: &Value) -> Vec<&str> {
    match value {
        Value::Array(items) => items.iter().flat_map(fields).collect(),
        // The keys of a point are the user's swept keys.
        Value::Object(object) => object
            .iter()
            .flat_map(|(key, field)| {
                let inner = if key == "point" { Vec::new() } else { fields(field) };
                inner.into_iter().chain([key.as_str()])
            })
            .collect(),
        _ => Vec::new(),
    }
}

#[test]
fn every_field_of_compare_and_solve_is_documented() {
    let page = std::fs::read_to_string(project("docs/reference/commands.md")).unwrap();
    let sandbox = Sandbox::with(format!(
        "{SMALL}functions: {{nat: 5}}\ncompare: {{sweep: {{seed: [1]}}, replications: 2}}"
    ));
    for (command, arguments, nested_field) in [
        ("compare", "--out out --requests 50 --audit", "p99"),
        ("solve", "--from a --to c --max-cost 9 --chain nat", "amount"),
    ] {
        let heading = format!("## `{command} --json`");
        let section = page.split_once(&heading).unwrap().1.split("\n## ").next().unwrap();
        let json = sandbox.json(&format!("{command} s.yaml {arguments}"));
        let fields = fields(&json);
        assert!(fields.contains(&nested_field), "{json}");
        for field in fields {
            assert!(section.contains(&format!("`{field}`")), "{heading} lacks `{field}`");
        }
    }
}
