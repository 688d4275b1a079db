//! The query sets and suites that travel inside the executable.

use include_dir::{Dir, include_dir};

static QUERIES: Dir = include_dir!("$CARGO_MANIFEST_DIR/queries");
static TEMPLATES: Dir = include_dir!("$CARGO_MANIFEST_DIR/templates");
static SUITES: Dir = include_dir!("$CARGO_MANIFEST_DIR/suites");
static PAPERS: Dir = include_dir!("$CARGO_MANIFEST_DIR/papers");

/// The name and the text of each file that `optbench reproduce` knows.
pub fn papers() -> impl Iterator<Item = (&'static str, &'static str)> {
    PAPERS
        .files()
        .filter_map(|file| Some((file.path().file_stem()?.to_str()?, file.contents_utf8()?)))
}

/// The text of a built-in suite, such as `bench`.
pub fn suite(name: &str) -> Option<&'static str> {
    SUITES.get_file(format!("{name}.yaml"))?.contents_utf8()
}

pub fn suite_names() -> impl Iterator<Item = &'static str> {
    SUITES.files().filter_map(|file| file.path().file_stem()?.to_str())
}

/// A folder of `workloads/queries` or `workloads/templates`.
#[derive(Clone, Copy, Debug)]
pub struct QuerySet(&'static Dir<'static>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedQuery {
    pub name: String,
    pub text: String,
}

/// A query's known answer on one data set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PinnedAnswer {
    /// The data set, in the form that [`Generated`](crate::Generated) displays.
    pub dataset: &'static str,
    /// `standard` or `opt-plus`.
    pub semantics: &'static str,
    pub rows: u64,
    /// The harness's digest of the bag of rows.
    pub digest: u128,
}

impl QuerySet {
    /// The sets whose queries run as they are.
    pub fn all() -> impl Iterator<Item = Self> {
        QUERIES.dirs().map(Self)
    }

    /// The sets whose queries have placeholders to fill from the data.
    pub fn templates() -> impl Iterator<Item = Self> {
        TEMPLATES.dirs().map(Self)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().chain(Self::templates()).find(|set| set.name() == name)
    }

    pub fn name(&self) -> &'static str {
        self.0.path().to_str().unwrap_or_default()
    }

    /// The queries, in the order of their names.
    pub fn queries(&self) -> Vec<NamedQuery> {
        let mut queries: Vec<NamedQuery> = (self.0.files())
            .filter_map(|file| {
                let name = file.path().file_name()?.to_str()?.strip_suffix(".rq")?;
                Some(NamedQuery { name: name.to_owned(), text: file.contents_utf8()?.to_owned() })
            })
            .collect();
        queries.sort_by(|a, b| a.name.cmp(&b.name));
        queries
    }

    /// The text of the set's `counts.tsv`, if its authors have published counts.
    pub fn counts(&self) -> Option<&'static str> {
        self.0.get_file(self.0.path().join("counts.tsv"))?.contents_utf8()
    }

    /// The rows of the set's `answers.tsv` for one query.
    pub fn pinned_answers(&self, query: &str) -> Vec<PinnedAnswer> {
        let table = self
            .0
            .get_file(self.0.path().join("answers.tsv"))
            .and_then(|file| file.contents_utf8());
        let parse = |line: &'static str| match line.split('\t').collect::<Vec<_>>()[..] {
            [name, dataset, semantics, rows, digest] if name == query => Some(PinnedAnswer {
                semantics,
                dataset,
                rows: rows.parse().ok()?,
                digest: u128::from_str_radix(digest, 16).ok()?,
            }),
            _ => None,
        };
        table.unwrap_or_default().lines().filter_map(parse).collect()
    }
}
