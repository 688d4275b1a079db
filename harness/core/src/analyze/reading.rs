//! Reads a logged query as the server that got it would, and says why not where that fails.

use optbench_algebra::{Algebra, ParseError, tokens, undeclared_prefixes};

use super::dialect;
use crate::queries::Prefixes;

/// Endpoints resolve relative IRIs against an address of their own.
const BASE_IRI: &str = "http://example.org/";
/// Translating takes quadratic time at worst, and no real query in a dialect is this long.
const LONGEST_TRANSLATED: usize = 64 << 10;

/// The prefixes that DBpedia's endpoint declares for its clients, under their names of 2010 and of
/// today.
const PREDECLARED: [(&str, &str); 26] = [
    ("category", "http://dbpedia.org/resource/Category:"),
    ("dbc", "http://dbpedia.org/resource/Category:"),
    ("dbo", "http://dbpedia.org/ontology/"),
    ("dbp", "http://dbpedia.org/property/"),
    ("dbpedia", "http://dbpedia.org/resource/"),
    ("dbpedia-owl", "http://dbpedia.org/ontology/"),
    ("dbpprop", "http://dbpedia.org/property/"),
    ("dbr", "http://dbpedia.org/resource/"),
    ("dbt", "http://dbpedia.org/resource/Template:"),
    ("dc", "http://purl.org/dc/elements/1.1/"),
    ("dct", "http://purl.org/dc/terms/"),
    ("dcterms", "http://purl.org/dc/terms/"),
    ("fn", "http://www.w3.org/2005/xpath-functions/#"),
    ("foaf", "http://xmlns.com/foaf/0.1/"),
    ("geo", "http://www.w3.org/2003/01/geo/wgs84_pos#"),
    ("geonames", "http://www.geonames.org/ontology#"),
    ("georss", "http://www.georss.org/georss/"),
    ("owl", "http://www.w3.org/2002/07/owl#"),
    ("prov", "http://www.w3.org/ns/prov#"),
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("schema", "http://schema.org/"),
    ("sioc", "http://rdfs.org/sioc/ns#"),
    ("skos", "http://www.w3.org/2004/02/skos/core#"),
    ("xsd", "http://www.w3.org/2001/XMLSchema#"),
    ("yago", "http://dbpedia.org/class/yago/"),
];

/// The further prefixes that Wikidata's query service declares.
const OF_WIKIDATA: [(&str, &str); 25] = [
    ("bd", "http://www.bigdata.com/rdf#"),
    ("cc", "http://creativecommons.org/ns#"),
    ("geof", "http://www.opengis.net/def/geosparql/function/"),
    ("hint", "http://www.bigdata.com/queryHints#"),
    ("gas", "http://www.bigdata.com/rdf/gas#"),
    ("mwapi", "https://www.mediawiki.org/ontology#API/"),
    ("ontolex", "http://www.w3.org/ns/lemon/ontolex#"),
    ("p", "http://www.wikidata.org/prop/"),
    ("pq", "http://www.wikidata.org/prop/qualifier/"),
    ("pqn", "http://www.wikidata.org/prop/qualifier/value-normalized/"),
    ("pqv", "http://www.wikidata.org/prop/qualifier/value/"),
    ("pr", "http://www.wikidata.org/prop/reference/"),
    ("prn", "http://www.wikidata.org/prop/reference/value-normalized/"),
    ("prv", "http://www.wikidata.org/prop/reference/value/"),
    ("ps", "http://www.wikidata.org/prop/statement/"),
    ("psn", "http://www.wikidata.org/prop/statement/value-normalized/"),
    ("psv", "http://www.wikidata.org/prop/statement/value/"),
    ("wd", "http://www.wikidata.org/entity/"),
    ("wdno", "http://www.wikidata.org/prop/novalue/"),
    ("wdref", "http://www.wikidata.org/reference/"),
    ("wds", "http://www.wikidata.org/entity/statement/"),
    ("wdt", "http://www.wikidata.org/prop/direct/"),
    ("wdtn", "http://www.wikidata.org/prop/direct-normalized/"),
    ("wdv", "http://www.wikidata.org/value/"),
    ("wikibase", "http://wikiba.se/ontology#"),
];

pub(super) fn with_predeclared(declared: &Prefixes) -> Prefixes {
    Prefixes::new(PREDECLARED.into_iter().chain(OF_WIKIDATA))
        .expect("they are valid")
        .with(declared)
}

pub(super) struct Reading {
    pub query: Algebra,
    /// What had to be translated.
    pub forms: Vec<&'static str>,
    /// Whether it means to other engines what it did to its server.
    pub can_run: bool,
}

pub(super) struct Refusal {
    pub cause: &'static str,
    pub message: String,
}

/// With `drops_labels`, a query can run without Wikidata's label service.
pub(super) fn read(
    text: &str,
    prefixes: &Prefixes,
    drops_labels: bool,
) -> Result<Reading, Refusal> {
    let parse = |text: &str, mut forms: Vec<&'static str>, can_run| {
        let declarations = prefixes.declarations(text);
        forms.extend((!declarations.is_empty()).then_some("a predeclared prefix"));
        let text = declarations + text;
        let refuse = |error| Refusal { cause: cause(&text, &error), message: message(error) };
        Ok(Reading {
            query: Algebra::parse(&text, Some(BASE_IRI)).map_err(refuse)?,
            forms,
            can_run,
        })
    };
    // A hint parses, but no data has its triple.
    let as_written = parse(text, Vec::new(), true);
    if as_written.is_ok() && !text.contains("hint:") || text.len() > LONGEST_TRANSLATED {
        return as_written;
    }
    let (translated, applied) = dialect::translate(text);
    let can_run = applied.iter().all(|translation| {
        translation.keeps_meaning || drops_labels && translation.name == dialect::LABEL_SERVICE
    });
    parse(&translated, applied.iter().map(|translation| translation.name).collect(), can_run)
}

fn cause(text: &str, error: &ParseError) -> &'static str {
    let count = |wanted: &[&str]| {
        let is_wanted =
            |token: &str| wanted.iter().any(|keyword| token.eq_ignore_ascii_case(keyword));
        tokens(text).filter(|(_, token)| is_wanted(token)).count()
    };
    match error {
        ParseError::Unsupported(_) => "beyond optbench's limits",
        _ if count(&["insert", "delete", "load", "clear", "drop", "create"]) > 0
            && count(&["{", "graph"]) > 0 =>
        {
            "an update"
        }
        _ if count(&["select", "ask", "construct", "describe"]) == 0 => "not SPARQL at all",
        _ if count(&["{"]) != count(&["}"]) || count(&["("]) != count(&[")"]) => {
            "cut short, or unbalanced brackets"
        }
        _ if undeclared_prefixes(text).next().is_some() => "an unknown prefix",
        _ => "another syntax error",
    }
}

/// Returns the error's message without its position, which refers to the translated text.
fn message(error: ParseError) -> String {
    match error {
        ParseError::Syntax { cause, .. } => cause,
        other => other.to_string(),
    }
}
