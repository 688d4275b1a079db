//! Judges an answer against one that is taken to be right.

use optbench_api::algebra::{Algebra, Expression, Form, SortKey, VarSet};
use optbench_api::term;
use optbench_reference::oracle::Shared;

use crate::answer::{Answer, Columns, Reading, Row, SortColumn, Spelling};
use crate::fit::{Candidate, Cell, Cut, Fit, Table};
use crate::freedom::{self, Origin, Tainted};
use crate::verdict::{Difference, Finding, Verdict};

/// This many rows are kept to show how two answers differ.
const ROWS_FOR_DIFFERENCES: usize = 20_000;
/// This many rows are kept for a query with several right answers, whose rows may have to be
/// fitted.
const ROWS_FOR_FITTING: usize = 200_000;

/// What all right answers to a query have in common.
#[derive(Clone, Debug)]
pub struct Criteria {
    pub reading: Reading,
    /// Why right answers may have other rows altogether.
    open_rows: Option<&'static str>,
    fixes_rows: bool,
    /// The open columns that differ only by rounding.
    rounded: Vec<String>,
    offset: usize,
    limit: Option<usize>,
    /// Whether the answer's own columns cannot show its order.
    hides_keys: bool,
    /// MIN and MAX may give any of several equal values.
    has_extremes: bool,
}

impl Criteria {
    pub fn of(query: &Algebra) -> Self {
        let (modifiers, is_select) = (query.modifiers(), query.form == Form::Select);
        let columns: VarSet = query.columns().into_iter().filter(|_| is_select).collect();
        let names = |vars: &VarSet| -> Vec<String> {
            vars.intersection(&columns).iter().map(|var| query.variables.name(var).into()).collect()
        };
        let sort_column = |key: &SortKey| match key.value {
            Expression::Var(var) if columns.contains(var) => Some(SortColumn {
                name: query.variables.name(var).to_owned(),
                descending: key.descending,
            }),
            _ => None,
        };
        let [volatile, chosen, rounded] = [Origin::Volatile, Origin::Chosen, Origin::Rounded]
            .map(|origin| Tainted::by(origin, query));
        let open_values = if query.form == Form::Describe {
            Some("the standard leaves the triples of DESCRIBE to the engine")
        } else if volatile.decides_rows(query) {
            Some("the rows depend on RAND, NOW or UUID")
        } else if chosen.decides_rows(query) {
            Some("the rows depend on what SAMPLE or GROUP_CONCAT gives")
        } else {
            None
        };
        let open_cuts = if freedom::has_inner_cut(query) {
            Some("the rows depend on what an inner LIMIT, OFFSET or REDUCED keeps")
        } else {
            modifiers.reduced.then_some("REDUCED may drop any duplicates")
        };
        let mut criteria = Self {
            reading: Reading {
                computed: names(&freedom::computed(query)),
                volatile: names(&volatile.vars),
                open: names(&chosen.vars.union(&rounded.vars)),
                order: modifiers.order.iter().map_while(sort_column).collect(),
                kept_rows: ROWS_FOR_DIFFERENCES,
                by_value: Spelling::ByValue,
            },
            open_rows: open_values.or(open_cuts),
            fixes_rows: open_values.is_none()
                && (open_cuts.is_none() || is_select && freedom::has_fixed_size(&query.pattern)),
            rounded: names(&rounded.vars.difference(&chosen.vars)),
            offset: if is_select { modifiers.offset } else { 0 },
            limit: modifiers.limit.filter(|_| is_select),
            hides_keys: is_select && modifiers.order.iter().any(|key| sort_column(key).is_none()),
            has_extremes: !freedom::extremes(query).is_empty(),
        };
        if criteria.has_choices() || criteria.hides_keys || criteria.has_extremes {
            criteria.reading.kept_rows = ROWS_FOR_FITTING;
        }
        criteria
    }

    fn has_choices(&self) -> bool {
        self.open_rows.is_some()
            || self.offset > 0
            || self.limit.is_some()
            || !self.reading.open.is_empty()
    }

    /// Whether two right answers of one engine can have other rows, apart from their blank nodes.
    pub fn leaves_rows_open(&self) -> bool {
        self.has_choices() || self.has_extremes || !self.reading.volatile.is_empty()
    }

    pub fn is_ordered(&self) -> bool {
        self.hides_keys || !self.reading.order.is_empty()
    }

    /// Whether all right answers have the same number of rows.
    pub fn fixes_rows(&self) -> bool {
        self.fixes_rows
    }

    /// Returns a fault that the answer shows by itself, without another answer to compare with.
    pub fn fault_of(&self, actual: &Answer) -> Option<Difference> {
        if let Some(limit) = self.limit.filter(|&limit| actual.rows > limit as u64) {
            return Some(Difference::new(format!("{} rows under LIMIT {limit}", actual.rows)));
        }
        let row = actual.misplaced_row?;
        Some(Difference::new(format!("row {row} sorts before a row above it")))
    }

    /// `search` has the source of `expected` [search](crate::search) for the actual answer, if it
    /// can. It is called only where comparing the two does not decide.
    pub fn judge(
        &self,
        actual: &Answer,
        expected: &Answer,
        spelling: Spelling,
        search: impl FnOnce() -> Option<Finding>,
    ) -> Verdict {
        if let Some(fault) = self.fault_of(actual) {
            return Verdict::Wrong(fault);
        }
        let is_only_counted = actual.is_only_counted() || expected.is_only_counted();
        if is_only_counted && actual.rows == expected.rows {
            return self.right("the number of rows", vec!["the rows themselves".into()]);
        }
        let same_bag = self.compare_bags(actual, expected, spelling);
        let is_in_order = !self.hides_keys
            || actual.sequence_digest.is_some()
                && actual.sequence_digest == expected.sequence_digest;
        let whole = self.whole(spelling, actual.digest != expected.digest);
        if let Some(unchecked) = same_bag.clone().filter(|_| is_in_order) {
            return self.right(&whole, unchecked);
        }
        if same_bag.is_none() && actual.has_the_cut_bag_of(expected) {
            let mut unchecked = vec!["the digits of floats and doubles after the sixth".to_owned()];
            unchecked
                .extend(self.hides_keys.then(|| "the order by keys that are not columns".into()));
            return self.right("the bag of rows, with numbers by value", unchecked);
        }
        let wrong = || {
            if actual.may_differ_by_cutting(expected)
                && self.has_choices()
                && actual.rows == expected.rows
            {
                return Verdict::Undecided(
                    "cut doubles cannot be fitted to the right answers".into(),
                );
            }
            Verdict::Wrong(Difference::between(actual, expected, &self.reading, spelling))
        };
        match (search(), same_bag) {
            (Some(Finding::Fits { unchecked }), _) if is_only_counted => {
                self.right("the number of rows", unchecked)
            }
            (Some(Finding::Fits { unchecked }), _) => self.found(unchecked),
            (Some(Finding::Refuted(None)), _) => wrong(),
            (Some(Finding::Refuted(Some(cause))), _) => Verdict::Wrong(Difference::new(cause)),
            (_, Some(mut unchecked)) => {
                unchecked.push("the order by keys that are not columns".into());
                self.right("the bag of rows", unchecked)
            }
            (Some(Finding::Open(cause)), None) => Verdict::Undecided(cause),
            (Some(Finding::Possible), None) => {
                self.compare_in_part(actual, expected, spelling).unwrap_or_else(|| {
                    Verdict::Undecided(
                        "another right answer has as many rows, which were not kept".into(),
                    )
                })
            }
            (_, None) => self.compare_in_part(actual, expected, spelling).unwrap_or_else(wrong),
        }
    }

    /// Whether the answer has as many rows as LIMIT allows, so that the whole may be far larger.
    pub fn is_cut_off(&self, answer: &Answer) -> bool {
        self.limit == Some(answer.rows as usize)
    }

    /// The verdict on an answer that a search has found among the right ones.
    pub fn found(&self, unchecked: Vec<String>) -> Verdict {
        self.right("each row, against all that the standard allows", unchecked)
    }

    fn whole(&self, spelling: Spelling, is_respelt: bool) -> String {
        let order = if self.is_ordered() { " and their order" } else { "" };
        let values = match spelling {
            Spelling::ByValue if is_respelt => ", with numbers and dates by value",
            Spelling::AnyNumber if is_respelt => ", with numbers by value whatever their type",
            _ => "",
        };
        format!("the bag of rows{order}{values}")
    }

    fn right(&self, checked: &str, mut unchecked: Vec<String>) -> Verdict {
        if !self.reading.volatile.is_empty() {
            unchecked.push(format!("{}, from RAND, NOW or UUID", list(&self.reading.volatile)));
        }
        Verdict::Right { checked: checked.to_owned(), unchecked }
    }

    /// If the bags are equal up to the labels of blank nodes, what that left unchecked.
    fn compare_bags(
        &self,
        actual: &Answer,
        expected: &Answer,
        spelling: Spelling,
    ) -> Option<Vec<String>> {
        if !actual.has_the_bag_of(expected, spelling) {
            return None;
        }
        if !actual.links_blank_nodes || actual.sequence_digest == expected.sequence_digest {
            return Some(Vec::new());
        }
        match self.fit(actual, expected, spelling, |_, text| Cell::Term(text)) {
            Some(Fit::Fits) => Some(Vec::new()),
            Some(Fit::Differs) => None,
            Some(Fit::TooCostly) | None => {
                Some(vec!["how blank nodes are linked through other blank nodes".into()])
            }
        }
    }

    /// Compares what all right answers share. Returns `None` if the two answers differ in that.
    fn compare_in_part(
        &self,
        actual: &Answer,
        expected: &Answer,
        spelling: Spelling,
    ) -> Option<Verdict> {
        if self.fixes_rows && actual.rows != expected.rows {
            return None;
        }
        if let Some(cause) = self.open_rows {
            return Some(Verdict::Undecided(cause.to_owned()));
        }
        // A LIMIT that was not reached has cut nothing off.
        if self.offset > 0 || self.limit == Some(expected.rows as usize) {
            let unchecked = vec!["which rows LIMIT and OFFSET keep".into()];
            return (!self.is_one_a_later_window(actual, expected, spelling))
                .then(|| self.right("the number of rows", unchecked));
        }
        if self.reading.open.is_empty() {
            return None;
        }
        let fixed = actual.fixed_digest.zip(expected.fixed_digest);
        let loosely = |name: &String, text| match self.reading.open.contains(name) {
            true if self.rounded.contains(name) => Cell::roughly(text),
            true => Cell::Any,
            false => Cell::Term(text),
        };
        let differs = fixed.is_some_and(|(ours, theirs)| ours != theirs)
            || self.fit(actual, expected, spelling, loosely) == Some(Fit::Differs);
        (!differs).then(|| match fixed {
            Some(_) => self.right("the other columns", vec![list(&self.reading.open)]),
            None => self.right("the number of rows", vec!["the rows themselves".into()]),
        })
    }

    /// Fits the actual rows to the expected ones as a bag, if both were kept.
    fn fit(
        &self,
        actual: &Answer,
        expected: &Answer,
        spelling: Spelling,
        cell: impl Fn(&String, String) -> Cell,
    ) -> Option<Fit> {
        let columns = Columns::new(&expected.columns, actual, &self.reading, spelling);
        let cells = |row: Row| columns.names.iter().zip(row).map(|(name, text)| cell(name, text));
        let rows = expected.comparable_rows(&columns)?;
        let table = Table::of_rows(rows, |row| Candidate::new(cells(row).collect()));
        Some(table.fit(&Cut::default(), &actual.comparable_rows(&columns)?))
    }

    /// Whether one answer to ORDER BY with LIMIT has passed over a row of the other. Then they
    /// cannot both be right.
    fn is_one_a_later_window(&self, a: &Answer, b: &Answer, spelling: Spelling) -> bool {
        let columns = Columns::new(&b.columns, a, &self.reading, spelling);
        let is_fixed = |name: &&String| {
            !self.reading.open.contains(name) && !self.reading.volatile.contains(name)
        };
        let position = |key: &SortColumn| {
            let name = Some(&key.name).filter(is_fixed)?;
            columns.names.iter().position(|column| column == name)
        };
        let Some(first_key) = self.reading.order.first().filter(|_| self.offset == 0) else {
            return false;
        };
        let Some(column) = position(first_key) else { return false };
        let keys = |answer: &Answer| -> Option<Vec<Row>> {
            let rows = answer.comparable_rows(&columns)?;
            Some(rows.into_iter().map(|mut row| vec![row.swap_remove(column)]).collect())
        };
        let (Some(ours), Some(theirs)) = (keys(a), keys(b)) else { return false };
        // The whole answer has each key at least as often as either window has.
        let mut unmatched = foldhash::HashMap::<&Row, usize>::default();
        ours.iter().for_each(|key| *unmatched.entry(key).or_default() += 1);
        let only_theirs = theirs.iter().filter(|key| {
            let Some(left @ 1..) = unmatched.get_mut(key) else { return true };
            *left -= 1;
            false
        });
        let known = ours.iter().chain(only_theirs).cloned().collect();
        let table = Table::of_rows(known, |row| Candidate {
            keys: vec![term::parse(row[0].as_bytes()).map(Shared::new)],
            ..Candidate::new(vec![Cell::Term(row[0].clone())])
        });
        let descending = vec![first_key.descending];
        let cut = Cut { descending, limit: Some(ours.len()), ..Cut::default() };
        let has_blank_key = |keys: &[Row]| keys.iter().any(|key| crate::answer::is_blank(&key[0]));
        !has_blank_key(&ours)
            && !has_blank_key(&theirs)
            && [&ours, &theirs].iter().any(|window| table.fit(&cut, window) == Fit::Differs)
    }
}

fn list(columns: &[String]) -> String {
    let names: Vec<String> = columns.iter().map(|name| format!("?{name}")).collect();
    format!("the values of {}", names.join(" and "))
}
