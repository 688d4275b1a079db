//! Prefixes that are declared apart from the queries that use them.

use std::collections::{BTreeMap, BTreeSet};

use optbench_algebra::{tokens, undeclared_prefixes};
use serde::{Deserialize, Serialize};

/// Each prefix, with its colon, and its IRI.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(try_from = "BTreeMap<String, String>")]
pub struct Prefixes(BTreeMap<String, String>);

impl TryFrom<BTreeMap<String, String>> for Prefixes {
    type Error = String;

    fn try_from(entries: BTreeMap<String, String>) -> Result<Self, String> {
        Self::new(entries.iter().map(|(name, iri)| (name.as_str(), iri.as_str())))
    }
}

impl Prefixes {
    /// A prefix may have its colon, and an IRI its angle brackets.
    pub fn new<'a>(entries: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Self, String> {
        let check = |(name, iri): (&str, &str)| {
            let prefix = format!("{}:", name.strip_suffix(':').unwrap_or(name));
            if !tokens(&prefix).map(|(_, token)| token).eq([&prefix])
                || prefix.matches(':').count() > 1
            {
                return Err(format!(
                    "`{name}` cannot be a prefix; use letters, digits and hyphens"
                ));
            }
            let iri = iri.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).unwrap_or(iri);
            oxrdf::NamedNode::new(iri).map(|_| (prefix, iri.to_owned())).map_err(|cause| {
                format!(
                    "the prefix `{name}` stands for `{iri}`, which is no IRI: {cause}; correct it"
                )
            })
        };
        entries.into_iter().map(check).collect::<Result<_, _>>().map(Self)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Reads `NAME=IRI`.
    pub fn parse_one(text: &str) -> Result<Self, String> {
        Self::new([text.split_once('=').ok_or("write it as NAME=IRI")?])
    }

    /// Where both have a prefix, `other` decides.
    pub fn with(mut self, other: &Self) -> Self {
        self.0.extend(other.0.clone());
        self
    }

    /// What to put before a query that relies on some of them. It is no line of its own, so that the
    /// query's lines keep their numbers.
    pub fn declarations(&self, query: &str) -> String {
        let used: BTreeSet<&str> = undeclared_prefixes(query).map(|(_, prefix)| prefix).collect();
        let declare = |prefix: &str| Some(format!("PREFIX {prefix} <{}> ", self.0.get(prefix)?));
        used.into_iter().filter_map(declare).collect()
    }
}
