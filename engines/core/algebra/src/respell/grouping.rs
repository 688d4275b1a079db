//! The work-arounds for grouped queries, which must know the clause that a token is in.

use std::ops::Range;

use super::pass::{Inside, Token};
use super::{Edit, apply};

const AGGREGATES: [&str; 7] = ["count", "sum", "min", "max", "avg", "sample", "group_concat"];
/// A sub-select needs a column. Its name is like those that the parser makes up, and so it is hidden.
const ANY_COLUMN: &str = "(1 AS ?00000000000000000000000000000001)";

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Clause {
    #[default]
    Prologue,
    Select,
    Ask,
    Construct,
    Describe,
    Where,
    GroupBy,
    HavingOrOrderBy,
    Values,
}

/// Tracks the clauses of a query or a sub-select while its tokens are read.
#[derive(Default)]
pub(super) struct Clauses<'a> {
    /// The number of brackets that are open around these clauses.
    pub depth: usize,
    present: Clause,
    /// The names that the SELECT clause has defined with AS so far.
    aliases: Vec<&'a str>,
    /// Whether the next variable is the argument of BOUND, which accepts no other expression.
    is_argument_of_bound: bool,
    /// The variable that the present GROUP BY condition consists of, if it has nothing else so far.
    lone_key: Option<Token<'a>>,
    is_complex_key: bool,
    is_grouped: bool,
    /// The variables that are in scope after grouping.
    columns: Vec<&'a str>,
    /// Whether the query has no list of variables, as ASK, CONSTRUCT and `DESCRIBE *` have none.
    lacks_projection: bool,
    /// Where the keyword ends, if the query is `CONSTRUCT WHERE`.
    omitted_template: Option<usize>,
    where_braces: Range<usize>,
}

impl<'a> Clauses<'a> {
    pub fn new(depth: usize) -> Self {
        Self { depth, ..Self::default() }
    }

    pub fn is_in_where(&self) -> bool {
        self.present == Clause::Where
    }

    pub fn has_reached_values(&self) -> bool {
        self.present == Clause::Values
    }

    /// Updates the state for the next token. `depth` is the number of brackets that are open within
    /// the clause before that token.
    pub fn follow(
        &mut self,
        token: Token<'a>,
        previous: Token<'a>,
        (inside, depth): (Inside, usize),
        edits: &mut Vec<Edit>,
    ) {
        if depth == 0 {
            self.enter_clause(token, previous);
        } else if depth == 1 && self.present == Clause::Where && token.text == "}" {
            self.where_braces.end = token.end();
        }
        match self.present {
            Clause::Select if inside == Inside::Expression && token.is_variable() => {
                self.selected_variable(token, previous, edits);
            }
            Clause::Select if token.text == "(" => self.is_argument_of_bound = previous.is("bound"),
            Clause::GroupBy => self.group_condition(token, previous, depth, edits),
            Clause::HavingOrOrderBy if inside != Inside::Terms && token.text == "(" => {
                self.is_grouped |= AGGREGATES.iter().any(|name| previous.is(name));
            }
            Clause::Values if token.is_variable() => self.columns.push(&token.text[1..]),
            _ => {}
        }
    }

    fn enter_clause(&mut self, token: Token, previous: Token) {
        let keywords: &[(&str, Clause)] = match self.present {
            Clause::Prologue => &[
                ("select", Clause::Select),
                ("ask", Clause::Ask),
                ("construct", Clause::Construct),
                ("describe", Clause::Describe),
            ],
            clause if clause >= Clause::Where => &[
                ("group", Clause::GroupBy),
                ("having", Clause::HavingOrOrderBy),
                ("order", Clause::HavingOrOrderBy),
                ("values", Clause::Values),
            ],
            _ => &[],
        };
        if let Some(&(_, clause)) = keywords.iter().find(|(word, _)| token.starts_with(word)) {
            self.present = clause;
            self.lacks_projection |= matches!(clause, Clause::Ask | Clause::Construct);
            self.is_grouped |= clause == Clause::GroupBy;
        } else if self.present == Clause::Describe && token.text == "*" {
            self.lacks_projection = true;
        } else if previous.is("construct") {
            self.omitted_template = (token.text != "{").then_some(previous.end());
        } else if self.present < Clause::Where && token.text == "{" {
            self.present = Clause::Where;
            self.where_braces = token.start..token.start;
        }
    }

    /// In `SELECT (SUM(?a) AS ?sum) (?sum + 1 AS ?next)`, spargebra takes `?sum` for unbound.
    fn selected_variable(
        &mut self,
        variable: Token<'a>,
        previous: Token<'a>,
        edits: &mut Vec<Edit>,
    ) {
        let name = &variable.text[1..];
        if previous.is("as") {
            self.aliases.push(name);
        } else if self.aliases.contains(&name) && !self.is_argument_of_bound {
            edits.push(hide(variable));
        }
        self.is_argument_of_bound = false;
    }

    /// spargebra drops the `AS ?b` of `GROUP BY (?a AS ?b)`.
    fn group_condition(
        &mut self,
        token: Token<'a>,
        previous: Token<'a>,
        depth: usize,
        edits: &mut Vec<Edit>,
    ) {
        if depth == 0 {
            self.lone_key = None;
            // A bracket at this point holds a function's arguments.
            self.is_complex_key =
                !(previous.is_variable() || previous.text == ")" || previous.is("by"));
            self.columns.extend(token.is_variable().then(|| &token.text[1..]));
        } else if depth == 1 && previous.is("as") && token.is_variable() {
            self.columns.push(&token.text[1..]);
            let renamed = self.lone_key.take().filter(|key| key.text[1..] != token.text[1..]);
            edits.extend(renamed.map(hide));
            self.is_complex_key = true;
        } else if token.is_variable() && !self.is_complex_key && self.lone_key.is_none() {
            self.lone_key = Some(token);
        } else if depth == 1 && token.text == ")" {
            self.columns.extend(self.lone_key.map(|key| &key.text[1..]));
        } else if !matches!(token.text, "(" | ")") && !token.is("as") {
            self.lone_key = None;
            self.is_complex_key = true;
        }
    }

    /// spargebra gives a query without a projection `SELECT *`, and refuses that with grouping. So
    /// `ASK { … } GROUP BY ?a` becomes `ASK { SELECT ?a { … } GROUP BY ?a }`. `end` is the offset
    /// at which the query ends.
    pub fn move_grouping_into_sub_select(mut self, text: &str, end: usize, edits: &mut Vec<Edit>) {
        if !self.is_grouped || !self.lacks_projection {
            return;
        }
        if let Some(place) = self.omitted_template {
            edits.push((place..place, apply(text, edits, self.where_braces.clone())));
        }
        self.columns.sort_unstable();
        self.columns.dedup();
        let columns: String = self.columns.iter().map(|name| format!("?{name} ")).collect();
        let columns = if columns.is_empty() { ANY_COLUMN } else { &columns };
        let start = self.where_braces.start;
        edits.push((start..start, format!("{{ SELECT {columns}")));
        edits.push((end..end, " }".to_owned()));
    }
}

/// Wraps a variable in COALESCE, where spargebra does not check its scope. The translation unwraps
/// it again.
fn hide(variable: Token) -> Edit {
    (variable.start..variable.end(), format!(" COALESCE({})", variable.text))
}
