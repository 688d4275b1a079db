//! The counts that a benchmark's authors have published.

use std::path::Path;

use anstream::eprintln;
use anyhow::{Context, Result, bail, ensure};
use optbench_api::suggest;
use optbench_workloads::QuerySet;

use crate::files;

pub(super) struct Counts {
    /// Error messages name the file by this text.
    file: String,
    rows: Vec<Row>,
}

struct Row {
    /// The row applies to these data sets. Spaces separate the names, and `*` matches any text.
    datasets: Option<String>,
    query: String,
    count: u64,
}

impl Counts {
    /// Returns the counts that come with a built-in query set. `name` may also be one of its
    /// queries.
    pub fn of_set(name: &str) -> Option<Self> {
        let set = QuerySet::named(name.split('/').next()?)?;
        Self::parse(set.name(), set.counts()?).ok()
    }

    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&path.display().to_string(), &files::read_text(path)?)
    }

    /// A row has a query's name and its count, and may start with the data sets that it holds for.
    fn parse(file: &str, text: &str) -> Result<Self> {
        let lines = || text.lines().filter(|line| !line.starts_with('#'));
        let separator = [b'\t', b';', b',']
            .into_iter()
            .find(|byte| lines().any(|line| line.as_bytes().contains(byte)));
        let mut reader = csv::ReaderBuilder::new();
        reader
            .delimiter(separator.unwrap_or(b'\t'))
            .has_headers(false)
            .flexible(true)
            .comment(Some(b'#'));
        let mut rows: Vec<Row> = Vec::new();
        for record in reader.trim(csv::Trim::All).from_reader(text.as_bytes()).records() {
            let record = record.with_context(|| format!("{file}: it is no table; correct it"))?;
            let place =
                format!("{file}, line {}", record.position().map_or(1, csv::Position::line));
            let cells: Vec<&str> = record.iter().filter(|cell| !cell.is_empty()).collect();
            let is_heading = |last: &&str| {
                rows.is_empty()
                    && last.contains(char::is_alphabetic)
                    && last.parse::<f64>().is_err()
            };
            let (datasets, query, count) = match cells[..] {
                _ if cells.last().is_none_or(is_heading) => continue,
                [query, count] => (None, query, count),
                [datasets, query, count] => (Some(datasets.to_owned()), query, count),
                _ => bail!(
                    "{place}: the row has {} cells; write a query's name, a tab and its count",
                    cells.len()
                ),
            };
            let count = count
                .parse()
                .ok()
                .with_context(|| format!("{place}: `{count}` is no count; write only digits"))?;
            ensure!(
                !rows.iter().any(|row| row.query == query
                    && row.datasets == datasets
                    && row.count != count),
                "{place}: `{query}` has another count above; keep one"
            );
            rows.push(Row { datasets, query: query.to_owned(), count });
        }
        ensure!(
            !rows.is_empty(),
            "{file}: it holds no count; write a query's name, a tab and its count on each line"
        );
        Ok(Self { file: file.to_owned(), rows })
    }

    /// Fails if the counts match none of these queries. Rows without a data set apply to the
    /// suite's only data set, so they are dropped if the command line has replaced it.
    pub fn fit(&mut self, queries: &[&str], datasets: usize, has_other_data: bool) -> Result<()> {
        ensure!(
            self.rows.iter().any(|row| queries.contains(&&*row.query)),
            "{}: it names none of these queries; for `{}`, {}",
            self.file,
            self.rows[0].query,
            suggest(&self.rows[0].query, queries.iter().copied())
        );
        if self.rows.iter().any(|row| row.datasets.is_none()) {
            ensure!(
                datasets == 1,
                "{}: it does not say which data set its counts are for; add `datasets:` to the entry, or a first column to the file",
                self.file
            );
            if has_other_data {
                eprintln!(
                    "{} is not used, since its counts are for the suite's own data",
                    self.file
                );
                self.rows.retain(|row| row.datasets.is_some());
            }
        }
        Ok(())
    }

    pub fn get(&self, dataset: &str, query: &str) -> Option<u64> {
        let names_it = |names: &String| {
            names == dataset || names.split(' ').any(|pattern| is_like(dataset, pattern))
        };
        let mut rows = self.rows.iter().filter(|row| row.query == query);
        rows.find(|row| row.datasets.as_ref().is_none_or(names_it)).map(|row| row.count)
    }
}

fn is_like(name: &str, pattern: &str) -> bool {
    let parts: Vec<String> = pattern.split('*').map(regex::escape).collect();
    regex::Regex::new(&format!("^{}$", parts.join(".*"))).is_ok_and(|regex| regex.is_match(name))
}

#[test]
fn lsqbs_counts_go_by_the_official_name_of_a_scale_factor() {
    let counts = Counts::of_set("lsqb").unwrap();
    assert_eq!(counts.get("example", "q1"), Some(8));
    assert_eq!(counts.get("social-network-sf0.1-projected-fk.tar.zst", "q1"), Some(8_773_828));
    assert_eq!(counts.get("social-network-sf0.003-projected-fk", "q1"), None);
    assert_eq!(counts.get("example.ttl", "q1"), None);
}

#[test]
fn the_papers_counts_hold_only_for_the_papers_data() {
    let counts = Counts::of_set("be-tree-lubm/q1.6").unwrap();
    assert_eq!(counts.get("lubm:4000,degrees=100000", "q1.1"), Some(645_666));
    assert_eq!(counts.get("lubm:4000", "q1.1"), None);
    assert_eq!(Counts::of_set("lbr-lubm").unwrap().get("lubm:10000", "Q4"), Some(11));
}

#[test]
fn a_comment_does_not_choose_the_separator() {
    let counts = Counts::parse("counts.csv", "# From the paper; Table 2\nq1,7\n").unwrap();
    assert_eq!(counts.get("any", "q1"), Some(7));
}
