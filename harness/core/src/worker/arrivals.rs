//! When rows arrive: the response times of the OPT+ paper's Section 7.2.

use std::time::Instant;

use optbench_api::Context;
use optbench_runs::Totals;

/// The clock is read for each of the first rows, and then only when their number has grown
/// by this share. That takes some 2,000 readings for a million rows.
const ROWS_PER_SKIPPED_ROW: u64 = 200;

#[derive(Clone, Copy)]
struct Stamp {
    rows: u64,
    time: Instant,
    triples: u64,
}

pub(super) struct Arrivals<'a> {
    pub rows: u64,
    due: u64,
    stamps: Vec<Stamp>,
    context: &'a Context,
}

impl<'a> Arrivals<'a> {
    pub fn new(context: &'a Context, reserved_stamps: usize) -> Self {
        Self { rows: 0, due: 1, stamps: Vec::with_capacity(reserved_stamps), context }
    }

    #[inline]
    pub fn add_row(&mut self) {
        if self.rows + 1 >= self.due { self.add_chunk(1) } else { self.rows += 1 }
    }

    /// The latest chunk is always stamped, as it may be the last.
    pub fn add_chunk(&mut self, rows: usize) {
        if let [.., before, last] = self.stamps[..]
            && last.rows < before.rows + before.rows / ROWS_PER_SKIPPED_ROW
        {
            self.stamps.pop();
        }
        self.rows += rows as u64;
        self.due = self.rows + self.rows / ROWS_PER_SKIPPED_ROW + 1;
        self.stamps.extend((rows > 0).then(|| Stamp {
            rows: self.rows,
            time: self.context.clock(),
            triples: self.context.triples_retrieved(),
        }));
    }

    pub fn first(&self) -> Option<Instant> {
        self.stamps.first().map(|stamp| stamp.time)
    }

    /// The times to 10, 20, … 100 rows and to as many percent of them, and the triples
    /// retrieved for those shares. Rows after the last stamp count as having come at `end`.
    pub fn summary(&self, start: Instant, end: Instant) -> [Totals; 3] {
        let last = Stamp { rows: self.rows, time: end, triples: self.context.triples_retrieved() };
        let stamp = |rows: u64| {
            *self
                .stamps
                .get(self.stamps.partition_point(|stamp| stamp.rows < rows))
                .unwrap_or(&last)
        };
        let time = |rows: u64| (stamp(rows).time - start).as_nanos() as f64;
        let share = |percent: u64| (self.rows * percent).div_ceil(100);
        let totals = |up_to: u64, value: &dyn Fn(u64) -> f64| {
            Totals((10..=up_to).step_by(10).map(|step| (step.to_string(), value(step))).collect())
        };
        let all = if self.rows > 0 { 100 } else { 0 };
        [
            totals(self.rows.min(100), &time),
            totals(all, &|percent| time(share(percent))),
            totals(if last.triples > 0 { all } else { 0 }, &|percent| {
                stamp(share(percent)).triples as f64
            }),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_stamps_place_each_share_within_a_percent() {
        for rows_per_call in [1, 7, 500] {
            let (context, start) = (Context::default(), Instant::now());
            let mut arrivals = Arrivals::new(&context, 0);
            while arrivals.rows < 700_000 {
                context.retrieve(2 * rows_per_call as u64);
                if rows_per_call == 1 {
                    arrivals.add_row()
                } else {
                    arrivals.add_chunk(rows_per_call)
                }
            }
            let [firsts, times, triples] = arrivals.summary(start, Instant::now());
            assert!(
                arrivals.stamps.len() < 2500
                    && firsts.0.len() == 10
                    && times.numbered().map(|(_, time)| time).is_sorted()
            );
            assert_eq!(triples.0.len(), 10);
            for (percent, triples) in triples.numbered() {
                assert!(
                    (1.0..1.01).contains(&(triples / (14_000.0 * percent))),
                    "{percent}%: {triples}"
                );
            }
        }
    }
}
