//! Cliffs: two forms of one query, of which one takes far longer.

use std::time::Duration;

use anyhow::Result;
use optbench_algebra::Algebra;
use optbench_workloads::random::{Language, has_product};

use super::{CONFIRMATIONS, Timing};
use crate::check::failures::Failures;
use crate::check::graph::Graph;
use crate::check::outcome::Symptom;
use crate::check::prefixes::Prefixes;
use crate::check::relation::Relation;
use crate::check::report::Report;
use crate::check::rig::Rig;
use crate::check::shape::Shape;
use crate::check::shrink::smaller_queries;
use crate::check::tally::Tally;

const LEAST_FACTOR: f64 = 10.0;
/// Killing a form costs a reload, so it may take this many times the other's time, and at least this long.
const PATIENCE_FACTOR: u32 = 30;
const LEAST_PATIENCE: Duration = Duration::from_millis(500);
/// The first form of a query may take this part of `--timeout`.
const FIRST_SHARE: u32 = 5;

/// A query as it is written, and in another form.
struct Pair {
    /// The slow text comes first.
    texts: [String; 2],
    timings: [Timing; 2],
}

pub(super) struct Search<'a> {
    graph: &'a Graph,
    language: &'a Language,
    failures: &'a Failures,
    /// The forms that have shown a cliff. They would show it again on most queries, slowly.
    settled: Vec<&'static str>,
    controls: usize,
    false_cliffs: usize,
}

impl<'a> Search<'a> {
    pub fn new(graph: &'a Graph, language: &'a Language, failures: &'a Failures) -> Self {
        Self { graph, language, failures, settled: Vec::new(), controls: 0, false_cliffs: 0 }
    }

    /// Says how often the test finds a cliff where there can be none.
    pub fn control(&self) -> String {
        format!(
            "{} of {} queries showed a cliff against themselves",
            self.false_cliffs, self.controls
        )
    }

    /// Returns the time of the query as it is written, if it finishes.
    pub fn examine(
        &mut self,
        number: u64,
        query: &Algebra,
        rig: &mut Rig,
        tally: &mut Tally,
    ) -> Result<Option<Timing>> {
        let text = Prefixes::print(query);
        let Some(written) = Timing::of(&text, rig.setup.timeout / FIRST_SHARE, rig) else {
            tally.skip("the engine declined the query, or failed");
            return Ok(None);
        };
        if written.has_finished() {
            self.controls += 1;
            let control = Pair::measure([&text, &text], written, rig);
            if control.and_then(|pair| pair.confirmed(rig)).is_some() {
                self.false_cliffs += 1;
                tally.skip("the times of one text differ too much");
                return Ok(None);
            }
        }
        let mut relations = Relation::all_of(query, number, self.language);
        // A partition does the work three times.
        relations.retain(|relation| matches!(relation, Relation::Form { name, .. } if !self.settled.contains(name)));
        // Each form of a query that does not finish may cost a reload.
        relations.truncate(if written.has_finished() { usize::MAX } else { 1 });
        for relation in relations {
            let pair =
                relation.apply(query).and_then(|form| Pair::measure([&text, &form], written, rig));
            if let Some(pair) = pair.and_then(|pair| pair.confirmed(rig)) {
                self.settled.push(relation.name());
                self.report(query, &relation, pair, rig, tally)?;
                return Ok(Some(written).filter(Timing::has_finished));
            }
        }
        if written.has_finished() {
            tally.pass(Vec::new());
        } else {
            tally.skip("no form finished in time");
        }
        Ok(Some(written).filter(Timing::has_finished))
    }

    fn report(
        &self,
        query: &Algebra,
        relation: &Relation,
        pair: Pair,
        rig: &mut Rig,
        tally: &mut Tally,
    ) -> Result<()> {
        let shape = Shape::new(&Symptom::SlowForm).with(relation.name());
        if tally.absorb(&shape, 1, None) {
            return Ok(());
        }
        let Pair { texts: [slow, fast], timings: [slow_time, fast_time] } =
            shrink(query.clone(), relation, pair, rig);
        let finding = format!(
            "one form takes {slow_time} at best, and an equivalent one {fast_time} at worst, in {CONFIRMATIONS} runs each"
        );
        let mut report = Report::new(&shape, &finding, rig);
        report.add_data(self.graph);
        report.add_source("Slow query", "slow.rq", slow);
        report.add_source("Fast query", "fast.rq", fast);
        tally.add_group(shape, 1, None, report.save(&self.failures.folder)?)
    }
}

/// Each step is confirmed, or noise would lead the search astray.
fn shrink(mut query: Algebra, relation: &Relation, mut pair: Pair, rig: &mut Rig) -> Pair {
    let mut tried = Vec::new();
    'smaller: loop {
        for smaller in smaller_queries(&query) {
            if !has_product(&smaller.algebra)
                && !tried.contains(&smaller.text)
                && let Some(form) = relation.apply(&smaller.algebra)
                && let Some(written) =
                    Timing::of(tried.push_mut(smaller.text.clone()), pair.timings[0].time, rig)
                && let Some(measured) = Pair::measure([&smaller.text, &form], written, rig)
                && let Some(confirmed) = measured.confirmed(rig)
            {
                (query, pair) = (smaller.algebra, confirmed);
                continue 'smaller;
            }
        }
        return pair;
    }
}

impl Pair {
    /// `first` is the time of the first text. Returns `None` if the two are not far apart.
    fn measure(texts: [&String; 2], first: Timing, rig: &mut Rig) -> Option<Self> {
        let limit = if first.has_finished() {
            Self::limit(&first)
        } else {
            first.time.div_f64(LEAST_FACTOR)
        };
        let second = Timing::of(texts[1], limit, rig)?;
        let mut pair = Self { texts: texts.map(String::clone), timings: [first, second] };
        if second.time > first.time {
            pair.texts.reverse();
            pair.timings.reverse();
        }
        pair.is_cliff().then_some(pair)
    }

    fn limit(fast: &Timing) -> Duration {
        (fast.time * PATIENCE_FACTOR).max(LEAST_PATIENCE)
    }

    /// Forms with different answers have a worse fault than their speed.
    fn is_cliff(&self) -> bool {
        let [slow, fast] = &self.timings;
        slow.exceeds(fast, LEAST_FACTOR) && slow.rows.is_none_or(|rows| Some(rows) == fast.rows)
    }

    /// Runs the two in turn, and keeps the slow form's best time and the fast form's worst.
    fn confirmed(mut self, rig: &mut Rig) -> Option<Self> {
        for _ in 1..CONFIRMATIONS {
            let [slow, fast] = self.timings;
            let again = Timing::of(&self.texts[0], Self::limit(&fast), rig)?;
            self.timings[0] = if again.time < slow.time { again } else { slow };
            // After a kill the engine is cold, and its first run would blur the difference.
            if !again.has_finished() {
                Timing::of(&self.texts[1], again.time, rig)?;
            }
            let again = Timing::of(&self.texts[1], slow.time, rig)?;
            self.timings[1] = if again.time > fast.time { again } else { fast };
            if !self.is_cliff() {
                return None;
            }
        }
        Some(self)
    }
}
