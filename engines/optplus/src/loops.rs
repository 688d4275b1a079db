//! Runs the nested loops of Section 6, one row at a time.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use optbench_algebra::{Pattern, Var};
use optbench_api::{Chunk, Context, Id, Result, UNBOUND};
use optbench_eval::{
    ActiveGraph, Condition, Executor, NativeBackend, Output, Request, Strategy, Table,
};

use crate::hdt_source::HdtSource;
use crate::plan::{Incoming, Node, Planner, is_looped};
use crate::source::Lookup;

/// A finished row waits for no more than this many requests: some microseconds.
const REQUESTS_PER_FLUSH: u64 = 256;
/// Nor for more rows than this share of those sent, so that response times stay true.
const SENT_ROWS_PER_HELD_ROW: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Algorithm {
    /// Section 6.1: a left row's matches, or else the row.
    Nlj,
    /// Section 6.2: a left row, and then its matches.
    NljPlus,
    /// Section 6.3: all left rows, and then all matches.
    MaterialisedNljPlus,
    /// Proposition 1, which leaves the loops no OPTIONAL.
    Rewrite,
}

pub(crate) struct Settings {
    pub algorithm: Algorithm,
    pub backend: NativeBackend,
    pub uses_hdt: bool,
    /// `None` also with `uses_hdt`, if the graph is too small for HDT.
    pub hdt: Option<HdtSource>,
    /// The simulated wait for each page.
    pub delay: Duration,
    /// The number of triples on a page.
    pub page: u64,
}

pub(crate) struct Evaluation<'a> {
    settings: &'a Settings,
    context: &'a Context,
    requests: Cell<u64>,
    unreported_triples: Cell<u64>,
}

impl<'a> Evaluation<'a> {
    pub fn new(settings: &'a Settings, context: &'a Context) -> Self {
        Self { settings, context, requests: Cell::new(0), unreported_triples: Cell::new(0) }
    }

    pub fn report(&self) {
        self.context.count("requests", self.requests.get() as f64);
        self.context.count("triples_retrieved", self.context.triples_retrieved() as f64);
    }
}

impl Strategy for Evaluation<'_> {
    fn evaluate(
        &self,
        executor: &Executor,
        pattern: &Pattern,
        request: &Request,
        output: Output,
    ) -> Result {
        if !is_looped(pattern) {
            if let Pattern::Path { .. } = pattern {
                self.context.fallback("the ordinary algebra evaluates property paths");
            }
            return executor.apply(pattern, request, output);
        }
        let hdt =
            self.settings.hdt.as_ref().filter(|_| matches!(request.graph, ActiveGraph::Default));
        if hdt.is_none() && self.settings.uses_hdt {
            self.context.fallback(
                "HDT holds no named or trivial graph, so the store matches patterns in those",
            );
        }
        let plan =
            Planner { executor, request, graph: self.settings.backend.graph(&request.graph)?, hdt }
                .plan(pattern, &Incoming::default());
        let loops = Loops {
            evaluation: self,
            executor,
            buffer: RefCell::new(OutputBuffer { held: Table::new(&request.vars), sent: 0, output }),
        };
        let mut row =
            vec![UNBOUND; pattern.mentioned().iter().last().map_or(0, |var| var.index() + 1)];
        loops.run(&plan, &mut row, &mut |row| loops.emit(row, &request.vars))?;
        loops.flush()
    }
}

/// A consumer of rows, which must leave each row as it found it.
type Next<'n> = &'n mut dyn FnMut(&mut [Id]) -> Result;

struct OutputBuffer<'o> {
    held: Table,
    sent: usize,
    output: Output<'o>,
}

struct Loops<'a, 'o> {
    evaluation: &'a Evaluation<'a>,
    executor: &'a Executor<'a>,
    buffer: RefCell<OutputBuffer<'o>>,
}

impl Loops<'_, '_> {
    fn emit(&self, row: &[Id], vars: &[Var]) -> Result {
        let mut buffer = self.buffer.borrow_mut();
        buffer.held.push(vars.iter().map(|var| row[var.index()]));
        let is_due =
            buffer.held.rows() >= Chunk::MAX_ROWS.min(buffer.sent / SENT_ROWS_PER_HELD_ROW);
        drop(buffer);
        if is_due { self.flush() } else { Ok(()) }
    }

    fn flush(&self) -> Result {
        let (OutputBuffer { held, sent, output }, context) =
            (&mut *self.buffer.borrow_mut(), self.evaluation.context);
        context.retrieve(self.evaluation.unreported_triples.take());
        *sent += held.rows();
        held.flush(*output).and_then(|()| context.check())
    }

    /// Counts a request for a pattern's first or next page, and simulates its round trip.
    #[inline]
    fn request_page(&self) -> Result {
        let Evaluation { settings, context, requests, .. } = self.evaluation;
        requests.set(requests.get() + 1);
        if !settings.delay.is_zero() {
            self.flush()?;
            let start = Instant::now();
            std::thread::sleep(settings.delay);
            context.add_time("simulated_delay", start.elapsed());
        }
        if requests.get().is_multiple_of(REQUESTS_PER_FLUSH) { self.flush() } else { Ok(()) }
    }

    fn run(&self, node: &Node, row: &mut [Id], next: Next) -> Result {
        match node {
            Node::Triples(lookups) => self.triples(lookups, row, next),
            Node::Join(sides) => {
                self.run(&sides[0], row, &mut |row| self.run(&sides[1], row, next))
            }
            Node::Optional(sides, condition) => self.optional(sides, condition.as_ref(), row, next),
            Node::Union(branches) => {
                branches.iter().try_for_each(|branch| self.run(branch, row, next))
            }
            Node::Filter(input, condition) => self.run(input, row, &mut |row| {
                if condition.passes(row)? { next(row) } else { Ok(()) }
            }),
            Node::Minus(left, right) => self.run(left, row, &mut |row| {
                let (table, candidates) = right.candidates(row, self.executor)?;
                let is_removed = candidates.iter().any(|&index| {
                    let pairs = right
                        .vars()
                        .iter()
                        .zip(table.columns())
                        .map(|(var, column)| [row[var.index()], column[index]]);
                    let mut shared = pairs.filter(|pair| !pair.contains(&UNBOUND)).peekable();
                    shared.peek().is_some() && shared.all(|[a, b]| a == b)
                });
                if is_removed { Ok(()) } else { next(row) }
            }),
            Node::Withhold(cells, inner) => {
                let withheld: Vec<(usize, Id)> = cells
                    .iter()
                    .map(|&cell| (cell, std::mem::replace(&mut row[cell], UNBOUND)))
                    .collect();
                let mut merged = Vec::new();
                self.run(inner, row, &mut |row| {
                    merge(row, withheld.iter().copied(), &mut merged, next)
                })?;
                withheld.into_iter().for_each(|(cell, id)| row[cell] = id);
                Ok(())
            }
            Node::Streamed(pattern, request) => {
                let mut merged = Vec::new();
                self.executor.run(pattern, request, &mut |chunk| {
                    (0..chunk.rows()).try_for_each(|index| {
                        let cells = cells_at(&request.vars, chunk.columns(), index);
                        merge(row, cells, &mut merged, next)
                    })?;
                    self.flush()
                })
            }
            Node::Materialised(materialised) => {
                let ((table, candidates), mut merged) =
                    (materialised.candidates(row, self.executor)?, Vec::new());
                candidates.iter().try_for_each(|&index| {
                    let cells = cells_at(materialised.vars(), table.columns(), index);
                    merge(row, cells, &mut merged, next)
                })
            }
        }
    }

    /// Runs one of the paper's three algorithms. OPT+ is a bag union: a match that adds no binding
    /// repeats its row.
    fn optional(
        &self,
        [left, right]: &[Node; 2],
        condition: Option<&Condition>,
        row: &mut [Id],
        next: Next,
    ) -> Result {
        let inner_loop = |row: &mut [Id], next: Next| {
            let mut has_match = false;
            self.run(right, row, &mut |row| {
                let passes = condition.map_or(Ok(true), |condition| condition.passes(row))?;
                has_match |= passes;
                if passes { next(row) } else { Ok(()) }
            })?;
            Ok(has_match)
        };
        match self.evaluation.settings.algorithm {
            Algorithm::NljPlus => self.run(left, row, &mut |row| {
                next(row).and_then(|()| inner_loop(row, next).map(drop))
            }),
            Algorithm::MaterialisedNljPlus => {
                let mut reservation = self.executor.reservation();
                let (mut list, mut rows, width) = (Vec::new(), 0, row.len());
                self.run(left, row, &mut |row| {
                    list.extend_from_slice(row);
                    reservation.require_more(size_of_val(row))?;
                    rows += 1;
                    next(row)
                })?;
                (0..rows).try_for_each(|index| {
                    inner_loop(&mut list[index * width..][..width], next).map(drop)
                })
            }
            _ => self
                .run(left, row, &mut |row| if inner_loop(row, next)? { Ok(()) } else { next(row) }),
        }
    }

    fn triples(&self, lookups: &[Lookup], row: &mut [Id], next: Next) -> Result {
        let Some((lookup, later)) = lookups.split_first() else { return next(row) };
        let Evaluation { settings, unreported_triples, .. } = self.evaluation;
        let known = lookup.substituted(row);
        let open: [Option<usize>; 3] =
            std::array::from_fn(|place| lookup.cells[place].filter(|_| known[place].is_none()));
        let mut left_on_page = settings.page;
        self.request_page()?;
        lookup.for_each_match(known, |triple| {
            if left_on_page == 0 {
                left_on_page = settings.page;
                self.request_page()?;
            }
            left_on_page -= 1;
            unreported_triples.set(unreported_triples.get() + 1);
            for (cell, id) in open.iter().zip(triple) {
                if let Some(cell) = *cell {
                    row[cell] = id;
                }
            }
            // A repeated variable now holds only the last of its values.
            let is_consistent =
                open.iter().zip(triple).all(|(cell, id)| cell.is_none_or(|cell| row[cell] == id));
            if is_consistent { self.triples(later, row, next) } else { Ok(()) }
        })?;
        open.into_iter().flatten().for_each(|cell| row[cell] = UNBOUND);
        Ok(())
    }
}

/// Pairs each variable's cell with its id in row `index` of the columns.
fn cells_at(
    vars: &[Var],
    columns: &[impl AsRef<[Id]>],
    index: usize,
) -> impl Iterator<Item = (usize, Id)> {
    vars.iter().zip(columns).map(move |(var, column)| (var.index(), column.as_ref()[index]))
}

/// Passes on the row together with `cells`, if they are compatible.
fn merge(
    row: &[Id],
    cells: impl Iterator<Item = (usize, Id)>,
    merged: &mut Vec<Id>,
    next: Next,
) -> Result {
    row.clone_into(merged);
    for (cell, id) in cells.filter(|(_, id)| *id != UNBOUND) {
        if ![UNBOUND, id].contains(&std::mem::replace(&mut merged[cell], id)) {
            return Ok(());
        }
    }
    next(merged)
}
