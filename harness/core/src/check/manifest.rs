//! Reads the manifests of the W3C's test suites. A test that does not apply is skipped, with the
//! reason.

use std::path::{Path, PathBuf};

use anstream::eprintln;
use anyhow::{Context, Result, ensure};
use optbench_algebra::{Algebra, ParseError};
use optbench_store::{Loader, Source, file_iri};
use oxrdf::{NamedNode, Term};
use percent_encoding::percent_decode_str;

use super::case::{Case, Kind};
use super::document::Document;
use crate::files;

const MANIFEST: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";
const QUERY_TEST: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-query#";
const APPROVAL: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-dawg#";
const SERVICE_DESCRIPTION: &str = "http://www.w3.org/ns/sparql-service-description#";
const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

const ENTAILMENT: &str = "tests of entailment";
const RDF_12: &str = "tests of RDF 1.2";

fn iri(term: &Term) -> &str {
    if let Term::NamedNode(iri) = term { iri.as_str() } else { "" }
}

/// Adds the tests of a manifest and of those that it includes, unless it is in `seen`.
pub(super) fn read(path: &Path, seen: &mut Vec<PathBuf>, cases: &mut Vec<Case>) -> Result<()> {
    let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if seen.contains(&real) {
        return Ok(());
    }
    seen.push(real);
    let is_of_rdf_12 = is_of_rdf_12(&file_iri(path));
    let manifest = match Document::read(path) {
        Ok(document) => Manifest { document, is_of_rdf_12 },
        // Such a manifest may itself be written in RDF 1.2.
        Err(_) if is_of_rdf_12 => {
            cases.push(Case { name: path.display().to_string(), kind: skip(RDF_12) });
            return Ok(());
        }
        Err(error) => return Err(error),
    };
    for entry in manifest.document.list_items(&format!("{MANIFEST}entries")) {
        let name = format!("{}#{}", path.display(), local_name(entry));
        let kind = manifest.kind(entry).unwrap_or_else(|error| unreadable(&name, &error));
        cases.push(Case { name, kind });
    }
    for included in manifest.document.list_items(&format!("{MANIFEST}include")) {
        match file(iri(included)) {
            Ok(included) => read(&included, seen, cases)?,
            Err(error) => {
                let name = path.display().to_string();
                cases.push(Case { kind: unreadable(&name, &error), name });
            }
        }
    }
    Ok(())
}

/// `tests` continues "optbench runs no".
fn skip(tests: &str) -> Kind {
    Kind::Unsupported(tests.to_owned())
}

/// A test that is incomplete or malformed says nothing about the engine, but the user is told.
fn unreadable(name: &str, error: &anyhow::Error) -> Kind {
    eprintln!("Skipping {name}: {error:#}");
    skip("tests that it cannot read")
}

/// The W3C keeps these tests in folders and namespaces of their own, and gives them no other mark.
fn is_of_rdf_12(iri: &str) -> bool {
    iri.split(['/', '#']).any(|part| ["sparql12", "rdf12", "rdf-star"].contains(&part))
}

fn local_name(term: &Term) -> &str {
    iri(term).rsplit(['#', '/']).next().unwrap_or_default()
}

/// The local file that an IRI names. Nothing is fetched.
fn file(iri: &str) -> Result<PathBuf> {
    let encoded = iri.strip_prefix("file://").filter(|path| path.starts_with('/'));
    let encoded =
        encoded.with_context(|| format!("<{iri}> is no local file; put it beside the manifest"))?;
    let decoded = percent_decode_str(encoded).decode_utf8_lossy();
    // On Windows, the drive's letter follows the slash.
    let path = PathBuf::from(&decoded[usize::from(cfg!(windows))..]);
    ensure!(path.is_file(), "{}: no such file; check the manifest", path.display());
    Ok(path)
}

struct Manifest {
    document: Document,
    is_of_rdf_12: bool,
}

impl Manifest {
    fn optional(&self, subject: &Term, namespace: &str, name: &str) -> Option<&Term> {
        self.document.objects(subject, &format!("{namespace}{name}")).pop()
    }

    fn required(&self, subject: &Term, namespace: &str, name: &str) -> Result<&Term> {
        self.optional(subject, namespace, name)
            .with_context(|| format!("the test has no {name}; add one"))
    }

    fn kind(&self, entry: &Term) -> Result<Kind> {
        if self.is_of_rdf_12 || is_of_rdf_12(iri(entry)) {
            return Ok(skip(RDF_12));
        }
        let approval = self.optional(entry, APPROVAL, "approval").map(local_name);
        if matches!(approval, Some("Withdrawn" | "Rejected" | "Obsoleted")) {
            return Ok(skip("tests that were withdrawn"));
        }
        let class = local_name(self.required(entry, RDF, "type")?);
        let action = self.required(entry, MANIFEST, "action");
        // Some tests of updates have the class of a query's syntax test.
        if class.contains("Update") || action.as_ref().is_ok_and(|file| iri(file).ends_with(".ru"))
        {
            return Ok(skip("tests of SPARQL Update"));
        }
        let is_valid = class.contains("Positive");
        Ok(match class {
            "PositiveSyntaxTest"
            | "PositiveSyntaxTest11"
            | "NegativeSyntaxTest"
            | "NegativeSyntaxTest11" => Kind::QuerySyntax { path: file(iri(action?))?, is_valid },
            _ if class.starts_with("Test") && class.ends_with("Syntax") => {
                let path = file(iri(action?))?;
                Source::file(&path)?;
                Kind::DataSyntax { path, is_valid }
            }
            "QueryEvaluationTest" | "CSVResultFormatTest" => self.evaluation(entry, action?)?,
            "PositiveEntailmentTest" | "NegativeEntailmentTest" => skip(ENTAILMENT),
            "ProtocolTest" | "GraphStoreProtocolTest" | "ServiceDescriptionTest" => {
                skip("tests of the protocols")
            }
            _ => skip(&format!("tests of the kind {class}")),
        })
    }

    fn evaluation(&self, entry: &Term, action: &Term) -> Result<Kind> {
        if self.optional(action, SERVICE_DESCRIPTION, "entailmentRegime").is_some() {
            return Ok(skip(ENTAILMENT));
        }
        let query = file(iri(self.required(action, QUERY_TEST, "query")?))?;
        let text = files::read_text(&query)?;
        let algebra = match Algebra::parse(&text, Some(&file_iri(&query))) {
            Err(ParseError::Unsupported(_)) => {
                return Ok(skip("tests with SERVICE, or past its limits on a query"));
            }
            parsed => parsed.with_context(|| query.display().to_string())?,
        };
        let data = self.data(action, algebra)?;
        Loader::unlimited().add_sources(&data, Default::default())?;
        let result = file(iri(self.required(entry, MANIFEST, "result")?))?;
        Ok(Kind::Answers { data, queries: vec![(query, result)] })
    }

    /// The test's data, with a named graph for each file that the query names in FROM.
    fn data(&self, action: &Term, query: Algebra) -> Result<Vec<Source>> {
        let listed = |name: &str| {
            self.document.objects(action, &format!("{QUERY_TEST}{name}")).into_iter().map(iri)
        };
        let mut named: Vec<NamedNode> = listed("graphData").map(NamedNode::new_unchecked).collect();
        if let Some(clause) = query.dataset {
            named.extend(clause.default.into_iter().chain(clause.named));
        }
        named.sort();
        named.dedup();
        let source = |iri: &str| Ok(Source::file(&file(iri)?)?);
        let graphs = named
            .into_iter()
            .map(|name| source(name.as_str()).map(|source: Source| source.into_graph(name)));
        listed("data").map(source).chain(graphs).collect()
    }
}
