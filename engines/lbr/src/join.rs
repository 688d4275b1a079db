//! Algorithm 5.4: the multi-way pipelined join.
//!
//! Which variables are bound at each pattern does not depend on the data. So the paper's search
//! for the next pattern is done once, and gives a list of steps. That also takes only the first
//! eligible pattern, where line 13 goes on to the others and repeats every row.

use std::rc::Rc;

use optbench_algebra::{Var, VarSet};
use optbench_api::{Context, Id, Result, UNBOUND};

use optbench_store::Graph;

use crate::best_match::LateFilter;
use crate::bitmat::{BitMat, Mask, Ranks, Row};
use crate::loaded::Loaded;
use crate::supernodes::Supernodes;

/// How a pattern's triples are found, given what is bound. Variables are their cells.
enum Access<'a> {
    /// No variable is bound, so the whole matrix is scanned.
    Scan { matrix: BitMat<'a>, row: Option<usize>, column: Option<usize> },
    /// The row's variable is bound. The column's is then bound or checked.
    Lookup { matrix: BitMat<'a>, ranks: Ranks, row: usize, column: usize, checks: bool },
    /// Three variables, which the paper excludes: a scan of the store.
    AllVariables { cells: [usize; 3], bound: [bool; 3] },
    /// The only variable is bound.
    Member { values: Rc<Mask>, cell: usize },
}

enum Step<'a> {
    /// Matches a triple pattern. If no triple matches, it nullifies an OPTIONAL or else backtracks.
    Match {
        access: Access<'a>,
        nullifies: Option<usize>,
    },
    Copy {
        to: usize,
        from: usize,
    },
    Filter(&'a LateFilter<'a>),
    Enter {
        optional: usize,
        starts: Vec<usize>,
        backtracks: bool,
    },
    Matched(usize),
    Leave(usize),
}

pub(crate) struct Join<'a> {
    supernodes: &'a Supernodes<'a>,
    graph: Graph<'a>,
    steps: Vec<Step<'a>>,
    /// The step that follows each OPTIONAL.
    exits: Vec<usize>,
    backtracks: bool,
    /// The filters to apply within the join.
    filters: &'a [LateFilter<'a>],
}

/// The paper's `vmap`, and where its rows go.
struct State<'c, F> {
    row: Vec<Id>,
    /// For each OPTIONAL that backtracks, whether the present left row has found a match.
    matched: Vec<bool>,
    nullified: Vec<Id>,
    context: &'c Context,
    emit: F,
}

impl<'a> Join<'a> {
    pub fn new(
        supernodes: &'a Supernodes<'a>,
        mut loaded: Vec<Loaded<'a>>,
        graph: Graph<'a>,
        backtracks: bool,
        filters: &'a [LateFilter<'a>],
    ) -> Self {
        let mut join = Self {
            supernodes,
            graph,
            steps: Vec::new(),
            exits: vec![0; supernodes.optionals.len()],
            backtracks,
            filters,
        };
        join.add_peers(0, VarSet::default(), None, &mut loaded);
        join
    }

    fn add_peers(
        &mut self,
        number: usize,
        mut bound: VarSet,
        nullifies: Option<usize>,
        loaded: &mut [Loaded<'a>],
    ) {
        let (supernodes, peers) = (self.supernodes, &self.supernodes.peers[number]);
        // The paper's `stps`: the patterns, sorted by their triples.
        let mut stps: Vec<usize> = peers.patterns.clone().collect();
        stps.sort_by_key(|&index| loaded[index].matrix.triples());
        let mut all_variable = peers.all_variable_patterns.clone();
        while !(stps.is_empty() && all_variable.is_empty()) {
            let eligible = stps.iter().position(|&index| {
                supernodes.patterns[index].vars().any(|var| bound.contains(var))
            });
            let eligible_all_variable =
                all_variable.iter().position(|vars| vars.iter().any(|&var| bound.contains(var)));
            // Lines 17 and 18 never reach a pattern without a bound variable. It is scanned.
            let (access, vars) =
                if eligible.is_none() && eligible_all_variable.is_some() || stps.is_empty() {
                    let vars = all_variable.remove(eligible_all_variable.unwrap_or(0));
                    (
                        Access::AllVariables {
                            cells: vars.map(Var::index),
                            bound: vars.map(|var| bound.contains(var)),
                        },
                        vars.to_vec(),
                    )
                } else {
                    let index = stps.remove(eligible.unwrap_or(0));
                    (
                        Access::new(std::mem::take(&mut loaded[index]), &bound),
                        supernodes.patterns[index].vars().collect(),
                    )
                };
            self.steps.push(Step::Match { access, nullifies });
            bound.extend(vars);
        }
        self.steps.extend(
            peers.copies.iter().map(|(to, from)| Step::Copy { to: to.index(), from: from.index() }),
        );
        self.steps
            .extend(self.filters.iter().filter(|filter| filter.peers == number).map(Step::Filter));
        self.steps.extend(peers.optional.filter(|_| nullifies.is_none()).map(Step::Matched));

        for &optional in &peers.slaves {
            let branches = &supernodes.optionals[optional].branches;
            let (entry, backtracks) = (self.steps.len(), self.backtracks || branches.len() > 1);
            let mut starts = Vec::new();
            for &branch in branches {
                // The first of these keeps the place for the entry.
                self.steps.push(Step::Leave(optional));
                starts.push(self.steps.len());
                self.add_peers(branch, bound.clone(), (!backtracks).then_some(optional), loaded);
            }
            self.steps[entry] = Step::Enter { optional, starts, backtracks };
            self.exits[optional] = self.steps.len();
        }
    }

    /// Rows with the same absolute masters come together.
    pub fn run(&self, context: &Context, emit: impl FnMut(&[Id]) -> Result) -> Result {
        let (row, matched) =
            (vec![UNBOUND; self.supernodes.width()], vec![false; self.exits.len()]);
        self.step(0, &mut State { row, matched, nullified: Vec::new(), context, emit })
    }

    fn step<F: FnMut(&[Id]) -> Result>(&self, at: usize, state: &mut State<F>) -> Result {
        let Some(step) = self.steps.get(at) else { return (state.emit)(&state.row) };
        match step {
            Step::Match { access, nullifies } => {
                match (self.extend(access, at + 1, state)?, nullifies) {
                    (false, Some(optional)) => self.nullify(*optional, state),
                    _ => Ok(()),
                }
            }
            Step::Copy { to, from } => {
                state.row[*to] = state.row[*from];
                self.step(at + 1, state)
            }
            Step::Filter(filter) if filter.condition.passes(&state.row)? => {
                self.step(at + 1, state)
            }
            Step::Filter(_) => Ok(()),
            Step::Enter { optional: number, starts, backtracks } => {
                let optional = &self.supernodes.optionals[*number];
                state.matched[*number] = false;
                for (&branch, &start) in optional.branches.iter().zip(starts) {
                    if starts.len() > 1 {
                        optional.cells.iter().for_each(|&cell| state.row[cell] = UNBOUND);
                    }
                    state.row[optional.tag] = branch as Id;
                    self.step(start, state)?;
                }
                if *backtracks && !state.matched[*number] {
                    self.nullify(*number, state)
                } else {
                    Ok(())
                }
            }
            Step::Matched(optional) => {
                state.matched[*optional] = true;
                self.step(at + 1, state)
            }
            Step::Leave(optional) => self.step(self.exits[*optional], state),
        }
    }

    /// Lines 20 to 25. Returns whether there was a triple.
    #[inline(always)]
    fn extend<F: FnMut(&[Id]) -> Result>(
        &self,
        access: &Access,
        next: usize,
        state: &mut State<F>,
    ) -> Result<bool> {
        let bind_each = |ids: Row, cell: usize, state: &mut State<F>| {
            ids.try_for_each(|id| {
                state.row[cell] = id;
                self.step(next, state)
            })
        };
        let holds = match access {
            Access::Scan { matrix, row, column: Some(column) } => {
                for (id, ids) in matrix.rows() {
                    state.context.check()?;
                    if let Some(cell) = *row {
                        state.row[cell] = id;
                    }
                    bind_each(ids, *column, state)?;
                }
                return Ok(matrix.triples() > 0);
            }
            Access::Scan { matrix, .. } => matrix.triples() > 0,
            Access::Lookup { matrix, ranks, row, column, checks } => {
                let Some(index) = ranks.get(state.row[*row]) else { return Ok(false) };
                if !checks {
                    // Checking in the scan alone is too rare: one row can lead to every result.
                    state.context.check()?;
                    return bind_each(matrix.row_at(index), *column, state).map(|()| true);
                }
                matrix.row_at(index).contains(state.row[*column])
            }
            Access::AllVariables { cells, bound } => {
                return self.scan_store(*cells, *bound, next, state);
            }
            Access::Member { values, cell } => values.contains(state.row[*cell]),
        };
        if holds { self.step(next, state).map(|()| true) } else { Ok(false) }
    }

    #[inline(never)]
    fn scan_store<F: FnMut(&[Id]) -> Result>(
        &self,
        cells: [usize; 3],
        bound: [bool; 3],
        next: usize,
        state: &mut State<F>,
    ) -> Result<bool> {
        let mut found = false;
        self.graph.for_each_match(
            [0, 1, 2].map(|place| bound[place].then(|| state.row[cells[place]])),
            |triple| {
                cells.iter().zip(triple).for_each(|(&cell, id)| state.row[cell] = id);
                // A repeated variable now holds only the last of its values.
                let is_consistent = cells.map(|cell| state.row[cell]) == triple;
                found |= is_consistent;
                if is_consistent { self.step(next, state) } else { Ok(()) }
            },
        )?;
        Ok(found)
    }

    /// Goes on with all of an OPTIONAL unbound. The paper first visits its other patterns and
    /// nullifies afterwards, which gives only more copies of the same rows.
    fn nullify<F: FnMut(&[Id]) -> Result>(&self, optional: usize, state: &mut State<F>) -> Result {
        let (cells, saved) = (&self.supernodes.optionals[optional].cells, state.nullified.len());
        state
            .nullified
            .extend(cells.iter().map(|&cell| std::mem::replace(&mut state.row[cell], UNBOUND)));
        self.step(self.exits[optional], state)?;
        cells
            .iter()
            .zip(state.nullified.drain(saved..))
            .for_each(|(&cell, id)| state.row[cell] = id);
        Ok(())
    }
}

impl<'a> Access<'a> {
    fn new(mut loaded: Loaded<'a>, bound: &VarSet) -> Self {
        let is_bound = |var: Option<Var>| var.is_some_and(|var| bound.contains(var));
        // The paper would search every row for the bound column, once per partial result.
        if loaded.vars[0].is_some() && loaded.vars.map(is_bound) == [false, true] {
            loaded.transpose();
        }
        match loaded.vars {
            [Some(row), Some(column)] if bound.contains(row) => Self::Lookup {
                ranks: Ranks::of(&loaded.fold(row)),
                matrix: loaded.matrix,
                row: row.index(),
                column: column.index(),
                checks: bound.contains(column),
            },
            [None, Some(var)] if bound.contains(var) => {
                Self::Member { values: loaded.fold(var), cell: var.index() }
            }
            [row, column] => Self::Scan {
                matrix: loaded.matrix,
                row: row.map(Var::index),
                column: column.map(Var::index),
            },
        }
    }
}
