//! Reads the manifests of the W3C's test suites.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use optbench_api::Dataset;
use optbench_store::{Loader, Source, file_iri};
use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, Term};

use super::case::{Case, Kind};
use crate::queries;

const MANIFEST: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";
const QUERY_TEST: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-query#";

/// A small RDF file.
pub(super) struct Document {
    pub triples: Vec<[Term; 3]>,
}

impl Document {
    pub fn read(path: &Path) -> Result<Self> {
        let (loader, mut triples) = (Loader::unlimited(), Vec::new());
        loader.add_sources(&[Source::file(path)?], false)?;
        loader.into_store()?.for_each_quad(&mut |quad| {
            triples.push([
                quad.subject.into_owned().into(),
                quad.predicate.into_owned().into(),
                quad.object.into_owned(),
            ]);
            Ok(())
        })?;
        Ok(Self { triples })
    }

    /// The subjects and objects of a predicate.
    pub fn with<'a>(
        &'a self,
        predicate: &str,
    ) -> impl Iterator<Item = (&'a Term, &'a Term)> + use<'a> {
        let predicate = Term::from(NamedNode::new_unchecked(predicate));
        self.triples
            .iter()
            .filter(move |triple| triple[1] == predicate)
            .map(|[subject, _, object]| (subject, object))
    }

    pub fn objects(&self, subject: &Term, predicate: &str) -> Vec<&Term> {
        self.with(predicate)
            .filter(|(known, _)| *known == subject)
            .map(|(_, object)| object)
            .collect()
    }

    /// The items of every list that is an object of `predicate`.
    fn list_items(&self, predicate: &str) -> Vec<&Term> {
        let cells = |head| {
            std::iter::successors(Some(head), |cell: &&Term| {
                self.objects(cell, rdf::REST.as_str()).pop()
            })
            .take(self.triples.len())
        };
        self.with(predicate)
            .flat_map(|(_, head)| cells(head))
            .flat_map(|cell| self.objects(cell, rdf::FIRST.as_str()))
            .collect()
    }
}

fn iri(term: &Term) -> &str {
    if let Term::NamedNode(iri) = term { iri.as_str() } else { "" }
}

/// Adds the tests of a manifest and of those that it includes, unless it is in `seen`.
pub(super) fn read(path: &Path, seen: &mut Vec<PathBuf>, cases: &mut Vec<Case>) -> Result<()> {
    let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if seen.contains(&real) {
        return Ok(());
    }
    seen.push(real.clone());
    let manifest =
        Manifest { document: Document::read(path)?, folder: real.parent().unwrap_or(&real) };
    for entry in manifest.document.list_items(&format!("{MANIFEST}entries")) {
        let name = format!(
            "{}#{}",
            path.display(),
            iri(entry).rsplit(['#', '/']).next().unwrap_or_default()
        );
        cases.push(Case { kind: manifest.kind(entry).with_context(|| name.clone())?, name });
    }
    for included in manifest.document.list_items(&format!("{MANIFEST}include")) {
        read(&manifest.file(iri(included))?, seen, cases)?;
    }
    Ok(())
}

struct Manifest<'a> {
    document: Document,
    folder: &'a Path,
}

impl Manifest<'_> {
    /// The file at or below the manifest's folder that an IRI names. Nothing is fetched.
    fn file(&self, iri: &str) -> Result<PathBuf> {
        let relative = iri.strip_prefix(&format!("{}/", file_iri(self.folder)));
        relative.map(|name| self.folder.join(name)).with_context(|| {
            format!("<{iri}> lies outside the manifest's folder; put the file there")
        })
    }

    fn kind(&self, entry: &Term) -> Result<Kind> {
        let one = |subject: &Term, namespace: &str, name: &str| {
            self.document
                .objects(subject, &format!("{namespace}{name}"))
                .pop()
                .with_context(|| format!("the test has no {name}; add one"))
        };
        let class =
            one(entry, rdf::TYPE.as_str(), "").map(iri)?.rsplit('#').next().unwrap_or_default();
        let action = one(entry, MANIFEST, "action")?;
        let is_valid = class.contains("Positive");
        Ok(match class {
            "PositiveSyntaxTest"
            | "PositiveSyntaxTest11"
            | "NegativeSyntaxTest"
            | "NegativeSyntaxTest11" => {
                Kind::QuerySyntax { path: self.file(iri(action))?, is_valid }
            }
            _ if class.starts_with("Test") && class.ends_with("Syntax") => {
                Kind::DataSyntax { path: self.file(iri(action))?, is_valid }
            }
            "QueryEvaluationTest" | "CSVResultFormatTest" => {
                let query = self.file(iri(one(action, QUERY_TEST, "query")?))?;
                let data = self.data(action, &query)?;
                Kind::Answers {
                    data,
                    queries: vec![(query, self.file(iri(one(entry, MANIFEST, "result")?))?)],
                }
            }
            _ => Kind::Unsupported(class.to_owned()),
        })
    }

    /// The test's data, with a named graph for each file that the query names in FROM.
    fn data(&self, action: &Term, query: &Path) -> Result<Vec<Source>> {
        let listed = |name: &str| {
            self.document.objects(action, &format!("{QUERY_TEST}{name}")).into_iter().map(iri)
        };
        let mut named: Vec<NamedNode> = listed("graphData").map(NamedNode::new_unchecked).collect();
        for clause in
            queries::read_file(query)?.into_iter().filter_map(|query| query.algebra.dataset)
        {
            named.extend(clause.default.into_iter().chain(clause.named));
        }
        named.sort();
        named.dedup();
        let source = |iri: &str| Ok(Source::file(&self.file(iri)?)?);
        let graphs = named
            .into_iter()
            .map(|name| source(name.as_str()).map(|source: Source| source.into_graph(name)));
        listed("data").map(source).chain(graphs).collect()
    }
}
