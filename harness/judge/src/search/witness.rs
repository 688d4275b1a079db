//! Lets an engine stand in for the reference's data, where that is too large for the reference.
//!
//! The engine answers the parts of the query that leave it no choice. Those become VALUES, and the
//! reference evaluates only the operators above them.

use optbench_api::algebra::{
    Aggregate, AggregateFunction, Algebra, Expression, Form, Function, Operator, Pattern,
};
use optbench_api::{Context, Engine, Result, Rows};
use oxrdf::Term;

/// The most cells that all parts together may have.
const MAX_CELLS: usize = 2_000_000;

/// A query whose parts have been replaced by VALUES with an engine's answers.
pub(super) struct InlinedQuery {
    pub query: Algebra,
    /// Whether the query still has all its right answers.
    pub is_exact: bool,
}

/// Has the engine answer the parts of the query. Returns `None` if there is nothing to learn, or
/// the parts are too large.
pub(super) fn inline_parts(engine: &dyn Engine, query: &Algebra) -> Result<Option<InlinedQuery>> {
    let order = query.modifiers().order;
    if order.is_empty() && !has_choice(&query.pattern)
        || order.iter().any(|key| key.value.has_exists())
    {
        return Ok(None);
    }
    let mut witness = Witness {
        engine,
        query,
        cells_left: Some(MAX_CELLS),
        is_exact: true,
        parts_with_blank_nodes: 0,
    };
    let mut pattern = query.pattern.clone();
    witness.replace_parts(below_modifiers(&mut pattern))?;
    // Labels mean nothing from one answer to the next.
    let is_exact = witness.is_exact && witness.parts_with_blank_nodes < 2;
    Ok(witness.cells_left.map(|_| InlinedQuery { query: query.with_pattern(pattern), is_exact }))
}

struct Witness<'a> {
    engine: &'a dyn Engine,
    query: &'a Algebra,
    /// The cells that further parts may still have, or `None` once the limit is exceeded.
    cells_left: Option<usize>,
    is_exact: bool,
    parts_with_blank_nodes: usize,
}

impl Witness<'_> {
    fn replace_parts(&mut self, pattern: &mut Pattern) -> Result {
        let keys = pattern.modifiers().order.iter().map(|key| &key.value);
        let needs_data = matches!(pattern, Pattern::Graph { .. })
            || pattern.expressions().into_iter().chain(keys).any(Expression::has_exists);
        if needs_data || !has_choice(pattern) {
            self.is_exact &= !has_choice(pattern);
            *pattern = self.ask(pattern)?;
            return Ok(());
        }
        if !std::ptr::eq(pattern.modifiers().body, pattern) {
            return self.replace_parts(below_modifiers(pattern));
        }
        pattern.children_mut().into_iter().try_for_each(|operand| self.replace_parts(operand))
    }

    fn ask(&mut self, part: &Pattern) -> Result<Pattern> {
        let Some(cells_left) = self.cells_left else { return Ok(Pattern::default()) };
        let vars = part.possible().to_vec();
        let width = vars.len().max(1);
        let projection = Pattern::Project { input: part.clone().into(), vars };
        let limit = Some(cells_left / width + 1);
        let answer = select(
            self.engine,
            self.query,
            Pattern::Slice { input: projection.into(), offset: 0, limit },
        )?;
        self.cells_left = cells_left.checked_sub(answer.rows.len() * width);
        let mut terms = answer.rows.iter().flatten().flatten();
        self.parts_with_blank_nodes += usize::from(terms.any(Term::is_blank_node));
        let columns = answer.columns.iter().map(|name| self.query.variables.find(name));
        let vars = columns.map(|var| var.unwrap_or(self.query.variables.spare())).collect();
        Ok(Pattern::Values { vars, rows: answer.rows })
    }
}

/// An engine's rows for a pattern, with the variables and the data set of `query`.
pub(super) fn select(engine: &dyn Engine, query: &Algebra, pattern: Pattern) -> Result<Rows> {
    let (mut select, mut rows) = (query.with_pattern(pattern), Rows::default());
    select.form = Form::Select;
    engine.execute(&select.into(), &Context::default(), &mut rows).map(|()| rows)
}

pub(super) fn below_modifiers(mut pattern: &mut Pattern) -> &mut Pattern {
    let body = std::ptr::from_ref(pattern.modifiers().body);
    while !std::ptr::eq(pattern, body) {
        pattern = pattern.children_mut().swap_remove(0);
    }
    pattern
}

pub(super) fn has_choice(pattern: &Pattern) -> bool {
    use AggregateFunction::Count;
    let mut found = false;
    pattern.walk(&mut |node| {
        found |= match node {
            Pattern::Slice { .. } | Pattern::Reduced { .. } => true,
            Pattern::Group { aggregates, .. } => aggregates.iter().any(
                |(_, aggregate)| matches!(aggregate, Aggregate::Call { function, .. } if *function != Count),
            ),
            _ => false,
        };
        for expression in node.expressions() {
            expression.walk(&mut |node| {
                found |= matches!(
                    node,
                    Expression::Call(Operator::Divide | Operator::Function(Function::Lang), _)
                );
            });
        }
    });
    found
}
