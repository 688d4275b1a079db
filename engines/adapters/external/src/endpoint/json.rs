//! Streams SPARQL's JSON results into a sink.
//!
//! sparesults stops at a member that it does not know, such as the `meta` that QLever sends after
//! `results`, and at Virtuoso's labels for blank nodes.

use std::borrow::Cow;
use std::fmt;

use optbench_api::{Error, Sink};
use oxrdf::{BlankNode, Literal, NamedNode, Term};
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// Why a document was not read to its end.
pub(super) enum Interruption {
    Json(serde_json::Error),
    Sink(Error),
}

/// ASK gives no columns, and one row if it is true.
pub(super) fn read<'de>(
    source: impl serde_json::de::Read<'de>,
    sink: &mut dyn Sink,
) -> Result<(), Interruption> {
    let mut table = Table { sink, columns: None, early_rows: Vec::new(), stop: None };
    let mut json = serde_json::Deserializer::new(source);
    let outcome = json.deserialize_map(Document(&mut table)).and_then(|()| json.end());
    outcome.map_err(|cause| table.stop.map_or(Interruption::Json(cause), Interruption::Sink))
}

struct Table<'s, 'de> {
    sink: &'s mut dyn Sink,
    /// The column names, once they have been sent to the sink.
    columns: Option<Vec<String>>,
    /// The rows that arrived before the `head` member named the columns.
    early_rows: Vec<Row<'de>>,
    /// The sink's error, which serde cannot carry.
    stop: Option<Error>,
}

impl<'de> Table<'_, 'de> {
    fn pass<E: de::Error>(&mut self, outcome: optbench_api::Result) -> Result<(), E> {
        outcome.map_err(|error| E::custom(self.stop.insert(error)))
    }

    fn start<E: de::Error>(&mut self, columns: Vec<String>) -> Result<(), E> {
        let started = self.sink.start(&columns.iter().map(String::as_str).collect::<Vec<_>>());
        self.columns = Some(columns);
        self.pass(started)?;
        std::mem::take(&mut self.early_rows).into_iter().try_for_each(|row| self.add(row))
    }

    fn add<E: de::Error>(&mut self, row: Row<'de>) -> Result<(), E> {
        let Some(columns) = &self.columns else {
            self.early_rows.push(row);
            return Ok(());
        };
        let mut cells = vec![None; columns.len()];
        for (Text(name), term) in &row.0 {
            let column = columns.iter().position(|column| column == name);
            let column = column.ok_or_else(|| E::custom(format!("the head lacks `{name}`")))?;
            cells[column] = Some(term.as_ref());
        }
        let added = self.sink.row(&cells);
        self.pass(added)
    }
}

#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

#[derive(Deserialize)]
struct Head {
    #[serde(default)]
    vars: Vec<String>,
}

struct Document<'t, 's, 'de>(&'t mut Table<'s, 'de>);

impl<'de> Visitor<'de> for Document<'_, '_, 'de> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("SPARQL results")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let (table, mut head, mut has_results, mut truth) = (self.0, None, false, None);
        while let Some(Text(key)) = members.next_key()? {
            match &*key {
                "head" => head = members.next_value::<Option<Head>>()?,
                "boolean" => truth = Some(members.next_value::<bool>()?),
                "results" => {
                    if let Some(head) = head.take() {
                        table.start(head.vars)?;
                    }
                    members.next_value_seed(Results(table))?;
                    has_results = true;
                }
                _ => {
                    members.next_value::<IgnoredAny>()?;
                }
            }
        }
        match (truth, head) {
            _ if table.columns.is_some() => Ok(()),
            (Some(truth), _) => {
                table.early_rows = truth.then(Row::default).into_iter().collect();
                table.start(Vec::new())
            }
            (None, Some(head)) if has_results => table.start(head.vars),
            _ => Err(de::Error::custom("it has neither `head` and `results`, nor `boolean`")),
        }
    }
}

/// The object `results`, and then the array `bindings` in it.
struct Results<'t, 's, 'de>(&'t mut Table<'s, 'de>);

impl<'de> DeserializeSeed<'de> for Results<'_, '_, 'de> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Results<'_, '_, 'de> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list of bindings")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        while let Some(Text(key)) = members.next_key()? {
            match &*key {
                "bindings" => members.next_value_seed(Results(self.0))?,
                _ => {
                    members.next_value::<IgnoredAny>()?;
                }
            }
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut rows: A) -> Result<(), A::Error> {
        while let Some(row) = rows.next_element()? {
            self.0.add(row)?;
        }
        Ok(())
    }
}

#[derive(Default)]
struct Row<'a>(Vec<(Text<'a>, Term)>);

impl<'de> Deserialize<'de> for Row<'de> {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Row<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("variables with their terms")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut cells: A) -> Result<Self, A::Error> {
        while let Some((name, cell)) = cells.next_entry::<Text, Cell>()? {
            self.0.push((name, cell.into_term()));
        }
        Ok(self)
    }
}

#[derive(Deserialize)]
struct Cell {
    r#type: TermType,
    value: String,
    datatype: Option<String>,
    #[serde(rename = "xml:lang")]
    language: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum TermType {
    Uri,
    Bnode,
    // Virtuoso keeps to the format's first draft.
    #[serde(alias = "typed-literal")]
    Literal,
}

impl Cell {
    /// Data may keep bad IRIs, so none is validated.
    fn into_term(self) -> Term {
        match (self.r#type, self.language, self.datatype) {
            (TermType::Uri, ..) => NamedNode::new_unchecked(self.value).into(),
            (TermType::Bnode, ..) => blank_node(&self.value).into(),
            (_, Some(language), _) if !language.is_empty() => {
                Literal::new_language_tagged_literal_unchecked(self.value, language).into()
            }
            (_, _, Some(datatype)) => {
                Literal::new_typed_literal(self.value, NamedNode::new_unchecked(datatype)).into()
            }
            _ => Literal::new_simple_literal(self.value).into(),
        }
    }
}

/// JSON allows any label, such as `nodeID://b1`, and RDF's syntaxes do not.
fn blank_node(label: &str) -> BlankNode {
    BlankNode::new(label).unwrap_or_else(|_| {
        let digits: String = label.bytes().map(|byte| format!("{byte:02x}")).collect();
        BlankNode::new_unchecked(format!("x{digits}"))
    })
}

#[cfg(test)]
mod tests {
    use optbench_api::Rows;
    use serde_json::de::StrRead;

    use super::*;

    fn lines(text: &str) -> Option<Vec<String>> {
        let mut rows = Rows::default();
        read(StrRead::new(text), &mut rows).ok().map(|()| rows.sorted_lines())
    }

    #[test]
    fn members_may_be_unknown_and_in_any_order() {
        let head = r#""head": {"link": [], "vars": ["a", "b"]}"#;
        let results = r#""results": {"ordered": true, "bindings": [
            {"b": {"value": "1", "datatype": "e:t", "type": "typed-literal", "x": {}}}, {}]}"#;
        let meta = r#""meta": {"results": [1]}"#;
        for members in [[head, results, meta], [meta, results, head]] {
            let text = format!("{{{}}}", members.join(","));
            assert_eq!(lines(&text).unwrap(), ["", "b=\"1\"^^<e:t>"]);
        }
        assert_eq!(lines(r#"{"boolean": true, "head": {"vars": ["a"]}}"#).unwrap(), [""]);
    }

    #[test]
    fn other_json_is_no_answer() {
        let unlisted =
            r#"{"head": {}, "results": {"bindings": [{"a": {"type": "uri", "value": ""}}]}}"#;
        for text in ["{}", r#"{"head": {"vars": []}}"#, r#"{"boolean": true} x"#, unlisted] {
            assert_eq!(lines(text), None, "{text}");
        }
    }
}
