//! The JSON Schema of suites. A test holds its keys against those that the parser takes.

use optbench_api::{OptionKind, Registry};
use optbench_workloads::{Generator, ParameterKind, QuerySet, Shapes};
use serde_json::{Value, json};

pub fn schema(registry: &Registry) -> Value {
    let mut suite = mapping([
        ("datasets", "The data to measure on", one_or_list(text_or(dataset(), Vec::new()))),
        ("queries", "What is timed", one_or_list(text_or(queries(), set_names()))),
        ("engines", "What is measured", one_or_list(text_or(engine(), engine_names(registry)))),
        ("prefixes", "For queries that use a prefix without declaring it", names_with(text())),
        (
            "answers",
            "Whether timed runs write every term, or count rows",
            choice(&["terms", "count"]),
        ),
        ("verify", "How answers are compared", choice(&["answers", "values", "numbers", "rows"])),
        ("orders", "In how many orders of its patterns each query runs", whole(1)),
        ("warmups", "Untimed runs of each query", whole(0)),
        ("repetitions", "Timed runs of each query", whole(1)),
        ("timeout", "For one query, such as 30s", time()),
        ("open_timeout", "For loading the data into an engine, such as 1h", time()),
        ("memory", "For each engine, such as 8GB. A list is a sweep", one_or_list(text())),
        ("threads", "For one query. A list is a sweep", one_or_list(whole(1))),
        (
            "cold",
            "Start a fresh engine for each sample, with its files out of the page cache",
            flag(),
        ),
        ("clients", "How many clients run mixes at once. A list is a sweep", one_or_list(whole(1))),
        ("mix", "The queries and templates of a mix, in their order", one_or_list(text())),
        ("mixes", "For each client in a round", whole(1)),
        ("seed", "Of the mixes", whole(0)),
        ("figures", "The figures and tables for a paper", list(figure())),
        ("$schema", "Where an editor finds this schema", text()),
    ]);
    suite["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    suite["title"] = json!("A suite of optbench");
    suite["required"] = json!(["datasets", "queries", "engines"]);
    suite
}

fn dataset() -> Value {
    let own = [
        ("name", "As reports show it", text()),
        ("file", "RDF files, folders of them, or a store", one_or_list(text())),
        ("downloads", "Several files to download", list(mapping(download()))),
        ("template", "For edge lists: Turtle in which {1} or {heading} stands for a cell", text()),
        ("names", "A pattern for the names of their files, such as {from}_{to}.csv", text()),
        ("separator", "Of their cells: one character, tab or space", text()),
        ("header", "Whether their first row names the columns", flag()),
        ("parquet", "A folder of ranges, for the SQL engines", text()),
        ("lenient", "Skip bad statements", flag()),
        ("keep_bad_iris", "Keep invalid IRIs as they are", flag()),
    ];
    let of_generator = |generator: &'static Generator| {
        generator.parameters.iter().map(|parameter| match parameter.kind {
            ParameterKind::Size => (generator.name, generator.about, one_or_list(whole(1))),
            ParameterKind::Switch => (parameter.name, parameter.about, one_or_list(flag())),
            _ => (parameter.name, parameter.about, one_or_list(whole(0))),
        })
    };
    mapping(own.into_iter().chain(download()).chain(Generator::all().iter().flat_map(of_generator)))
}

fn download() -> [(&'static str, &'static str, Value); 4] {
    [
        ("url", "A file that `optbench fetch` downloads", text()),
        ("sha256", "Its digest", text()),
        ("bytes", "Its size", whole(0)),
        ("licence", "Its licence, which `fetch` shows", text()),
    ]
}

fn queries() -> Value {
    let numbers = one_or_list(json!({ "type": "number" }));
    let own = [
        (
            "file",
            "A file, a folder or a built-in set",
            json!({ "type": "string", "examples": set_names() }),
        ),
        ("around", "The query around each PATTERN of a file of `id,pattern` lines", text()),
        ("family", "Under which a report sums these queries up", text()),
        ("only_served", "Leave out queries that need a term which the data lacks", flag()),
        ("counts", "A file with each query's published count", text()),
        ("orders", "In how many orders of its patterns each query runs", whole(1)),
        ("drop_labels", "Run the log's queries without Wikidata's label service", flag()),
        ("shape", "Of generated queries", one_or_list(choice(&Shapes::NAMES))),
        ("size", "Their number of patterns, or a clique's number of nodes", one_or_list(whole(1))),
        ("instances", "Of each template", whole(1)),
        ("log", "A log, whose distinct queries with OPTIONAL are taken", text()),
        ("limit", "Take the log's first so many", whole(0)),
        ("sample", "Draw so many from the log", whole(0)),
        ("generate", "How many queries to make for the first data set", whole(1)),
        ("seed", "Of what is drawn or generated", whole(0)),
        ("filters", "Give generated queries FILTERs", flag()),
        ("only_optional", "Keep only generated queries with an OPTIONAL", flag()),
        ("batch", "Queries that are timed together", one_or_list(text())),
        ("planted", "The parameters of a generated batch", names_with(numbers)),
        ("name", "Of a batch", text()),
        ("datasets", "The only data sets that these queries are for", one_or_list(text())),
        ("engines", "The only engines that they are for", one_or_list(text())),
    ];
    mapping(own.into_iter().chain(download()))
}

fn engine() -> Value {
    let choices = |key: &str| {
        let options = optbench_external::ENDPOINT.options.iter().filter(|own| own.key == key);
        let words = options.flat_map(|option| match option.kind {
            OptionKind::Choice(words) => words.to_vec(),
            OptionKind::Listed(words) => words(),
            _ => Vec::new(),
        });
        choice(&words.collect::<Vec<_>>())
    };
    let command = || list(json!({ "type": ["string", "number", "boolean"] }));
    mapping([
        ("name", "As reports show it", text()),
        ("engine", "NAME or NAME:key=value,key=value", text()),
        ("options", "Further options. A list is a sweep", json!({ "type": "object" })),
        ("command", "A program that speaks the engine protocol, with its arguments", command()),
        ("endpoint", "The address of a SPARQL server", text()),
        ("kind", "Which system the server is", choices("kind")),
        ("plans", "Whether the server may keep its plans", choices("plans")),
        ("triples", "The server's count of triples, if it is not the data's", whole(0)),
        ("files", "The folder of its database, for a cold run", text()),
        ("reset", "A command that clears its caches, before each sample", command()),
        ("method", "How queries are sent", choices("method")),
        ("format", "The results asked for", choices("format")),
        ("default_graph", "The graph that holds the data", text()),
        ("user_env", "The environment variable with the user's name", text()),
        ("password_env", "The environment variable with the password", text()),
        ("token_env", "The environment variable with a bearer token", text()),
        ("certificate", "A PEM file with the authorities to trust", text()),
        (
            "index",
            "A command that builds its database from $OPTBENCH_DATA, before it starts",
            command(),
        ),
        ("start", "A command that starts the server", command()),
        ("load", "A command that loads the file $OPTBENCH_DATA", command()),
        ("stop", "A command that stops the server", command()),
    ])
}

fn figure() -> Value {
    let kinds = ["bars", "box", "cactus", "scatter", "curve", "heatmap", "table"];
    let length = || json!({ "type": "string", "examples": ["column", "page", "8.5cm"] });
    let mut figure = mapping([
        ("kind", "What is drawn", choice(&kinds)),
        ("name", "Of its files", text()),
        ("title", "Its caption", text()),
        ("dataset", "Without one, each data set gets a figure", text()),
        ("engines", "Those to show, in their order", list(text())),
        ("queries", "Those to show, in their order", list(text())),
        ("labels", "What to print in place of a name", names_with(text())),
        ("baseline", "Give values as ratios to this engine's", text()),
        ("measure", "Such as time, first_row, memory or counter:NAME", text()),
        ("over", "The swept parameter of a curve", text()),
        ("x_label", "Of the horizontal axis", text()),
        ("y_label", "Of the vertical axis", text()),
        ("log", "Whether the values' axis is logarithmic", flag()),
        ("notes", "Whether the picture explains its marks itself", flag()),
        ("width", "On paper", length()),
        ("height", "On paper", length()),
    ]);
    figure["required"] = json!(["kind"]);
    figure
}

fn engine_names(registry: &Registry) -> Vec<&'static str> {
    registry.entries().iter().map(|entry| entry.name).collect()
}

fn set_names() -> Vec<&'static str> {
    QuerySet::all().chain(QuerySet::templates()).map(|set| set.name()).collect()
}

/// Takes each key with its description and its schema.
fn mapping<'a>(keys: impl IntoIterator<Item = (&'a str, &'a str, Value)>) -> Value {
    let described = |(key, description, mut schema): (&str, &str, Value)| {
        schema["description"] = json!(description);
        (key.to_owned(), schema)
    };
    let properties: serde_json::Map<_, _> = keys.into_iter().map(described).collect();
    json!({ "type": "object", "properties": properties, "additionalProperties": false })
}

fn names_with(value: Value) -> Value {
    json!({ "type": "object", "additionalProperties": value })
}

fn text_or(mapping: Value, examples: Vec<&str>) -> Value {
    json!({ "anyOf": [{ "type": "string", "examples": examples }, mapping] })
}

fn one_or_list(item: Value) -> Value {
    json!({ "anyOf": [item, list(item.clone())] })
}

fn list(item: Value) -> Value {
    json!({ "type": "array", "items": item })
}

fn choice(words: &[&str]) -> Value {
    json!({ "enum": words })
}

fn whole(least: u32) -> Value {
    json!({ "type": "integer", "minimum": least })
}

fn time() -> Value {
    json!({ "type": ["string", "number"] })
}

fn text() -> Value {
    json!({ "type": "string" })
}

fn flag() -> Value {
    json!({ "type": "boolean" })
}

#[cfg(test)]
mod tests {
    use serde::de::DeserializeOwned;

    use super::*;
    use crate::suite::engines::EngineEntry;
    use crate::suite::file::{QueryEntry, SuiteFile};

    /// serde lists the words that it expects, in backticks, after the one that it was given.
    fn words_of<T: DeserializeOwned>(unknown: Value) -> Vec<String> {
        let message = serde_json::from_value::<T>(unknown).err().unwrap().to_string();
        let mut words: Vec<_> = message.split('`').skip(3).step_by(2).map(str::to_owned).collect();
        words.sort();
        words
    }

    #[test]
    fn its_keys_and_choices_are_those_of_the_parser() {
        let suite = schema(&Registry::new([]));
        for (schema, expected) in [
            (&suite, words_of::<SuiteFile>(json!({ "?": 0 }))),
            (&queries(), words_of::<QueryEntry>(json!({ "?": 0 }))),
            (&engine(), words_of::<EngineEntry>(json!({ "?": 0 }))),
            (&figure(), words_of::<optbench_reports::FigureChoice>(json!({ "?": 0 }))),
        ] {
            let mut keys: Vec<_> = schema["properties"].as_object().unwrap().keys().collect();
            keys.sort();
            assert_eq!(keys, expected.iter().collect::<Vec<_>>());
        }
        for (schema, expected) in [
            (&suite["properties"]["verify"], words_of::<optbench_reports::Verify>(json!("?"))),
            (&figure()["properties"]["kind"], words_of::<optbench_reports::FigureKind>(json!("?"))),
        ] {
            let mut words: Vec<String> = serde_json::from_value(schema["enum"].clone()).unwrap();
            words.sort();
            assert_eq!(words, expected);
        }
    }
}
