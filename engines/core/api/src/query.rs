//! A query as text and as algebra.

use std::sync::OnceLock;

use optbench_algebra::Algebra;

use crate::Result;

/// A query. Whichever of its two forms is missing is made on first use, so an engine
/// pays only for the one that it reads.
#[derive(Clone, Debug)]
pub struct Query {
    text: OnceLock<String>,
    algebra: OnceLock<Algebra>,
    base_iri: Option<String>,
}

impl Query {
    pub fn new(text: impl Into<String>, base_iri: Option<String>) -> Self {
        let mut text: String = text.into();
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        Self { text: text.into(), algebra: OnceLock::new(), base_iri }
    }

    /// The text as its author wrote it or, for a rewritten query, as printed.
    pub fn text(&self) -> &str {
        self.text.get_or_init(|| self.algebra.get().map(Algebra::to_string).unwrap_or_default())
    }

    /// What relative IRIs in [`Self::text`] resolve against.
    pub fn base_iri(&self) -> Option<&str> {
        self.base_iri.as_deref()
    }

    pub fn algebra(&self) -> Result<&Algebra> {
        if let Some(algebra) = self.algebra.get() {
            return Ok(algebra);
        }
        let parsed = Algebra::parse(self.text(), self.base_iri())?;
        Ok(self.algebra.get_or_init(|| parsed))
    }
}

impl From<Algebra> for Query {
    fn from(algebra: Algebra) -> Self {
        Self { text: OnceLock::new(), algebra: algebra.into(), base_iri: None }
    }
}
