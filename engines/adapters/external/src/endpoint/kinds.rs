//! What is particular to each system, so that a user gives only its kind and its address.
//! `docs/servers.md` has the sources.

use ureq::http::response::Parts;

use super::refusal::header;

pub(crate) struct Kind {
    pub name: &'static str,
    /// A header that tells its replies from those of others, and how the header's value starts.
    pub signature: Option<(&'static str, &'static str)>,
    /// The endpoint's path, used when the address has none. `Err` holds the form of a path that
    /// only the user knows.
    pub path: Result<&'static str, &'static str>,
    /// These parameters are sent with each query.
    pub parameters: &'static [(&'static str, &'static str)],
    /// The request that clears its cache of results.
    pub clear_cache: Option<(&'static str, &'static str)>,
    /// A page of the server, and the word after which it gives the version.
    pub version: Option<(&'static str, &'static str)>,
    /// Whether it may cut an answer short without a word.
    pub may_cap: bool,
    /// Whether it takes `"a"` and `"a"^^xsd:string` for two terms, as RDF 1.0 did.
    pub separates_typed_strings: bool,
    /// These two go into the engine's [`Profile`](optbench_api::Profile).
    pub cuts_doubles: bool,
    pub may_stop_silently: bool,
}

pub(crate) const OTHER: Kind = Kind {
    name: "other",
    signature: None,
    path: Ok("/"),
    parameters: &[],
    clear_cache: None,
    version: None,
    may_cap: true,
    separates_typed_strings: false,
    cuts_doubles: false,
    may_stop_silently: false,
};

pub(crate) const VIRTUOSO: Kind = Kind {
    name: "virtuoso",
    signature: Some(("server", "Virtuoso")),
    path: Ok("/sparql"),
    // Otherwise an answer ends at 1,048,576 rows, whatever the server's settings.
    parameters: &[("maxrows", "2000000000")],
    separates_typed_strings: true,
    cuts_doubles: true,
    ..OTHER
};

const ALL: [&Kind; 8] = [
    &OTHER,
    &Kind {
        name: "qlever",
        clear_cache: Some(("cmd", "clear-cache")),
        version: Some(("?cmd=stats", "git-hash-server")),
        ..OTHER
    },
    &Kind {
        name: "fuseki",
        // Its releases send no `Server` header.
        signature: Some(("fuseki-request-id", "")),
        path: Err("/DATASET/query"),
        version: Some(("/$/server", "version")),
        ..OTHER
    },
    &Kind {
        name: "graphdb",
        signature: Some(("server", "GraphDB")),
        path: Err("/repositories/NAME"),
        // The other engines answer from the stated triples alone.
        parameters: &[("infer", "false"), ("sameAs", "false")],
        version: Some(("/rest/info/version", "productVersion")),
        // By default, GraphDB cuts an answer short without an error at a repository's time limit.
        may_stop_silently: true,
        ..OTHER
    },
    &Kind {
        name: "blazegraph",
        path: Ok("/blazegraph/sparql"),
        parameters: &[("includeInferred", "false")],
        version: Some(("/blazegraph/status", "buildVersion")),
        separates_typed_strings: true,
        ..OTHER
    },
    &Kind {
        name: "oxigraph",
        signature: Some(("server", "Oxigraph")),
        path: Ok("/query"),
        ..OTHER
    },
    &VIRTUOSO,
    &Kind {
        name: "optbench",
        signature: Some(("server", "optbench")),
        path: Ok("/sparql"),
        may_cap: false,
        ..OTHER
    },
];

impl Kind {
    pub(super) fn names() -> Vec<&'static str> {
        ALL.iter().map(|kind| kind.name).collect()
    }

    pub(super) fn named(name: &str) -> &'static Self {
        ALL.into_iter().find(|kind| kind.name == name).unwrap_or(&OTHER)
    }

    pub(super) fn of_reply(head: &Parts) -> &'static Self {
        let is_it = |kind: &&Self| {
            kind.signature.is_some_and(|(name, start)| {
                head.headers.contains_key(name) && header(head, name).starts_with(start)
            })
        };
        ALL.into_iter().find(is_it).unwrap_or(&OTHER)
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

/// The first word after `marker`, in JSON or in HTML.
pub(super) fn word_after<'a>(page: &'a str, marker: &str) -> Option<&'a str> {
    let (_, rest) = page.split_once(&format!("\"{marker}\""))?;
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || ".-+".contains(c);
    rest.split(|c| !is_in_word(c)).find(|word| !word.is_empty())
}

#[test]
fn a_version_is_found_in_json_and_in_html() {
    let json = r#"{"sesame": "4.3", "productVersion" : "10.8.1"}"#;
    assert_eq!(word_after(json, "productVersion"), Some("10.8.1"));
    let html = "<span id=\"buildVersion\"\n>2.1.6-SNAPSHOT</span>";
    assert_eq!(word_after(html, "buildVersion"), Some("2.1.6-SNAPSHOT"));
}
