//! Section 4: how often a log has OPTIONALs, and how they are combined.

use std::collections::BTreeMap;

use foldhash::HashMap;
use optbench_algebra::{Algebra, Shape};
use optbench_reports::{Axis, Block, Figure, Panel, Point, Series, Table, Unit, count};
use xxhash_rust::xxh3::xxh3_128;

use super::log::Entry;
use super::reading::{self, Refusal};
use super::{percent, with_share};
use crate::queries::Prefixes;

/// A property of a query, with its name.
type Named<T> = (&'static str, fn(&Shape) -> T);

/// What is known of a distinct query.
struct Seen {
    times: u64,
    has_keyword: bool,
    /// `None` if it does not parse.
    shape: Option<Shape>,
    /// What was translated, or else why it was refused.
    causes: Vec<&'static str>,
}

pub(super) struct Usage {
    name: String,
    /// The key is the hash of the text, so that memory does not grow with the queries' length.
    queries: HashMap<u128, Seen>,
    other_lines: u64,
    /// Whether each cause is a refusal, and where it first came up.
    first_places: BTreeMap<(bool, &'static str), String>,
    /// The distinct queries with OPTIONAL that are analysed, but that only their server can run.
    pub only_analysed: u64,
}

impl Usage {
    pub fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            queries: HashMap::default(),
            other_lines: 0,
            first_places: BTreeMap::new(),
            only_analysed: 0,
        }
    }

    /// Returns the query if it is new, has an OPTIONAL and can be run.
    pub fn add(
        &mut self,
        name: &dyn Fn() -> String,
        entry: Entry,
        prefixes: &Prefixes,
        drops_labels: bool,
    ) -> Option<Algebra> {
        let text = match entry {
            Entry::Query(text) => text,
            Entry::TooLong => "",
            Entry::NoQuery => {
                self.other_lines += 1;
                return None;
            }
        };
        let key = xxh3_128(text.as_bytes());
        if let Some(seen) = self.queries.get_mut(&key) {
            seen.times += 1;
            return None;
        }
        let reading = match entry {
            Entry::TooLong => {
                Err(Refusal { cause: "too long", message: "it is over 12 MB".into() })
            }
            _ => reading::read(text, prefixes, drops_labels),
        };
        let shape = reading.as_ref().ok().map(|reading| reading.query.pattern.shape());
        let has_keyword = shape.map_or_else(
            || text.to_ascii_uppercase().contains("OPTIONAL"),
            |shape| shape.optionals > 0,
        );
        let causes = reading
            .as_ref()
            .map_or_else(|refusal| vec![refusal.cause], |reading| reading.forms.clone());
        for cause in &causes {
            self.first_places.entry((reading.is_err(), cause)).or_insert_with(|| match &reading {
                Ok(_) => name(),
                Err(refusal) => format!("{}: {}", name(), refusal.message),
            });
        }
        self.queries.insert(key, Seen { times: 1, has_keyword, shape, causes });
        let reading = reading.ok().filter(|_| has_keyword)?;
        self.only_analysed += u64::from(!reading.can_run);
        reading.can_run.then_some(reading.query)
    }

    /// The distinct queries with OPTIONAL that [`Self::add`] did not return.
    pub fn not_runnable(&self) -> u64 {
        self.only_analysed + self.count(&|seen| seen.has_keyword && seen.shape.is_none())[1]
    }

    /// The distinct queries with OPTIONAL that have this form.
    pub fn having(&self, form: &str) -> u64 {
        self.count(&|seen| seen.has_keyword && seen.causes.contains(&form))[1]
    }

    /// The queries that `counts`, with their repetitions and without.
    fn count(&self, counts: &dyn Fn(&Seen) -> bool) -> [u64; 2] {
        self.queries
            .values()
            .filter(|seen| counts(seen))
            .fold([0, 0], |[all, distinct], seen| [all + seen.times, distinct + 1])
    }

    /// Counts only among the *analysed* queries: those that parse and have an OPTIONAL.
    fn analysed(&self, counts: &dyn Fn(&Shape) -> bool) -> [u64; 2] {
        self.count(&|seen| seen.shape.is_some_and(|shape| shape.optionals > 0 && counts(&shape)))
    }

    fn most(&self, of: fn(&Shape) -> u32) -> u32 {
        self.queries.values().filter_map(|seen| seen.shape.as_ref().map(of)).max().unwrap_or(0)
    }
}

/// A table of the translations, and one of the refusals, if there are any.
fn causes(logs: &[Usage]) -> Vec<Block> {
    let table = |are_refusals: bool, stem: &str, title: &str| {
        let mut rows = Vec::new();
        for log in logs {
            let causes =
                log.first_places.iter().filter(|((is_refusal, _), _)| *is_refusal == are_refusals);
            for ((_, cause), place) in causes {
                let [all, distinct] = log.count(&|seen| seen.causes.contains(cause));
                let [optional, _] =
                    log.count(&|seen| seen.has_keyword && seen.causes.contains(cause));
                let [all, distinct, optional] = [all, distinct, optional].map(count);
                rows.push(vec![
                    log.name.clone(),
                    (*cause).to_owned(),
                    all,
                    distinct,
                    optional,
                    place.clone(),
                ]);
            }
        }
        let header = ["log", "cause", "queries", "distinct", "with OPTIONAL", "the first"];
        (!rows.is_empty()).then(|| Block::Table(Table::new(stem, title, header, rows)))
    };
    let translations =
        table(false, "translations", "What was translated into SPARQL. A query can have several.");
    translations.into_iter().chain(table(true, "refusals", "Why queries were not parsed")).collect()
}

pub(super) fn report(logs: &[Usage]) -> Vec<Block> {
    let basics = logs.iter().map(|log| {
        let [all, _] = log.count(&|_| true);
        let counts = [log.count(&|seen| seen.has_keyword), log.analysed(&|_| true)].concat();
        let shares = counts
            .into_iter()
            .chain([log.count(&|seen| seen.shape.is_none())[0]])
            .map(|part| with_share(part, all));
        [log.name.clone(), count(all)]
            .into_iter()
            .chain(shares)
            .chain([count(log.other_lines)])
            .collect()
    });
    let header = [
        "log",
        "queries",
        "with OPTIONAL",
        "distinct",
        "analysed",
        "distinct analysed",
        "not parsed",
        "other lines",
    ];
    let mut blocks = vec![Block::Table(Table::new(
        "optional-usage",
        "Queries with OPTIONAL. Those that parse are analysed.",
        header,
        basics,
    ))];
    blocks.extend(causes(logs));

    let features: [Named<bool>; 8] = [
        ("one OPTIONAL", |shape| shape.optionals == 1),
        ("several OPTIONALs", |shape| shape.optionals > 1),
        ("one sequence", |shape| shape.sequences == 1),
        ("several sequences", |shape| shape.sequences > 1),
        ("nested OPTIONALs", |shape| shape.nesting > 1),
        ("a UNION too", |shape| shape.unions > 0),
        ("well designed", |shape| shape.is_well_designed),
        ("not well designed", |shape| !shape.is_well_designed),
    ];
    let measures: [Named<u32>; 3] = [
        ("OPTIONALs per query", |shape| shape.optionals),
        ("OPTIONALs in a sequence", |shape| shape.longest_sequence),
        ("levels of nesting", |shape| shape.nesting),
    ];
    let shares = features.iter().map(|(name, has)| {
        let cells = logs.iter().flat_map(|log| {
            [0, 1].map(|kind| with_share(log.analysed(has)[kind], log.analysed(&|_| true)[kind]))
        });
        [(*name).to_owned()].into_iter().chain(cells).collect()
    });
    let maxima = measures.iter().map(|(name, of)| {
        [format!("most {name}")]
            .into_iter()
            .chain(logs.iter().flat_map(|log| [log.most(*of).to_string(), String::new()]))
            .collect()
    });
    let header = [String::new()]
        .into_iter()
        .chain(logs.iter().flat_map(|log| [log.name.clone(), "distinct".to_owned()]));
    blocks.push(Block::Table(Table::new(
        "optional-shapes",
        "The analysed queries",
        header,
        shares.chain(maxima),
    )));

    const LAST: u32 = 8;
    for ((label, of), stem) in
        measures.into_iter().zip(["optionals-per-query", "sequences", "nesting"])
    {
        let series = |(style, log): (usize, &Usage)| {
            let share = |value| {
                percent(
                    log.analysed(&|shape| of(shape).min(LAST) == value)[0],
                    log.analysed(&|_| true)[0],
                )
            };
            Series {
                name: log.name.clone(),
                style: style + 3,
                points: (1..=LAST)
                    .map(|value| Point::new(f64::from(value - 1), share(value)))
                    .collect(),
            }
        };
        let panel = Panel {
            x: Axis::linear(label, Unit::Count),
            y: Axis::linear("analysed queries", Unit::Percent),
            categories: (1..LAST)
                .map(|value| value.to_string())
                .chain([format!("{LAST}+")])
                .collect(),
            series: logs.iter().enumerate().map(series).collect(),
            ..Panel::default()
        };
        blocks.push(Block::Figure(Figure::of_one(
            stem,
            format!("Analysed queries by {label}"),
            panel,
        )));
    }
    blocks
}
