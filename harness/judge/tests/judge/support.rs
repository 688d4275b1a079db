use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use optbench_api::algebra::Algebra;
use optbench_api::{Context, Engine, Query, Result, Rows, Semantics, Sink};
use optbench_judge::{Answer, Condenser, Criteria, Source, Spelling, Verdict, search};
use optbench_reference::oracle::Reference;
use oxrdf::{GraphName, NamedNode, Quad, QuadRef, Term};
use oxrdfio::{RdfFormat, RdfParser};

pub const PROLOGUE: &str =
    "PREFIX : <http://example.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n";

#[derive(Clone, Default)]
pub struct Quads(pub Vec<Quad>);

impl optbench_api::Dataset for Quads {
    fn for_each_quad(&self, visit: &mut dyn FnMut(QuadRef<'_>) -> Result) -> Result {
        self.0.iter().try_for_each(|quad| visit(quad.as_ref()))
    }
}

impl Quads {
    pub fn parse(trig: &str) -> Self {
        let mut quads = Self::default();
        quads.add(RdfParser::from_format(RdfFormat::TriG), format!("{PROLOGUE}{trig}").as_bytes());
        quads
    }

    pub fn add_file(&mut self, iri: &str, graph: GraphName) {
        let path = path_of(iri);
        let format =
            RdfFormat::from_extension(path.extension().unwrap().to_str().unwrap()).unwrap();
        let parser = RdfParser::from_format(format).with_base_iri(iri).unwrap();
        self.add(
            parser.with_default_graph(graph).rename_blank_nodes(),
            &std::fs::read(path).unwrap(),
        );
    }

    fn add(&mut self, parser: RdfParser, text: &[u8]) {
        let mut seen: std::collections::HashSet<Quad> = self.0.iter().cloned().collect();
        let quads = parser.for_slice(text).map(|quad| quad.unwrap());
        self.0.extend(quads.filter(|quad| seen.insert(quad.clone())));
    }

    pub fn reference(&self) -> Reference {
        Reference::new(self, Semantics::Standard).unwrap()
    }
}

fn path_of(iri: &str) -> &Path {
    Path::new(iri.strip_prefix("file://").unwrap())
}

pub fn parse(query: &str) -> Algebra {
    Algebra::parse(&format!("{PROLOGUE}{query}"), None)
        .unwrap_or_else(|error| panic!("{error}\n{query}"))
}

pub fn run(engine: &dyn Engine, query: &Algebra) -> Result<Rows> {
    let mut rows = Rows::default();
    engine.execute(&Query::from(query.clone()), &Context::default(), &mut rows).map(|()| rows)
}

pub fn condense(criteria: &Criteria, rows: &Rows) -> Answer {
    let mut condenser = Condenser::new(criteria.reading.clone());
    condenser.start(&rows.columns.iter().map(String::as_str).collect::<Vec<_>>()).unwrap();
    for row in &rows.rows {
        let cells: Vec<_> = row.iter().map(|cell| cell.as_ref().map(Term::as_ref)).collect();
        condenser.row(&cells).unwrap();
    }
    condenser.finish()
}

/// Judges as the harness does. Without a source, only the two answers are compared.
pub fn judge(query: &Algebra, actual: &Rows, expected: &Rows, source: Option<Source>) -> Verdict {
    let criteria = Criteria::of(query);
    let [actual, expected] = [actual, expected].map(|rows| condense(&criteria, rows));
    let never = Instant::now() + Duration::from_secs(3600);
    criteria.judge(&actual, &expected, Spelling::Exact, || {
        search(source?, query, &actual, Spelling::Exact, never).ok()
    })
}

pub fn show(rows: &Rows) -> String {
    let cell = |cell: &Option<Term>| cell.as_ref().map_or("-".to_owned(), Term::to_string);
    let lines =
        rows.rows.iter().map(|row| row.iter().map(cell).collect::<Vec<_>>().join(" ") + "\n");
    let text = format!("{}\n{}", rows.columns.join(" "), lines.collect::<String>());
    text.replace("http://example.org/", ":").replace("http://www.w3.org/2001/XMLSchema#", "xsd:")
}

/// The data and the query of each evaluation test in `../shared/w3c`.
pub fn w3c_tests() -> Vec<(Quads, Algebra)> {
    let shared = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../../shared/w3c");
    let mut folders = Vec::new();
    for version in ["sparql10", "sparql11"] {
        let entries = std::fs::read_dir(shared.join(version).canonicalize().unwrap()).unwrap();
        folders.extend(entries.map(|entry| entry.unwrap().path().join("manifest.ttl")));
    }
    folders.retain(|manifest| manifest.exists());
    folders.sort();
    let listing = parse(
        "PREFIX qt: <http://www.w3.org/2001/sw/DataAccess/tests/test-query#>
        SELECT (STR(?query) AS ?file) (GROUP_CONCAT(DISTINCT COALESCE(?data, '')) AS ?default)
            (GROUP_CONCAT(DISTINCT COALESCE(?graph, '')) AS ?named)
        { ?action qt:query ?query OPTIONAL { ?action qt:data ?data } OPTIONAL { ?action qt:graphData ?graph } }
        GROUP BY ?action ?query",
    );
    let mut tests = Vec::new();
    for manifest in folders {
        let mut quads = Quads::default();
        quads.add_file(&format!("file://{}", manifest.display()), GraphName::DefaultGraph);
        for row in run(&quads.reference(), &listing).unwrap().rows {
            let [query, default, named] = [0, 1, 2].map(|column| match &row[column] {
                Some(Term::Literal(text)) => text.value(),
                other => panic!("{other:?}"),
            });
            let text = std::fs::read_to_string(path_of(query)).unwrap();
            let (query, mut data) = (Algebra::parse(&text, Some(query)).unwrap(), Quads::default());
            default.split_whitespace().for_each(|iri| data.add_file(iri, GraphName::DefaultGraph));
            let listed = query
                .dataset
                .iter()
                .flat_map(|dataset| dataset.default.iter().chain(&dataset.named));
            for iri in named.split_whitespace().chain(listed.map(NamedNode::as_str)) {
                data.add_file(iri, NamedNode::new_unchecked(iri).into());
            }
            tests.push((data, query));
        }
    }
    tests
}
