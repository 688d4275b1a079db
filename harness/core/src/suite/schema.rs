//! The JSON Schema of suites, which is derived from the types that parse them.

use optbench_api::{OptionKind, Registry};
use optbench_workloads::{Generator, ParameterKind, QuerySet};
use schemars::generate::SchemaSettings;
use schemars::{Schema, json_schema};
use serde_json::{Value, json};

use super::file::SuiteFile;
use super::values::List;

pub fn schema(registry: &Registry) -> Value {
    let mut generator = SchemaSettings::draft07().into_generator();
    let (numbers, flags) =
        (generator.subschema_for::<List<u64>>(), generator.subschema_for::<List<bool>>());
    let mut schema = generator.into_root_schema_for::<SuiteFile>().to_value();
    let definitions = &mut schema["definitions"];

    // The types do not know the generators, the engines and the sets of queries.
    definitions["DatasetEntry"]["additionalProperties"] = json!(false);
    for generator in Generator::all() {
        for parameter in generator.parameters {
            let (key, about, values) = match parameter.kind {
                ParameterKind::Size => (generator.name, generator.about, &numbers),
                ParameterKind::Switch => (parameter.name, parameter.about, &flags),
                _ => (parameter.name, parameter.about, &numbers),
            };
            definitions["DatasetEntry"]["properties"][key] =
                json!({ "description": about, "allOf": [values] });
        }
    }
    let engines: Vec<&str> = registry.entries().iter().map(|entry| entry.name).collect();
    let sets: Vec<&str> =
        QuerySet::all().chain(QuerySet::templates()).map(|set| set.name()).collect();
    definitions["EngineEntry"]["properties"]["engine"]["examples"] = json!(engines);
    definitions["QueryEntry"]["properties"]["file"]["examples"] = json!(sets);
    for option in optbench_external::ENDPOINT.options {
        let words = match option.kind {
            OptionKind::Choice(words) => words.to_vec(),
            OptionKind::Listed(words) => words(),
            _ => continue,
        };
        if let Some(key) = definitions["EngineEntry"]["properties"].get_mut(option.key) {
            key["enum"] = json!(words);
        }
    }
    schema
}

/// YAML reads some words of a command as numbers or flags.
pub(super) fn command(_: &mut schemars::SchemaGenerator) -> Schema {
    json_schema!({ "type": "array", "items": { "type": ["string", "number", "boolean"] } })
}
