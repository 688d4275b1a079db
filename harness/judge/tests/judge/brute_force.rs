//! The right answers of a small query, found by making every choice one row at a time. It shares
//! nothing with the judge but the reference, and gives the mutation test its ground truth.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use optbench_api::algebra::{Algebra, Form, Modifiers, Pattern, Var};
use optbench_api::{Context, Rows, Semantics};
use optbench_reference::oracle::{
    Bias, Choices, Convention, Evaluator, Key, Keyed, Possible, Reference, Shared, Site, Solution,
    Value,
};
use oxrdf::{Literal, Term};

const MAX_EVALUATIONS: usize = 300;
const MAX_STEPS: usize = 50_000;

/// Makes every choice by asking for a number below the number of options.
pub struct Chooser<'a> {
    pick: &'a dyn Fn(usize) -> usize,
    /// Whether it also takes the second readings of the standard.
    has_conventions: bool,
    conventions: RefCell<Vec<(Convention, bool)>>,
    rounds: Cell<bool>,
}

impl<'a> Chooser<'a> {
    pub fn new(pick: &'a dyn Fn(usize) -> usize, has_conventions: bool) -> Self {
        Self { pick, has_conventions, conventions: RefCell::default(), rounds: false.into() }
    }

    fn take<T: PartialEq>(
        &self,
        items: &mut Vec<T>,
        may_come_next: impl Fn(&T, &[T]) -> bool,
    ) -> T {
        let is_option = |&index: &usize| {
            !items[..index].contains(&items[index]) && may_come_next(&items[index], items)
        };
        let options: Vec<usize> = (0..items.len()).filter(is_option).collect();
        items.remove(options[(self.pick)(options.len())])
    }

    /// Keeps any of a row's occurrences, and the last one if it has kept no other.
    fn reduce(&self, rows: Vec<Keyed>) -> Vec<Keyed> {
        let mut kept: Vec<Keyed> = Vec::new();
        for (index, row) in rows.iter().enumerate() {
            let mut others = kept.iter().chain(&rows[index + 1..]);
            if !others.any(|other| other.solution == row.solution) || (self.pick)(2) == 0 {
                kept.push(row.clone());
            }
        }
        kept
    }
}

fn precedes(a: &Keyed, b: &Keyed, modifiers: &Modifiers) -> bool {
    let mut keys = a.keys.iter().zip(&b.keys).zip(modifiers.order);
    keys.find(|((a, b), _)| a != b).is_some_and(|((a, b), key)| {
        let (a, b) = (Key::new(a.clone()), Key::new(b.clone()));
        if key.descending { b.precedes(&a) } else { a.precedes(&b) }
    })
}

impl Choices for Chooser<'_> {
    fn sequence(&self, pattern: &Pattern, mut rows: Vec<Keyed>) -> Vec<Solution> {
        let modifiers = pattern.modifiers();
        if modifiers.reduced {
            rows = self.reduce(rows);
        }
        let end = modifiers.limit.map_or(usize::MAX, |limit| modifiers.offset + limit);
        let mut sequence = Vec::new();
        while !rows.is_empty() && sequence.len() < end {
            // Below the top, the order of what is not sliced off does not show.
            let is_free = sequence.len() >= modifiers.offset && end >= sequence.len() + rows.len();
            let row = match is_free {
                true => rows.remove(0),
                false => self.take(&mut rows, |row, all| {
                    !all.iter().any(|other| precedes(other, row, &modifiers))
                }),
            };
            if !modifiers.distinct || !sequence.contains(&row.solution) {
                sequence.push(row.solution);
            }
        }
        sequence.into_iter().skip(modifiers.offset).collect()
    }

    fn aggregate(&self, _: Var, possible: Possible) -> Option<Shared> {
        match possible {
            Possible::OneOf(mut values) => self.take(&mut values, |_, _| true),
            Possible::Concatenation { mut parts, separator } => {
                let ordered: Vec<String> =
                    (0..parts.len()).map(|_| self.take(&mut parts, |_, _| true)).collect();
                Some(Shared::new(Literal::from(ordered.join(&separator)).into()))
            }
        }
    }

    fn bias(&self, _: Site) -> Bias {
        self.rounds.set(true);
        Bias::None
    }

    fn follows(&self, convention: Convention) -> bool {
        let known = self.conventions.borrow().iter().find(|(seen, _)| *seen == convention).copied();
        known.map(|(_, follows)| follows).unwrap_or_else(|| {
            let follows = self.has_conventions && (self.pick)(2) == 1;
            self.conventions.borrow_mut().push((convention, follows));
            follows
        })
    }
}

/// One right answer, by random choices.
pub fn random_answer(
    reference: &Reference,
    query: &Algebra,
    seed: u64,
    has_conventions: bool,
) -> Rows {
    let random = RefCell::new(fastrand::Rng::with_seed(seed));
    let pick = |options: usize| random.borrow_mut().usize(..options);
    let (chooser, context) = (Chooser::new(&pick, has_conventions), Context::default());
    let evaluator =
        Evaluator::new(query, reference.data(), Semantics::Standard, &chooser, &context);
    let mut answer = Rows::default();
    evaluator.answer(&mut answer).unwrap();
    let modifiers = query.modifiers();
    if query.form != Form::Select || modifiers.order.is_empty() {
        random.borrow_mut().shuffle(&mut answer.rows);
        return answer;
    }
    let mut rows = evaluator.keyed_rows(&query.pattern).unwrap();
    if modifiers.reduced {
        rows = chooser.reduce(rows);
    }
    let mut sequence = Vec::new();
    while !rows.is_empty() {
        let row = chooser
            .take(&mut rows, |row, all| !all.iter().any(|other| precedes(other, row, &modifiers)));
        if !modifiers.distinct || !sequence.contains(&row.solution) {
            sequence.push(row.solution);
        }
    }
    let window = sequence.iter().skip(modifiers.offset).take(modifiers.limit.unwrap_or(usize::MAX));
    answer.rows = window.map(|solution| cells(query, solution)).collect();
    answer
}

type Row = Vec<Option<Term>>;

fn cells(query: &Algebra, solution: &Solution) -> Row {
    query.columns().iter().map(|var| solution.get(var).map(|term| Term::clone(term))).collect()
}

/// Each table that the outermost modifiers can apply to.
pub struct Truth<'a> {
    query: &'a Algebra,
    tables: Vec<Vec<(Row, Keyed)>>,
    /// Whether a sum or quotient could not be exact.
    pub rounds: bool,
}

impl<'a> Truth<'a> {
    /// `None` if there are too many choices.
    pub fn of(reference: &Reference, query: &'a Algebra) -> Option<Self> {
        let mut truth = Self { query, tables: Vec::new(), rounds: false };
        let odometer: RefCell<Vec<(usize, usize)>> = RefCell::default();
        for _ in 0..MAX_EVALUATIONS {
            let position = Cell::new(0);
            let pick = |options: usize| {
                let (mut odometer, digit) =
                    (odometer.borrow_mut(), position.replace(position.get() + 1));
                if digit == odometer.len() {
                    odometer.push((0, options));
                }
                odometer[digit].0
            };
            let chooser = Chooser::new(&pick, true);
            let table = truth.evaluate(reference, &chooser);
            truth.rounds |= chooser.rounds.get();
            if !truth.tables.contains(&table) {
                truth.tables.push(table);
            }
            let mut odometer = odometer.borrow_mut();
            while odometer.pop_if(|(chosen, options)| *chosen + 1 == *options).is_some() {}
            let Some((chosen, _)) = odometer.last_mut() else { return Some(truth) };
            *chosen += 1;
        }
        None
    }

    fn evaluate(&self, reference: &Reference, chooser: &Chooser) -> Vec<(Row, Keyed)> {
        let (query, context) = (self.query, Context::default());
        let evaluator =
            Evaluator::new(query, reference.data(), Semantics::Standard, chooser, &context);
        if query.form != Form::Select {
            let mut answer = Rows::default();
            evaluator.answer(&mut answer).unwrap();
            let unsorted = Keyed { solution: Solution::new(), keys: Vec::new() };
            return answer.rows.into_iter().map(|row| (row, unsorted.clone())).collect();
        }
        let mut rows = evaluator.keyed_rows(&query.pattern).unwrap();
        if query.modifiers().reduced {
            rows = chooser.reduce(rows);
        }
        rows.into_iter().map(|row| (cells(query, &row.solution), row)).collect()
    }

    /// Whether the answer is surely none of the right ones, in any spelling of its values.
    pub fn excludes(&self, answer: &[Row]) -> bool {
        let unmodified = Pattern::default();
        let top = if self.query.form == Form::Select { &self.query.pattern } else { &unmodified };
        let mut walk = Walk { answer, modifiers: top.modifiers(), steps: MAX_STEPS };
        !self
            .tables
            .iter()
            .any(|table| walk.gives_answer(table.iter().collect(), Vec::new(), &HashMap::new()))
    }
}

/// Sorts a table one row at a time, in every way that could still give the answer.
struct Walk<'a> {
    answer: &'a [Row],
    modifiers: Modifiers<'a>,
    steps: usize,
}

impl Walk<'_> {
    /// Also returns true once the steps are used up.
    fn gives_answer(
        &mut self,
        mut rest: Vec<&(Row, Keyed)>,
        sequence: Vec<&Row>,
        labels: &HashMap<Term, Term>,
    ) -> bool {
        let Modifiers { offset, limit, distinct, .. } = self.modifiers;
        let is_first = |row: &Keyed, rest: &[&(Row, Keyed)]| {
            !rest.iter().any(|(_, other)| precedes(other, row, &self.modifiers))
        };
        while let Some(repeated) = (0..rest.len()).find(|&index| {
            distinct && sequence.contains(&&rest[index].0) && is_first(&rest[index].1, &rest)
        }) {
            rest.remove(repeated);
        }
        let shown = sequence.len().saturating_sub(offset);
        if rest.is_empty() || Some(shown) == limit {
            return shown == self.answer.len();
        }
        let mut options = Vec::new();
        for (index, (row, keyed)) in rest.iter().enumerate() {
            let mut labels = labels.clone();
            let is_wanted = sequence.len() < offset
                || self.answer.get(shown).is_some_and(|wanted| is_alike(row, wanted, &mut labels));
            if is_wanted && !rest[..index].contains(&rest[index]) && is_first(keyed, &rest) {
                options.push((index, labels));
            }
        }
        self.steps = self.steps.saturating_sub(rest.len());
        options.into_iter().any(|(index, labels)| {
            let (mut rest, mut sequence) = (rest.clone(), sequence.clone());
            sequence.push(&rest.remove(index).0);
            self.steps == 0 || self.gives_answer(rest, sequence, &labels)
        })
    }
}

fn is_alike(ours: &Row, theirs: &Row, labels: &mut HashMap<Term, Term>) -> bool {
    let value = |term: &Term| Some(Value::of(term).ok()?.canonical()?.replace("-0", "0"));
    ours.iter().zip(theirs).all(|cells| match cells {
        (Some(a @ Term::BlankNode(_)), Some(b @ Term::BlankNode(_))) => match labels.get(a) {
            Some(known) => known == b,
            None => {
                !labels.values().any(|label| label == b)
                    && labels.insert(a.clone(), b.clone()).is_none()
            }
        },
        (Some(a @ Term::Literal(one)), Some(b @ Term::Literal(other))) if a != b => {
            one.datatype() == other.datatype() && value(a).is_some() && value(a) == value(b)
        }
        (a, b) => a == b,
    })
}
