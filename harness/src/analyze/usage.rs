//! Section 4: how often a log has OPTIONALs, and how they are combined.

use foldhash::HashMap;
use optbench_algebra::{Algebra, Shape};
use optbench_reports::{Axis, Block, Figure, Panel, Point, Series, Table, Unit, count};
use xxhash_rust::xxh3::xxh3_128;

use super::log::Entry;
use super::{percent, with_share};

/// A property of a query, with its name.
type Named<T> = (&'static str, fn(&Shape) -> T);

/// What is known of a distinct query.
struct Seen {
    times: u64,
    has_keyword: bool,
    /// `None` if it does not parse.
    shape: Option<Shape>,
}

pub(super) struct Usage {
    name: String,
    /// By the hash of the text, so that memory does not grow with the queries' length.
    queries: HashMap<u128, Seen>,
    other_lines: u64,
    first_error: Option<String>,
}

impl Usage {
    pub fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            queries: HashMap::default(),
            other_lines: 0,
            first_error: None,
        }
    }

    /// Returns the query if it is new and has an OPTIONAL.
    pub fn add(&mut self, name: &dyn Fn() -> String, entry: Entry) -> Option<Algebra> {
        let text = match entry {
            Entry::Query(text) => text,
            Entry::TooLong => "",
            Entry::NoQuery => {
                self.other_lines += 1;
                return None;
            }
        };
        let mut new = None;
        let seen = self.queries.entry(xxh3_128(text.as_bytes())).or_insert_with(|| {
            // Endpoints resolve relative IRIs against an address of their own.
            let parsed = Algebra::parse(text, Some("http://example.org/"));
            new = parsed
                .map_err(|error| {
                    self.first_error.get_or_insert_with(|| format!("{}: {error}", name()))
                })
                .ok();
            let shape = new.as_ref().map(|query| query.pattern.shape());
            let has_keyword = shape.map_or_else(
                || text.to_ascii_uppercase().contains("OPTIONAL"),
                |shape| shape.optionals > 0,
            );
            Seen { times: 0, has_keyword, shape }
        });
        seen.times += 1;
        new.filter(|_| seen.has_keyword)
    }

    /// The queries that `counts`, with their repetitions and without.
    fn count(&self, counts: &dyn Fn(&Seen) -> bool) -> [u64; 2] {
        self.queries
            .values()
            .filter(|seen| counts(seen))
            .fold([0, 0], |[all, distinct], seen| [all + seen.times, distinct + 1])
    }

    /// The same among the *analysed* queries: those that parse and have an OPTIONAL.
    fn analysed(&self, counts: &dyn Fn(&Shape) -> bool) -> [u64; 2] {
        self.count(&|seen| seen.shape.is_some_and(|shape| shape.optionals > 0 && counts(&shape)))
    }

    fn most(&self, of: fn(&Shape) -> u32) -> u32 {
        self.queries.values().filter_map(|seen| seen.shape.as_ref().map(of)).max().unwrap_or(0)
    }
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
    blocks.extend(logs.iter().filter_map(|log| {
        Some(Block::Text(format!(
            "The first of {} that does not parse is {}",
            log.name,
            log.first_error.as_ref()?
        )))
    }));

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
