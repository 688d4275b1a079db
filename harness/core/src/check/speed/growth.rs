//! Queries whose time grows faster than their data and their answer.

use std::rc::Rc;

use anyhow::Result;
use foldhash::HashSet;
use oxrdf::{BlankNode, NamedNode, NamedOrBlankNode, Quad, Term};

use super::{CONFIRMATIONS, Timing};
use crate::check::draw::Matching;
use crate::check::failures::Failures;
use crate::check::graph::{Graph, to_trig};
use crate::check::outcome::Symptom;
use crate::check::prefixes::Prefixes;
use crate::check::report::Report;
use crate::check::rig::Rig;
use crate::check::shape::Shape;
use crate::check::tally::Tally;

const COPIES: usize = 8;
/// A linear plan takes 8 times as long on the copies, and a quadratic one 64. This leaves room for caches and noise.
const LEAST_EXCESS: f64 = 3.0;
const MOST_STATEMENTS: u64 = 250_000;

struct Suspect {
    drawn: Matching,
    shape: Shape,
    /// The growth of the data or of the matches, whichever is greater.
    fair_growth: f64,
    matches: u64,
    large: Timing,
}

/// `timed` has each query with its time on the graph, which is loaded.
pub(super) fn search(
    graph: &Rc<Graph>,
    timed: Vec<(Matching, Timing)>,
    rig: &mut Rig,
    failures: &Failures,
    tally: &mut Tally,
) -> Result<()> {
    if graph.statements() > MOST_STATEMENTS {
        tally.note(format!(
            "growth was not tested, since the data has over {MOST_STATEMENTS} statements"
        ));
        return Ok(());
    }
    if failures.are_enough(tally) || timed.is_empty() {
        return Ok(());
    }
    let copies = copies_of(&graph.quads()?.unwrap_or_default());
    rig.load(&Rc::new(Graph::Listed(copies.clone())))?;
    let mut suspects: Vec<Suspect> = Vec::new();
    for (drawn, small) in timed {
        let shape = Shape::new(&Symptom::FastGrowth).with_query(&drawn.query);
        if suspects.iter().all(|suspect| !suspect.shape.covers(&shape)) {
            suspects.extend(Suspect::of(drawn, shape, small, rig));
        }
    }
    // The machine's speed may have changed between the two loads, so the small data is timed again.
    rig.load(graph)?;
    for Suspect { drawn, shape, fair_growth, matches, large } in suspects {
        let text = Prefixes::print(&drawn.query);
        // The first run warms the engine.
        let runs: Option<Vec<_>> =
            (0..=CONFIRMATIONS).map(|_| Timing::of(&text, large.time, rig)).collect();
        let small = runs.and_then(|runs| runs.into_iter().skip(1).max_by_key(|run| run.time));
        let Some(small) = small.filter(|small| large.exceeds(small, fair_growth * LEAST_EXCESS))
        else {
            continue;
        };
        if failures.are_enough(tally) || tally.absorb(&shape, 1, None) {
            continue;
        }
        let finding = format!(
            "on {COPIES} copies of the data, the matches go from {} to {matches}, and the time from {small} to {large}",
            drawn.matches
        );
        let mut report = Report::new(&shape, &finding, rig);
        report.add_data(graph);
        report.add_section(
            "Copies",
            "`copies.trig` has the data several times. Each copy has subjects of its own.",
        );
        report.add_file("copies.trig", to_trig(&copies));
        report.add_source("Query", "slow.rq", text);
        tally.add_group(shape, 1, None, report.save(&failures.folder)?)?;
    }
    Ok(())
}

impl Suspect {
    /// Times the query on the copies.
    fn of(drawn: Matching, shape: Shape, small: Timing, rig: &mut Rig) -> Option<Self> {
        let matches = rig.count_matches(&drawn.query)?;
        let fair_growth = (matches as f64 / drawn.matches as f64).max(COPIES as f64);
        if small.time.mul_f64(fair_growth * LEAST_EXCESS) > rig.setup.timeout {
            return None;
        }
        let (text, mut runs) = (Prefixes::print(&drawn.query), Vec::<Timing>::new());
        // A run that is killed has waited long enough to need no second.
        while runs.len() < CONFIRMATIONS && runs.iter().all(Timing::has_finished) {
            runs.push(
                Timing::of(&text, rig.setup.timeout, rig)
                    .filter(|run| run.exceeds(&small, fair_growth * LEAST_EXCESS))?,
            );
        }
        Some(Self {
            large: runs.into_iter().min_by_key(|run| run.time)?,
            drawn,
            shape,
            fair_growth,
            matches,
        })
    }
}

/// The first copy is the data itself, so a query's constants keep their matches. Predicates, literals
/// and the nodes that are no subject are shared.
fn copies_of(quads: &[Quad]) -> Vec<Quad> {
    let subjects: HashSet<Term> = quads.iter().map(|quad| quad.subject.clone().into()).collect();
    let rename = |node: &NamedOrBlankNode, copy: usize| -> NamedOrBlankNode {
        match node {
            NamedOrBlankNode::NamedNode(iri) => {
                NamedNode::new_unchecked(format!("{}_copy{copy}", iri.as_str())).into()
            }
            NamedOrBlankNode::BlankNode(node) => {
                BlankNode::new_unchecked(format!("{}_copy{copy}", node.as_str())).into()
            }
        }
    };
    let mut copies = quads.to_vec();
    for copy in 1..COPIES {
        copies.extend(quads.iter().map(|quad| {
            let node = NamedOrBlankNode::try_from(quad.object.clone())
                .ok()
                .filter(|_| subjects.contains(&quad.object));
            let object =
                node.map_or_else(|| quad.object.clone(), |node| rename(&node, copy).into());
            Quad { subject: rename(&quad.subject, copy), object, ..quad.clone() }
        }));
    }
    copies
}
