//! The options of `endpoint`, and the client that they describe.

use std::path::{Path, PathBuf};

use optbench_api::{Error, OptionKind, OptionSpec, Result, Setup};
use optbench_store::Store;
use sparesults::QueryResultsFormat;
use ureq::http::Uri;

use super::client::Client;
use super::credentials::Credentials;
use super::graphs::Graphs;
use super::kinds::Kind;

const fn unset(key: &'static str, kind: OptionKind, summary: &'static str) -> OptionSpec {
    OptionSpec::new(key, kind, "", summary)
}

pub(crate) const METHOD: OptionSpec =
    OptionSpec::new("method", OptionKind::Choice(&["get", "post"]), "post", "how queries are sent");

pub(crate) const FORMAT: OptionSpec = OptionSpec::new(
    "format",
    OptionKind::Choice(&["json", "xml", "tsv"]),
    "json",
    "the results asked for",
);

pub(crate) const PLANS: OptionSpec = OptionSpec::new(
    "plans",
    OptionKind::Choice(&["kept", "fresh"]),
    "kept",
    "`fresh` makes each text unique, so that the server plans it anew",
);

pub(super) const ALL: &[OptionSpec] = &[
    unset("url", OptionKind::Address, "its address"),
    OptionSpec::new("kind", OptionKind::Listed(Kind::names), "other", "which system it is"),
    METHOD,
    FORMAT,
    PLANS,
    unset("default_graph", OptionKind::Text, "the graph that holds the data"),
    OptionSpec::new("triples", OptionKind::Count, "", "its count of triples, if not the data's"),
    unset("user_env", OptionKind::Variable, "the environment variable with the user's name"),
    unset("password_env", OptionKind::Variable, "the one with the password"),
    unset("token_env", OptionKind::Variable, "the one with a bearer token"),
    unset("certificate", OptionKind::File, "a PEM file with the authorities to trust"),
    unset(
        "index",
        OptionKind::Command,
        "a command that builds its database from $OPTBENCH_DATA, before it starts",
    ),
    unset("start", OptionKind::Command, "a command that starts the server"),
    unset(
        "load",
        OptionKind::Command,
        "one that loads the file $OPTBENCH_DATA, if the server lacks it",
    ),
    unset("reset", OptionKind::Command, "one that clears its caches, before each sample"),
    unset("stop", OptionKind::Command, "one that stops the server"),
    unset("files", OptionKind::Folder, "the folder of its database, for a cold run"),
    OptionSpec::new("folder", OptionKind::Folder, ".", "where these run"),
];

/// The file or folder that an option names.
pub(super) fn path(setup: &Setup, key: &str) -> Option<PathBuf> {
    Some(Path::new(&setup.text("folder").unwrap_or_default()).join(setup.text(key)?))
}

pub(super) fn client(setup: &Setup) -> Result<Client> {
    let url = setup.text("url").ok_or_else(|| Error::Invalid("`endpoint` needs `url=…`".into()))?;
    let kind = Kind::named(setup.value("kind"));
    let mut client = Client::new(with_path(&url, kind)?, path(setup, "certificate").as_deref())?;
    client.kind = kind;
    client.choose_form(setup.value("method"), setup.value("format"));
    client.wants_fresh_plans = setup.value("plans") == "fresh";
    client.graphs = Graphs::of(&*Store::of(setup.dataset())?, setup.text("default_graph"));
    client.credentials = credentials(setup)?;
    Ok(client)
}

impl Client {
    /// Takes the values of [`METHOD`] and [`FORMAT`].
    pub fn choose_form(&mut self, method: &str, format: &str) {
        self.uses_get = method == "get";
        self.format = QueryResultsFormat::from_extension(format).unwrap_or(self.format);
    }
}

fn with_path(url: &str, kind: &Kind) -> Result<String> {
    let parsed =
        url.parse::<Uri>().ok().filter(|uri| matches!(uri.scheme_str(), Some("http" | "https")));
    let parsed = parsed.ok_or_else(|| {
        Error::Invalid(format!("`{url}` is no address; write it as http://HOST:PORT/PATH"))
    })?;
    let root = url.trim_end_matches('/');
    match kind.path {
        _ if parsed.path() != "/" || parsed.query().is_some() => Ok(url.to_owned()),
        Ok(path) => Ok(format!("{root}{path}")),
        Err(example) => Err(Error::Invalid(format!(
            "a {} server can hold several data sets; write the address as {root}{example}",
            kind.name
        ))),
    }
}

fn credentials(setup: &Setup) -> Result<Credentials> {
    let secret = |key| {
        let read = |name: String| {
            std::env::var(&name).map_err(|_| {
                Error::Invalid(format!("the environment variable {name} is not set; export it"))
            })
        };
        setup.text(key).map(read).transpose()
    };
    Ok(match (secret("token_env")?, secret("user_env")?) {
        (Some(token), _) => Credentials::Token(token),
        (None, Some(user)) => {
            Credentials::of_user(user, secret("password_env")?.unwrap_or_default())
        }
        (None, None) => Credentials::None,
    })
}
