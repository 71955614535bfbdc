//! Makes `schema.json` from the types of a scenario.
//!
//! Only the tests compile this, since generating a schema takes a tenth of a release build's time.

use std::borrow::Cow;
use std::collections::BTreeMap;

use indexmap::IndexMap;
use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};

use super::*;
use crate::model::Ratio;
use crate::policy::Values;

impl JsonSchema for SweptValues {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "SweptValues".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({"anyOf": [{"type": "array", "items": true}, generator.subschema_for::<RangeSpec>()]})
    }
}

impl<S: Scalar, L: JsonSchema> JsonSchema for Either<S, L> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Either".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({"anyOf": [S::schema(), generator.subschema_for::<L>()]})
    }
}

impl JsonSchema for PolicySpec {
    fn schema_name() -> Cow<'static, str> {
        "PolicySpec".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let common = [
            ("Default: fptas.", PolicyName::schema()),
            ("What results call it. Default: its name.", generator.subschema_for::<Option<Name>>()),
            (
                "Reject a route that is only approximate. Default: false.",
                generator.subschema_for::<Option<bool>>(),
            ),
            (
                "How the demand is taken from the pools. Default: in-order.",
                generator.subschema_for::<Option<AllocationName>>(),
            ),
            (
                "The most edges that one search may look at.",
                generator.subschema_for::<Option<Limit>>(),
            ),
        ];
        let own = PARAMETERS.values().map(|parameter| {
            let schema = match &parameter.values {
                Values::Count(_) => generator.subschema_for::<Option<Count>>(),
                Values::Flag => generator.subschema_for::<Option<bool>>(),
                Values::Accuracy => generator.subschema_for::<Option<Number<Ratio>>>(),
                Values::Word(words) => {
                    json_schema!({"anyOf": [{"type": "string", "enum": words}, {"type": "null"}]})
                }
            };
            (parameter.help, schema)
        });
        let describe = |(help, mut schema): (&str, Schema)| {
            schema.insert("description".into(), help.into());
            schema
        };
        let properties: IndexMap<_, _> =
            KEYS.iter().zip(common.into_iter().chain(own).map(describe)).collect();
        json_schema!({"type": "object", "properties": properties, "additionalProperties": false})
    }
}

/// The first resource, or each by name.
// Only the scenario's `resources` tell the two apart.
#[derive(JsonSchema)]
#[schemars(untagged, inline)]
#[expect(dead_code)]
pub(super) enum PerResource<T> {
    First(T),
    ByName(BTreeMap<String, T>),
}

#[test]
fn the_shipped_schema_is_that_of_the_types() {
    // Editors support draft 7 best.
    let schema = SchemaSettings::draft07().into_generator().into_root_schema_for::<ScenarioSpec>();
    let text = serde_json::to_string_pretty(schema.as_value()).unwrap() + "\n";
    if std::env::var_os("SLP_SIM_WRITE_SCHEMA").is_some() {
        return std::fs::write("src/scenario/spec/schema.json", text).unwrap();
    }
    let advice = "run `SLP_SIM_WRITE_SCHEMA=1 cargo test --lib schema`";
    assert!(text.lines().eq(SCHEMA.lines()), "schema.json is out of date; {advice}");
}
