//! Evaluates a query up to its outermost modifiers, into the table that an answer must fit.

use optbench_api::algebra::{Algebra, Form, Pattern, Var};
use optbench_api::{Context, Result, Semantics, TRIPLE_COLUMNS, term};
use optbench_reference::oracle::{Dataset, Evaluator, Possible, Shared, Solution};

use super::exposed::{Exposed, Exposure};
use super::rounding::{Biased, Evaluated, Slack};
use super::script::{Notes, Script, placeholder};
use crate::answer::{Answer, Columns, Spelling};
use crate::criteria::Criteria;
use crate::fit::{Candidate, Cell, Cut, Duplicates, Open, Table, number_alike};
use crate::freedom::{Origin, Tainted};

pub(super) struct Tabulator {
    /// Boxed, since its patterns are known by their addresses.
    query: Box<Algebra>,
    data: Dataset,
    semantics: Semantics,
    vars: Vec<Var>,
    cut: Cut,
    exposure: Option<Exposure>,
    rounded_values_are_keys: bool,
    /// Whether those of different rows can end up in one expression.
    rounded_values_meet: bool,
    pub columns: Columns,
}

pub(super) struct Tabulated {
    pub table: Table,
    pub cut: Cut,
    pub exposed: Option<Exposed>,
    /// What fitting this table does not check.
    pub unchecked: Vec<String>,
    /// Why not fitting it does not prove an answer wrong.
    pub doubt: Option<&'static str>,
}

impl Tabulator {
    /// `evaluated` is the `query` itself, or a witness's version of it.
    pub fn new(
        query: &Algebra,
        evaluated: Algebra,
        data: Dataset,
        semantics: Semantics,
        answer: &Answer,
        spelling: Spelling,
    ) -> Self {
        let vars = if query.form == Form::Select { query.columns() } else { Vec::new() };
        let (mut evaluated, mut cut) = (Box::new(evaluated), Cut::default());
        let mut names: Vec<String> =
            vars.iter().map(|&var| query.variables.name(var).into()).collect();
        if query.form == Form::Select {
            cut = Cut::of(&query.modifiers());
            // A key that depends on RAND allows any order, for itself and all later keys.
            let volatile = Tainted::by(Origin::Volatile, query);
            let fixed =
                query.modifiers().order.iter().take_while(|key| !volatile.reaches(&key.value));
            cut.descending.truncate(fixed.count());
        } else {
            // The modifiers of ASK and CONSTRUCT are inner ones: something is made of their rows.
            let input = Box::new(std::mem::take(&mut evaluated.pattern));
            evaluated.pattern = Pattern::Project { vars: input.possible().to_vec(), input };
            cut.duplicates = Duplicates::Dropped;
            names.extend(
                TRIPLE_COLUMNS.map(String::from).into_iter().filter(|_| query.form != Form::Ask),
            );
        }
        let rounded = Tainted::by(Origin::Rounded, query);
        Self {
            exposure: Exposure::of(&mut evaluated),
            query: evaluated,
            data,
            semantics,
            vars,
            cut,
            rounded_values_are_keys: rounded.is_key(query),
            rounded_values_meet: rounded.is_picked_from(query),
            columns: Columns::new(&names, answer, &Criteria::of(query).reading, spelling),
        }
    }

    pub fn query(&self) -> &Algebra {
        &self.query
    }

    /// The table under the script's present choices. If rounding decides which rows there are,
    /// also those at the ends of its range.
    pub fn tables(&self, script: &Script) -> Result<Vec<Tabulated>> {
        let (rows, notes) = self.evaluate(script, None)?;
        let (mut slack, mut others) = (Slack::none(&rows), Vec::new());
        for &(site, applications) in &notes.sites {
            let bits = (0..usize::BITS).map(|bit| 1 << bit).take_while(|&bit| bit <= applications);
            for opposite_bit in [0].into_iter().chain(bits.filter(|_| self.rounded_values_meet)) {
                let biased =
                    |is_high| self.evaluate(script, Some(Biased { site, is_high, opposite_bit }));
                let (lowest, highest) = (biased(false)?, biased(true)?);
                if !slack.widen(&rows, [&lowest.0, &highest.0]) {
                    others.extend([lowest, highest]);
                }
            }
        }
        let is_in_doubt = !others.is_empty()
            || notes.sorts_near_sums
            || notes.adds_floats() && self.rounded_values_are_keys;
        let mut tables = vec![self.table(rows, &slack, notes)];
        for (rows, notes) in others {
            let slack = Slack::none(&rows);
            tables.push(self.table(rows, &slack, notes));
        }
        tables[0].doubt =
            is_in_doubt.then_some("the rows depend on how a sum or quotient is rounded");
        Ok(tables)
    }

    fn evaluate(&self, script: &Script, biased: Option<Biased>) -> Result<(Vec<Evaluated>, Notes)> {
        let (choices, context) = (script.choices(self.exposure, biased), Context::default());
        let evaluator = Evaluator::new(&self.query, &self.data, self.semantics, &choices, &context);
        let origin =
            |solution: &Solution| self.exposure.and_then(|exposure| exposure.origin(solution));
        let mut rows = Vec::new();
        for mut row in evaluator.keyed_rows(&self.query.pattern)? {
            let origin = origin(&row.solution);
            row.keys.truncate(self.cut.descending.len());
            if let Form::Construct(template) = &self.query.form {
                let triples = evaluator.instantiate(template, &row.solution).into_iter();
                let terms = triples.map(|triple| triple.map(Some).to_vec());
                rows.extend(terms.map(|terms| Evaluated { terms, keys: Vec::new(), origin }));
            } else {
                let terms = self.vars.iter().map(|var| row.solution.get(var).cloned()).collect();
                rows.push(Evaluated { terms, keys: row.keys, origin });
            }
        }
        Ok((rows, choices.finish()))
    }

    fn table(&self, mut rows: Vec<Evaluated>, slack: &Slack, notes: Notes) -> Tabulated {
        let has_all_keys = slack.tie_near_keys(&mut rows);
        let identities = number_alike(rows.iter().map(|row| &row.terms));
        let candidate = |(number, (row, identity)): (usize, (&Evaluated, usize))| {
            let cell = |column: usize| {
                let term = row.terms.get(column).and_then(Option::as_ref);
                let open = term.and_then(|term| placeholder(term)).map(Cell::Open);
                let loose = open.or_else(|| slack.cell(number, column, term?));
                loose.unwrap_or_else(|| Cell::Term(self.comparable(column, term)))
            };
            let cells = (0..self.columns.names.len()).map(cell).collect();
            Candidate { cells, keys: row.keys.clone(), identity }
        };
        let candidates: Vec<Candidate> =
            rows.iter().zip(identities).enumerate().map(candidate).collect();
        let has_free_cell =
            |row: &Candidate| row.cells.iter().any(|cell| matches!(cell, Cell::Any));
        let unchecked = !has_all_keys || candidates.iter().any(has_free_cell);
        Tabulated {
            exposed: notes.exposed.map(|(choices, cut)| Exposed::new(choices, cut, &rows)),
            table: Table { open: self.open_values(notes.open, &candidates), rows: candidates },
            cut: self.cut.clone(),
            unchecked: unchecked
                .then(|| "values and sort keys that depend on rounding without a bound".into())
                .into_iter()
                .collect(),
            doubt: None,
        }
    }

    /// Each open value is spelt for a column that it appears in.
    fn open_values(&self, possible: Vec<Possible>, rows: &[Candidate]) -> Vec<Open> {
        let mut columns = vec![None; possible.len()];
        for (column, cell) in rows.iter().flat_map(|row| row.cells.iter().enumerate()) {
            if let Cell::Open(number) = cell {
                columns[*number] = Some(column);
            }
        }
        let open = |(possible, column): (Possible, Option<usize>)| match possible {
            Possible::OneOf(values) => {
                let text = |term: &Option<Shared>| Some(self.comparable(column?, term.as_ref()));
                Open::OneOf(values.iter().filter_map(text).collect())
            }
            Possible::Concatenation { parts, separator } => {
                Open::Concatenation { parts, separator }
            }
        };
        possible.into_iter().zip(columns).map(open).collect()
    }

    fn comparable(&self, column: usize, term: Option<&Shared>) -> String {
        let text = term.map(|term| term::text(&**term)).unwrap_or_default();
        self.columns.comparable(column, &String::from_utf8_lossy(&text))
    }
}
