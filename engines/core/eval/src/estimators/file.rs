//! Estimates that another program has made: a CSV file with the columns `patterns` and `rows`.

use std::hash::{BuildHasher, Hash};
use std::path::Path;

use foldhash::HashMap;
use foldhash::quality::FixedState;
use optbench_algebra::{Algebra, Bgp, Pattern, Slot, TriplePattern, Var};
use optbench_api::{Error, Result};

use crate::estimation::Estimator;

/// Row counts from a file, keyed by the [`shape`] of the patterns.
pub(super) struct Listed(HashMap<u64, f64>);

impl Listed {
    pub fn read(path: &Path) -> Result<Self> {
        let invalid = |line: u64, cause: String| {
            Error::Invalid(format!("{}, line {line}: {cause}", path.display()))
        };
        let unreadable = |error: csv::Error| {
            invalid(
                error.position().map_or(1, csv::Position::line),
                format!("{error}; save it as CSV with commas"),
            )
        };
        let file = std::fs::File::open(path).map_err(|cause| {
            Error::Invalid(format!("{}: {cause}; check the path", path.display()))
        })?;
        let text = encoding_rs_io::DecodeReaderBytesBuilder::new().build(file);
        let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(text);
        let header = reader.headers().map_err(unreadable)?;
        let column = |name: &str| {
            let missing = || {
                invalid(
                    1,
                    format!(
                        "there is no column `{name}`; add it, and separate the columns by commas"
                    ),
                )
            };
            header.iter().position(|heading| heading.eq_ignore_ascii_case(name)).ok_or_else(missing)
        };
        let (patterns, rows) = (column("patterns")?, column("rows")?);
        let mut estimates = HashMap::default();
        for record in reader.into_records() {
            let record = record.map_err(unreadable)?;
            let line = record.position().map_or(1, csv::Position::line);
            let (patterns, rows) = (&record[patterns], &record[rows]);
            if !rows.is_empty() {
                let number =
                    rows.parse().ok().filter(|count: &f64| count.is_finite() && *count >= 0.0);
                let number = number.ok_or_else(|| {
                    invalid(
                        line,
                        format!("`{rows}` is no number of rows; write one such as 1250 or 0.5"),
                    )
                })?;
                estimates
                    .insert(shape(&parse(patterns).map_err(|cause| invalid(line, cause))?), number);
            }
        }
        Ok(Self(estimates))
    }
}

fn parse(patterns: &str) -> Result<Bgp, String> {
    let remedy = "write triple patterns with whole IRIs, and a dot between them";
    let query = Algebra::parse(&format!("SELECT * {{ {patterns} }}"), None);
    match query.as_ref().map(|query| query.pattern.where_clause()) {
        Ok(Pattern::Bgp(bgp)) => Ok(bgp.clone()),
        _ => Err(format!("`{patterns}` is no list of triple patterns; {remedy}")),
    }
}

/// A hash that depends neither on the order of the patterns nor on the names of the variables. Each
/// variable takes a colour from the patterns that it stands in, round after round (Weisfeiler and Leman).
fn shape(patterns: &Bgp) -> u64 {
    fn hash(value: impl Hash) -> u64 {
        FixedState::default().hash_one(value)
    }
    let of_pattern = |triple: &TriplePattern, colours: &HashMap<Var, u64>| {
        hash(triple.slots().map(|slot| match slot {
            Slot::Term(term) => hash(term),
            Slot::Var(var) => colours.get(var).copied().unwrap_or_default(),
        }))
    };
    let mut colours: HashMap<Var, u64> = HashMap::default();
    for _ in patterns.triples() {
        let mut next: HashMap<Var, u64> = HashMap::default();
        for triple in patterns.triples() {
            let pattern_hash = of_pattern(triple, &colours);
            for (place, var) in triple
                .slots()
                .into_iter()
                .enumerate()
                .filter_map(|(place, slot)| Some((place, slot.var()?)))
            {
                let colour = next.entry(var).or_default();
                *colour = colour.wrapping_add(hash((place, pattern_hash)));
            }
        }
        colours = next;
    }
    patterns.triples().iter().fold(0, |sum, triple| sum.wrapping_add(of_pattern(triple, &colours)))
}

impl Estimator for Listed {
    fn rows(&self, patterns: &Bgp) -> Option<f64> {
        self.0.get(&shape(patterns)).copied()
    }
}
