//! Runs a plan's steps, a chunk at a time.

use std::ops::Range;
use std::rc::Rc;

use optbench_algebra::Var;
use optbench_api::{Chunk, Context, Id, Result};
use optbench_store::{Adjacency, Graph};

use super::common_neighbours::Lists;
use super::filtered_lists::FilteredLists;
use super::intersect::Kernels;
use super::restriction::Node;
use super::step::{Source, Step, is_consistent, known};
use crate::Output;
use crate::expansion::{Expansion, total};
use crate::table::{Picks, emit_count, gather, position};

/// A plan's steps with one thread's buffers.
pub struct Pipeline<'a> {
    stages: Vec<Stage<'a>>,
    width: usize,
    /// The slots of the input's and of the output's columns.
    input: Vec<usize>,
    wanted: Vec<usize>,
    kernels: Kernels,
}

impl<'a> Pipeline<'a> {
    pub(crate) fn new(
        steps: &[Step<'a>],
        vars: &[Var],
        input: &[Var],
        wanted: &[Var],
        kernels: Kernels,
    ) -> Self {
        let [input, wanted]: [Vec<usize>; 2] = [input, wanted]
            .map(|listed| listed.iter().filter_map(|&var| position(vars, var)).collect());
        let stages = stages(steps, vars.len(), &wanted);
        Self { stages, width: vars.len(), input, wanted, kernels }
    }

    /// Runs a plan from its start. If that is a scan, it takes only this part of the scanned values.
    pub(crate) fn scan(
        &mut self,
        morsel: Range<usize>,
        context: &Context,
        output: Output,
    ) -> Result {
        let frame = Frame { columns: vec![&[]; self.width], rows: 1 };
        let starts_with_scan = self
            .stages
            .first()
            .is_some_and(|stage| matches!(stage.new_rows.step.source, Source::Scan { .. }));
        let morsel = starts_with_scan.then_some(morsel.start as u32..morsel.end as u32);
        let mut end = End { wanted: &self.wanted, kernels: self.kernels, morsel, context, output };
        push(&mut self.stages, &frame, &mut end)
    }

    /// Sends the extensions of each of the chunk's rows to `output`, in the rows' order.
    pub fn push(&mut self, chunk: &Chunk, context: &Context, output: Output) -> Result {
        let mut frame = Frame { columns: vec![&[]; self.width], rows: chunk.rows() };
        self.input
            .iter()
            .zip(chunk.columns())
            .for_each(|(&slot, column)| frame.columns[slot] = column);
        let mut end =
            End { wanted: &self.wanted, kernels: self.kernels, morsel: None, context, output };
        push(&mut self.stages, &frame, &mut end)
    }
}

/// Rows on their way through the steps. Unbound or unneeded variables have no cells.
struct Frame<'a> {
    columns: Vec<&'a [Id]>,
    rows: usize,
}

struct End<'a, 'o> {
    wanted: &'a [usize],
    kernels: Kernels,
    /// If set, the first scan reads only this range of its values.
    morsel: Option<Range<u32>>,
    context: &'a Context,
    output: Output<'o>,
}

/// A step with its buffers. A thread needs stages of its own, and shares the steps.
struct Stage<'a> {
    expansion: Expansion,
    ranges: Vec<Range<u32>>,
    /// For each new row, the input row that it extends.
    parents: Vec<u32>,
    filtered_lists: FilteredLists,
    new_rows: NewRows<'a>,
}

struct NewRows<'a> {
    step: Rc<Step<'a>>,
    /// The variables that this step binds, and that it or a later one reads.
    bound: Vec<usize>,
    /// For each variable, whether the input has it and a later step reads it.
    carried: Vec<bool>,
    /// There is one column for each variable.
    columns: Vec<Vec<Id>>,
}

fn stages<'a>(steps: &[Step<'a>], width: usize, wanted: &[usize]) -> Vec<Stage<'a>> {
    let mut live = vec![false; width];
    wanted.iter().for_each(|&slot| live[slot] = true);
    let stage = |step: &Step<'a>| {
        let binds = step.binds();
        let carried = (0..width).map(|slot| live[slot] && !binds.contains(&slot)).collect();
        step.reads().into_iter().for_each(|slot| live[slot] = true);
        let bound = binds.into_iter().filter(|&slot| std::mem::take(&mut live[slot])).collect();
        let new_rows =
            NewRows { step: step.clone().into(), bound, carried, columns: vec![Vec::new(); width] };
        Stage {
            expansion: Expansion::default(),
            ranges: Vec::new(),
            parents: Vec::new(),
            filtered_lists: FilteredLists::default(),
            new_rows,
        }
    };
    let mut stages: Vec<Stage> = steps.iter().rev().map(stage).collect();
    stages.reverse();
    stages
}

fn push(stages: &mut [Stage], input: &Frame, end: &mut End) -> Result {
    end.context.check()?;
    let Some((stage, later)) = stages.split_first_mut() else {
        return (end.output)(&Chunk::new(
            end.wanted.iter().map(|&slot| input.columns[slot]),
            input.rows,
        ));
    };
    let step = stage.new_rows.step.clone();
    match &step.source {
        Source::Input => stage.new_rows.finish(Picks::All(input.rows), input, later, end),
        Source::Scan { slot, ids } => {
            stage.ranges.clear();
            stage.ranges.resize(input.rows, end.morsel.take().unwrap_or(0..ids.len() as u32));
            stage.expand(*slot, ids, input, later, end)
        }
        Source::Extend { slot, from, narrowest: None } if from.len() == 1 => {
            let (from, adjacency) = from[0];
            // Looking up all rows first lets their cache misses overlap.
            stage.ranges.clear();
            adjacency.ranges(input.columns[from], &mut stage.ranges);
            stage.expand(*slot, adjacency.values(), input, later, end)
        }
        Source::Extend { slot, from, narrowest } => {
            stage.intersect(*slot, from, *narrowest, input, later, end)
        }
        Source::Match { graph, nodes, unbound } if is_scan(nodes, unbound) => {
            stage.scan(graph, nodes, unbound, input, later, end)
        }
        Source::Match { graph, nodes, unbound } => {
            stage.match_open(graph, nodes, unbound, input, later, end)
        }
    }
}

/// Whether every edge of a predicate matches.
fn is_scan([subject, predicate, object]: &[Node; 3], unbound: &[usize]) -> bool {
    let is_free = |node: &Node| node.var().is_some_and(|slot| unbound.contains(&slot));
    is_free(subject)
        && is_free(object)
        && subject != object
        && ![subject, object].contains(&predicate)
}

impl Stage<'_> {
    /// Binds `slot` to each of `values` in each row's range.
    fn expand(
        &mut self,
        slot: usize,
        values: &[Id],
        input: &Frame,
        later: &mut [Stage],
        end: &mut End,
    ) -> Result {
        let rows = &mut self.new_rows;
        if later.is_empty() && end.wanted.is_empty() && rows.step.checks.is_empty() {
            return emit_count(total(&self.ranges), &mut |rows| {
                end.context.check().and_then(|()| (end.output)(rows))
            });
        }
        self.expansion.run(&self.ranges, |parents, positions| {
            if !rows.bound.is_empty() {
                gather(&mut rows.columns[slot], values, positions);
            }
            rows.finish(parents, input, later, end)
        })
    }

    fn intersect(
        &mut self,
        slot: usize,
        from: &[(usize, Adjacency)],
        narrowest: Option<&[Id]>,
        input: &Frame,
        later: &mut [Stage],
        end: &mut End,
    ) -> Result {
        self.ranges.clear();
        for (from, adjacency) in from {
            adjacency.ranges(input.columns[*from], &mut self.ranges);
        }
        let Self { ranges, new_rows, filtered_lists, .. } = self;
        let (checks, mut filtered) = (&new_rows.step.checks, Vec::new());
        if !checks.is_empty() && filtered_lists.pays() {
            let lists = from.iter().zip(ranges.chunks(input.rows.max(1))).flat_map(
                |((_, adjacency), ranges)| {
                    ranges
                        .iter()
                        .map(|range| &adjacency.values()[range.start as usize..range.end as usize])
                },
            );
            filtered =
                filtered_lists.find(lists, |id| checks.iter().all(|check| check.passes(id, id)));
        }
        Lists { indexes: from, ranges, filtered: &filtered, narrowest, rows: input.rows }.intersect(
            end.kernels,
            &mut |values, parents| {
                values.clone_into(&mut new_rows.columns[slot]);
                new_rows.finish(Picks::These(parents), input, later, end)
            },
        )
    }

    /// Copies whole predicates' edges, a column at a time.
    fn scan(
        &mut self,
        graph: &Graph,
        nodes: &[Node; 3],
        unbound: &[usize],
        input: &Frame,
        later: &mut [Stage],
        end: &mut End,
    ) -> Result {
        let Self { expansion, ranges, parents, new_rows, .. } = self;
        let [subjects, predicates, objects] =
            nodes.map(|node| node.var().filter(|slot| new_rows.bound.contains(slot)));
        for row in 0..input.rows {
            for predicate in
                graph.candidate_predicates(known(nodes, unbound, |slot| input.columns[slot][row]))
            {
                let edges = predicate.forward;
                for (first, keys) in
                    (0..).step_by(Chunk::MAX_ROWS).zip(edges.keys().chunks(Chunk::MAX_ROWS))
                {
                    ranges.clear();
                    ranges.extend(
                        (first..first + keys.len()).map(|position| edges.range_at(position)),
                    );
                    expansion.run(ranges, |owners, positions| {
                        let (columns, rows) = (&mut new_rows.columns, positions.len());
                        if let Some(slot) = subjects {
                            gather(&mut columns[slot], keys, &owners.to_list());
                        }
                        if let Some(slot) = predicates {
                            columns[slot].clear();
                            columns[slot].resize(rows, predicate.id);
                        }
                        if let Some(slot) = objects {
                            gather(&mut columns[slot], edges.values(), positions);
                        }
                        parents.clear();
                        parents.resize(rows, row as u32);
                        new_rows.finish(Picks::These(parents), input, later, end)
                    })?;
                }
            }
        }
        Ok(())
    }

    fn match_open(
        &mut self,
        graph: &Graph,
        nodes: &[Node; 3],
        unbound: &[usize],
        input: &Frame,
        later: &mut [Stage],
        end: &mut End,
    ) -> Result {
        let Self { parents, new_rows, .. } = self;
        let place = |slot: usize| nodes.iter().position(|&node| node == Node::Var(slot));
        let places: Vec<(usize, usize)> =
            new_rows.bound.iter().filter_map(|&slot| Some((slot, place(slot)?))).collect();
        let mut flush = |parents: &mut Vec<u32>, new_rows: &mut NewRows| {
            let outcome = new_rows.finish(Picks::These(parents), input, later, end);
            parents.clear();
            new_rows.columns.iter_mut().for_each(Vec::clear);
            outcome
        };
        for row in 0..input.rows {
            graph.for_each_match(
                known(nodes, unbound, |slot| input.columns[slot][row]),
                |triple| {
                    if is_consistent(nodes, triple) {
                        parents.push(row as u32);
                        places
                            .iter()
                            .for_each(|&(slot, place)| new_rows.columns[slot].push(triple[place]));
                    }
                    if parents.len() == Chunk::MAX_ROWS { flush(parents, new_rows) } else { Ok(()) }
                },
            )?;
        }
        flush(parents, new_rows)
    }
}

impl NewRows<'_> {
    /// Checks the new rows, whose new variables are filled in, and passes them on.
    fn finish(
        &mut self,
        parents: Picks,
        input: &Frame,
        later: &mut [Stage],
        end: &mut End,
    ) -> Result {
        let mut survivors: Option<Vec<u32>> = None;
        for check in &self.step.checks {
            let parents = survivors.as_deref().map_or(parents, Picks::These);
            let [first, second] = check.reads();
            for slot in [first, second].into_iter().filter(|slot| !self.bound.contains(slot)) {
                gather(&mut self.columns[slot], input.columns[slot], &parents.to_list());
            }
            let passed = check.select(&self.columns[first], &self.columns[second]);
            if passed.len() < parents.count() {
                self.bound.iter().for_each(|&slot| retain(&mut self.columns[slot], &passed));
                let mut kept = parents.to_list().into_owned();
                retain(&mut kept, &passed);
                survivors = Some(kept);
            }
        }
        let parents = survivors.as_deref().map_or(parents, Picks::These);
        if parents.count() == 0 {
            return Ok(());
        }
        let columns = self.columns.iter_mut().enumerate().map(|(slot, buffer)| {
            if self.carried[slot] { parents.of(input.columns[slot], buffer) } else { &buffer[..] }
        });
        push(later, &Frame { columns: columns.collect(), rows: parents.count() }, end)
    }
}

/// Keeps the cells at `rows`, which ascend.
fn retain(cells: &mut Vec<u32>, rows: &[u32]) {
    rows.iter().enumerate().for_each(|(kept, &row)| cells[kept] = cells[row as usize]);
    cells.truncate(rows.len());
}
