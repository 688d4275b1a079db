//! What is particular to each system, so that a user gives only its kind and its address.
//! `docs/servers.md` has the sources.

pub(crate) struct Kind {
    pub name: &'static str,
    /// How its `Server` header starts, if that can tell it from others.
    pub server_header: Option<&'static str>,
    /// Of its endpoint, for an address without a path. `Err` shows a path that only the user knows.
    pub path: Result<&'static str, &'static str>,
    /// Sent with each query.
    pub parameters: &'static [(&'static str, &'static str)],
    /// The request that clears its cache of results.
    pub clear_cache: Option<(&'static str, &'static str)>,
    /// A page of the server, and the word after which it gives the version.
    pub version: Option<(&'static str, &'static str)>,
    /// Whether it may cut an answer short without a word.
    pub may_cap: bool,
}

pub(crate) const OTHER: Kind = Kind {
    name: "other",
    server_header: None,
    path: Ok("/"),
    parameters: &[],
    clear_cache: None,
    version: None,
    may_cap: true,
};

pub(crate) const VIRTUOSO: Kind = Kind {
    name: "virtuoso",
    server_header: Some("Virtuoso"),
    path: Ok("/sparql"),
    // Otherwise an answer ends at 1,048,576 rows, whatever the server's settings.
    parameters: &[("maxrows", "2000000000")],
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
        server_header: Some("Apache Jena Fuseki"),
        path: Err("/DATASET/query"),
        version: Some(("/$/server", "version")),
        ..OTHER
    },
    &Kind {
        name: "graphdb",
        server_header: Some("GraphDB"),
        path: Err("/repositories/NAME"),
        // The other engines answer from the stated triples alone.
        parameters: &[("infer", "false"), ("sameAs", "false")],
        version: Some(("/rest/info/version", "productVersion")),
        ..OTHER
    },
    &Kind {
        name: "blazegraph",
        path: Ok("/blazegraph/sparql"),
        parameters: &[("includeInferred", "false")],
        version: Some(("/blazegraph/status", "buildVersion")),
        ..OTHER
    },
    &Kind { name: "oxigraph", server_header: Some("Oxigraph"), path: Ok("/query"), ..OTHER },
    &VIRTUOSO,
    &Kind {
        name: "optbench",
        server_header: Some("optbench"),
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

    pub(super) fn of_server(header: &str) -> &'static Self {
        let is_it = |kind: &&Self| kind.server_header.is_some_and(|own| header.starts_with(own));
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
