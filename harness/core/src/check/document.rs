//! A small RDF file, such as a manifest or an expected answer.

use std::path::Path;

use anyhow::Result;
use optbench_api::Dataset;
use optbench_store::{Loader, Source};
use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, Term};

pub(super) struct Document {
    pub triples: Vec<[Term; 3]>,
}

impl Document {
    pub fn read(path: &Path) -> Result<Self> {
        let (loader, mut triples) = (Loader::unlimited(), Vec::new());
        loader.add_sources(&[Source::file(path)?], Default::default())?;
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
    pub fn list_items(&self, predicate: &str) -> Vec<&Term> {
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
