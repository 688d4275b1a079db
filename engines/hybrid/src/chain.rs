//! Extends rows by one element after another, and sends the finished ones on.

use optbench_algebra::{Var, VarSet};
use optbench_api::{Chunk, Diagram, Id, Result};
use optbench_eval::{
    Condition, IndexedTable, KeyTable, Output, Picker, Pipeline, indexes_where, rearrange,
    shorten_iris,
};
use optbench_store::Adjacency;

use crate::choose::{Choice, Planner, needs_new_plan};
use crate::group::{Elements, Kind, merged, vars_of, without};
use crate::nested::Nested;
use crate::stored::Account;
use crate::threads::Share;

/// The chunk with a last column that holds each row's own number: its origin.
pub(crate) fn numbered<'a>(chunk: &Chunk<'a>) -> Chunk<'a> {
    static ORIGINS: [Id; Chunk::MAX_ROWS] = {
        let (mut numbers, mut row) = ([0; Chunk::MAX_ROWS], 0);
        while row < numbers.len() {
            numbers[row] = row as Id;
            row += 1;
        }
        numbers
    };
    Chunk::new(chunk.columns().iter().copied().chain([&ORIGINS[..]]), chunk.rows())
}

pub(crate) struct Chain<'a> {
    planner: &'a Planner<'a>,
    elements: Elements<'a>,
    pub input: Vec<Var>,
    pub wanted: Vec<Var>,
    /// `None` inside a nested step, whose rows must come back to it.
    share: Option<Share<'a>>,
    semi_joins: Vec<(usize, Adjacency<'a>)>,
    step: Step<'a>,
    planned_rows: usize,
    is_start: bool,
    /// While the step is a lookup that a table could replace.
    account: Option<Account>,
    /// For `explain`.
    label: String,
    rows: usize,
    picker: Picker,
}

enum Step<'a> {
    /// Until the plan is made, and if it has no match.
    Drop,
    Emit,
    Lookup(Pipeline<'a>, Box<Chain<'a>>),
    Stored(Box<IndexedTable>, Box<Chain<'a>>),
    Filter(Condition<'a>, Box<Chain<'a>>),
    Constant(Var, Vec<Id>, Box<Chain<'a>>),
    Branches(Vec<Chain<'a>>),
    Nested(Box<Nested<'a>>),
}

impl<'a> Chain<'a> {
    pub fn new(
        planner: &'a Planner<'a>,
        elements: Elements<'a>,
        input: Vec<Var>,
        wanted: Vec<Var>,
        share: Option<Share<'a>>,
    ) -> Self {
        let step = if elements.is_empty() { Step::Emit } else { Step::Drop };
        Self {
            planner,
            elements,
            input,
            wanted,
            share,
            semi_joins: Vec::new(),
            step,
            planned_rows: 0,
            is_start: false,
            account: None,
            label: String::new(),
            rows: 0,
            picker: Picker::default(),
        }
    }

    /// For the values of a start, whose lookups are the best way to match the elements anyway.
    pub fn of_start(self) -> Self {
        Self { is_start: true, ..self }
    }

    pub fn push(&mut self, chunk: &Chunk, output: Output) -> Result {
        if self.share.is_some_and(|share| share(&self.elements, &self.input, chunk)) {
            return Ok(());
        }
        if !self.elements.is_empty() && needs_new_plan(self.planned_rows, chunk.rows()) {
            self.plan(chunk);
        }
        self.rows += chunk.rows();
        self.store_if_cheaper(chunk.rows())?;
        let Self { planner, input, wanted, semi_joins, step, picker, .. } = self;
        let mut reducer = Picker::default();
        let reduced = (!semi_joins.is_empty()).then(|| {
            let has_edges = |row: usize| {
                semi_joins.iter().all(|(column, adjacency)| {
                    adjacency.position(chunk.column(*column)[row]).is_some()
                })
            };
            reducer.pick(
                chunk.columns().iter().copied(),
                &indexes_where((0..chunk.rows()).map(has_edges)),
            )
        });
        let chunk = reduced.as_ref().unwrap_or(chunk);
        match step {
            _ if chunk.rows() == 0 => Ok(()),
            Step::Drop => Ok(()),
            Step::Emit => output(&rearrange(chunk, input, wanted)),
            Step::Lookup(pipeline, next) => {
                pipeline
                    .push(chunk, planner.executor.context(), &mut |rows| next.push(rows, output))
            }
            Step::Stored(table, next) => {
                table.join(chunk, input, &next.input.clone(), &mut |rows| next.push(rows, output))
            }
            Step::Filter(condition, next) => {
                let (passed, kept) = (
                    condition.select(&rearrange(chunk, input, condition.vars()))?,
                    rearrange(chunk, input, &next.input),
                );
                picker
                    .emit(&kept, kept.columns().len(), &passed, &mut |rows| next.push(rows, output))
            }
            Step::Constant(var, ids, next) => {
                let with =
                    Chunk::new(chunk.columns().iter().copied().chain([&ids[..]]), chunk.rows());
                next.push(
                    &rearrange(&with, &[&input[..], &[*var]].concat(), &next.input.clone()),
                    output,
                )
            }
            Step::Branches(branches) => {
                branches.iter_mut().try_for_each(|branch| branch.push(chunk, output))
            }
            Step::Nested(nested) => nested.push(chunk, input, output),
        }
    }

    fn store_if_cheaper(&mut self, rows: usize) -> Result {
        let Some(mut account) = self.account.take() else { return Ok(()) };
        if let Some(part) = account.book(rows, self.planner, &self.elements, &self.input) {
            let (vars, input) = (vars_of(&part), VarSet::from(&self.input[..]));
            let next = self.after(&part, &vars);
            let columns = vars.intersection(&input.union(&next.input[..].into())).to_vec();
            let keys = vars.intersection(&input).to_vec();
            if let Some(table) = account.store(self.planner, part, keys, &columns)? {
                self.label = "Hash join, as lookups proved costly".to_owned();
                (self.step, self.planned_rows) =
                    (Step::Stored(table.into(), next.into()), usize::MAX);
                return Ok(());
            }
        }
        self.account = Some(account);
        Ok(())
    }

    /// The chain for what is left after `taken`, which adds the columns `added`.
    fn after(&self, taken: &Elements<'a>, added: &VarSet) -> Self {
        let rest = without(&self.elements, taken);
        let live = vars_of(&rest).union(&self.wanted[..].into());
        Self::new(
            self.planner,
            rest,
            added.union(&self.input[..].into()).intersection(&live).to_vec(),
            self.wanted.clone(),
            self.share,
        )
    }

    fn plan(&mut self, sample: &Chunk) {
        let (planner, none) = (self.planner, VarSet::default());
        let names = &planner.executor.query().variables;
        let explaining = planner.executor.context().is_explaining();
        (self.planned_rows, self.account) = (sample.rows(), None);
        self.semi_joins = planner.semi_joins(&self.elements, &self.input, sample);
        let (label, step) = match planner.choose(&self.elements, &self.input, sample, false) {
            Choice::Triples(_, None) => ("No match".to_owned(), Step::Drop),
            Choice::Triples(taken, Some(extension)) => {
                let next = self.after(&taken, &vars_of(&taken));
                // A start from the request's candidates would lose the matches of an OPTIONAL.
                if planner.techniques.hashing
                    && !self.is_start
                    && planner.request.candidates.is_empty()
                {
                    let cost = extension.estimate().cost;
                    self.account = extension.order().next().map(|var| Account::new(var, cost));
                }
                let label = if explaining {
                    format!("Look up\n{}", extension.describe(names).join("\n"))
                } else {
                    String::new()
                };
                (
                    label,
                    Step::Lookup(
                        extension.pipeline(&next.input).with_kernels(planner.techniques.kernels),
                        next.into(),
                    ),
                )
            }
            Choice::Product(part) => {
                ("Product".to_owned(), self.nest(&part, part.clone(), false, sample))
            }
            Choice::One(element) => match &element.kind {
                Kind::Optional(inner) => (
                    "Optional".to_owned(),
                    self.nest(&vec![element], inner.elements.iter().collect(), true, sample),
                ),
                Kind::Union { branches, certain } => {
                    // The branches can share what follows, unless that depends on which one matched.
                    let rest = without(&self.elements, &[element]);
                    let uncertain =
                        element.vars.difference(certain).difference(&self.input[..].into());
                    let branch = |branch| {
                        Self::new(
                            planner,
                            merged(&self.elements, element, branch),
                            self.input.clone(),
                            self.wanted.clone(),
                            self.share,
                        )
                    };
                    if rest.is_empty() || uncertain.intersects(&vars_of(&rest)) {
                        ("Union".to_owned(), Step::Branches(branches.iter().map(branch).collect()))
                    } else {
                        ("Join".to_owned(), self.nest(&vec![element], vec![element], false, sample))
                    }
                }
                Kind::Constant(var, term) => {
                    let ids = vec![planner.executor.terms().intern(*term); Chunk::MAX_ROWS];
                    (
                        "Bind".to_owned(),
                        Step::Constant(*var, ids, self.after(&vec![element], &element.vars).into()),
                    )
                }
                Kind::Filter(condition) => {
                    let label = if explaining {
                        format!("Filter\n{}", shorten_iris(&names.show_expression(condition)))
                    } else {
                        String::new()
                    };
                    (
                        label,
                        planner.condition(element).map_or(Step::Drop, |condition| {
                            Step::Filter(condition, self.after(&vec![element], &none).into())
                        }),
                    )
                }
                Kind::Triple { .. } => unreachable!("triples are chosen together"),
            },
        };
        (self.label, self.step) = (label, step);
    }

    fn nest(
        &self,
        taken: &Elements<'a>,
        inner: Elements<'a>,
        is_optional: bool,
        sample: &Chunk,
    ) -> Step<'a> {
        let (own, origin) = (vars_of(taken), self.planner.origin);
        let next = self.after(taken, &own);
        let keys = own.intersection(&self.input[..].into()).to_vec();
        let added = next.input.iter().copied().filter(|var| !self.input.contains(var));
        let inner = Self::new(
            self.planner,
            inner,
            [&keys[..], &[origin]].concat(),
            added.chain([origin]).collect(),
            None,
        );
        let groups_keys = self.planner.techniques.memos && {
            let distinct = KeyTable::new(keys.len())
                .first_seen(rearrange(sample, &self.input, &keys).columns(), sample.rows());
            keys.is_empty() || 4 * distinct.len() <= sample.rows()
        };
        Step::Nested(Box::new(Nested {
            keys,
            inner,
            next,
            is_optional,
            groups_keys,
            pickers: Default::default(),
        }))
    }

    pub fn draw(&self, parent: usize, diagram: &mut Diagram) {
        if self.planned_rows == 0 {
            return;
        }
        let reduced = if self.semi_joins.is_empty() { "" } else { ", after a semi-join" };
        let mut label = self.label.clone();
        label.insert_str(
            label.find('\n').unwrap_or(label.len()),
            &format!(" ({} rows in{reduced})", self.rows),
        );
        let node = diagram.node(label);
        diagram.edge(parent, node, "");
        match &self.step {
            Step::Lookup(_, next)
            | Step::Stored(_, next)
            | Step::Filter(_, next)
            | Step::Constant(.., next) => next.draw(parent, diagram),
            Step::Branches(branches) => branches.iter().for_each(|branch| {
                let label = diagram.node("Branch");
                diagram.edge(node, label, "");
                branch.draw(label, diagram);
            }),
            Step::Nested(nested) => {
                nested.inner.draw(node, diagram);
                nested.next.draw(parent, diagram);
            }
            Step::Drop | Step::Emit => {}
        }
    }
}
