//! Where a query lets right answers differ, as far as its text shows.
//!
//! Variables are told apart by name alone. Taking two of one name for the same can only find
//! more freedom than there is.

use optbench_api::algebra::{
    Aggregate, AggregateFunction, Algebra, Expression, Form, Function, Operator, Pattern, Var,
    VarSet,
};

/// Something that gives values which are not fixed.
#[derive(Clone, Copy)]
pub(crate) enum Origin {
    /// RAND, NOW, UUID and STRUUID, whose values nothing can check.
    Volatile,
    /// The same without NOW, which is at least known to within an hour.
    Random,
    /// The value comes from SAMPLE or GROUP_CONCAT.
    Chosen,
    /// SUM, AVG and `/`, whose last digits may be the implementation's.
    Rounded,
}

impl Origin {
    fn is_operator(self, operator: &Operator) -> bool {
        use Function::{Now, Rand, StrUuid, Uuid};
        match self {
            Self::Volatile => matches!(operator, Operator::Function(Rand | Now | Uuid | StrUuid)),
            Self::Random => matches!(operator, Operator::Function(Rand | Uuid | StrUuid)),
            Self::Chosen => false,
            Self::Rounded => *operator == Operator::Divide,
        }
    }

    fn is_aggregate(self, aggregate: &Aggregate) -> bool {
        use AggregateFunction::{Avg, GroupConcat, Sample, Sum};
        matches!(
            (self, aggregate),
            (Self::Chosen, Aggregate::Call { function: Sample | GroupConcat { .. }, .. })
                | (Self::Rounded, Aggregate::Call { function: Sum | Avg, .. })
        )
    }
}

/// The variables whose values come from one [`Origin`].
pub(crate) struct Tainted {
    origin: Origin,
    pub vars: VarSet,
}

impl Tainted {
    pub fn by(origin: Origin, query: &Algebra) -> Self {
        let mut tainted = Self { origin, vars: VarSet::default() };
        for node in operands_first(&query.pattern) {
            match node {
                Pattern::Extend { var, value, .. } if tainted.reaches(value) => {
                    tainted.vars.insert(*var);
                }
                Pattern::Group { aggregates, .. } => {
                    for (var, aggregate) in aggregates {
                        let is_reached =
                            aggregate.argument().is_some_and(|argument| tainted.reaches(argument));
                        if is_reached || origin.is_aggregate(aggregate) {
                            tainted.vars.insert(*var);
                        }
                    }
                }
                _ => {}
            }
        }
        tainted
    }

    pub fn reaches(&self, expression: &Expression) -> bool {
        let mut found = expression.vars().intersects(&self.vars);
        expression.walk(&mut |node| match node {
            Expression::Call(operator, _) => found |= self.origin.is_operator(operator),
            Expression::Exists(pattern) => pattern.walk(&mut |inner| {
                inner
                    .expressions()
                    .into_iter()
                    .for_each(|expression| found |= self.has_origin(expression));
            }),
            _ => {}
        });
        found
    }

    fn has_origin(&self, expression: &Expression) -> bool {
        let mut found = false;
        expression.walk(&mut |node| {
            found |= matches!(node, Expression::Call(operator, _) if self.origin.is_operator(operator));
        });
        found
    }

    /// Whether rows are joined, grouped or told apart by these values.
    pub fn is_key(&self, query: &Algebra) -> bool {
        let is_key_of = |node: &Pattern| match node {
            Pattern::Join { left, right }
            | Pattern::LeftJoin { left, right, .. }
            | Pattern::Minus { left, right } => {
                left.possible().intersection(&right.possible()).intersects(&self.vars)
            }
            Pattern::Group { keys, .. } => self.vars.intersects(&keys[..].into()),
            Pattern::Distinct { input } => {
                input.possible().intersects(&self.vars) && !shows_its_group_keys(input)
            }
            _ => false,
        };
        operands_first(&query.pattern).into_iter().any(is_key_of)
    }

    /// Whether MIN, MAX or SAMPLE picks among these values, so that those of two rows can meet.
    pub fn is_picked_from(&self, query: &Algebra) -> bool {
        use AggregateFunction::{Max, Min, Sample};
        aggregates(query).any(|(_, aggregate)| {
            matches!(aggregate, Aggregate::Call { function: Min | Max | Sample, argument, .. } if self.reaches(argument))
        })
    }

    /// Whether these values can decide which rows there are.
    pub fn decides_rows(&self, query: &Algebra) -> bool {
        let is_condition_of = |node: &Pattern| {
            matches!(node, Pattern::Filter { .. } | Pattern::LeftJoin { .. })
                && node.expressions().into_iter().any(|condition| self.reaches(condition))
        };
        let is_inner_order_of = |node: &Pattern| {
            let is_inner = query.form != Form::Select || !std::ptr::eq(node, &query.pattern);
            matches!(node, Pattern::Slice { .. })
                && is_inner
                && node.modifiers().order.iter().any(|key| self.reaches(&key.value))
        };
        let makes_triples = matches!(query.form, Form::Construct(_)) && !self.vars.is_empty();
        let mut nodes = operands_first(&query.pattern).into_iter();
        makes_triples
            || self.is_key(query)
            || nodes.any(|node| is_condition_of(node) || is_inner_order_of(node))
    }
}

fn aggregates(query: &Algebra) -> impl Iterator<Item = &(Var, Aggregate)> {
    operands_first(&query.pattern).into_iter().flat_map(|node| match node {
        Pattern::Group { aggregates, .. } => &aggregates[..],
        _ => &[],
    })
}

/// The variables that MIN or MAX sets. Mostly those have one right value.
pub(crate) fn extremes(query: &Algebra) -> VarSet {
    use AggregateFunction::{Max, Min};
    let is_extreme =
        |aggregate: &Aggregate| matches!(aggregate, Aggregate::Call { function: Min | Max, .. });
    aggregates(query).filter(|(_, aggregate)| is_extreme(aggregate)).map(|(var, _)| *var).collect()
}

/// Whether the pattern has as many rows whichever rows its slices keep.
pub(crate) fn has_fixed_size(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Group { keys, .. } if keys.is_empty() => true,
        Pattern::Slice { .. }
        | Pattern::Project { .. }
        | Pattern::OrderBy { .. }
        | Pattern::Extend { .. }
        | Pattern::Union(_) => pattern.children().into_iter().all(has_fixed_size),
        _ => !has_cut(pattern),
    }
}

fn has_cut(pattern: &Pattern) -> bool {
    let is_cut = |node: &Pattern| matches!(node, Pattern::Slice { .. } | Pattern::Reduced { .. });
    operands_first(pattern).into_iter().any(is_cut)
}

/// The variables that the query has outside one of its parts.
pub(crate) fn outside(query: &Algebra, part: &Pattern) -> VarSet {
    let (mut rest, mut is_removed) = (query.pattern.clone(), false);
    rest.rewrite(&mut |node| {
        if !is_removed && node == part {
            *node = Pattern::default();
            is_removed = true;
        }
    });
    rest.mentioned()
}

fn operands_first(pattern: &Pattern) -> Vec<&Pattern> {
    let mut nodes = Vec::new();
    pattern.walk(&mut |node| nodes.push(node));
    nodes.reverse();
    nodes
}

/// Whether this projects a grouping with all its keys, so that no two rows are equal.
fn shows_its_group_keys(projection: &Pattern) -> bool {
    let mut below = projection.modifiers().body;
    while let Pattern::Extend { input, .. } | Pattern::Filter { input, .. } = below {
        below = input;
    }
    let Pattern::Group { keys, .. } = below else { return false };
    VarSet::from(&keys[..]).is_subset(&projection.possible())
}

/// The variables that BIND or an aggregate sets.
pub(crate) fn computed(query: &Algebra) -> VarSet {
    let mut vars = VarSet::default();
    query.pattern.walk(&mut |node| match node {
        Pattern::Extend { var, .. } => vars.insert(*var),
        Pattern::Group { aggregates, .. } => vars.extend(aggregates.iter().map(|(var, _)| *var)),
        _ => {}
    });
    vars
}

/// Whether a LIMIT, OFFSET or REDUCED chooses rows for something other than a SELECT's answer.
pub(crate) fn has_inner_cut(query: &Algebra) -> bool {
    let below = match query.form {
        Form::Select | Form::Ask => query.modifiers().body,
        _ => &query.pattern,
    };
    has_cut(below)
}

/// The variables of the aggregates whose values are only copied to a SELECT's columns. No
/// operator looks at them, so they can stay open until the answer is fitted.
pub(crate) fn passed_through(query: &Algebra) -> VarSet {
    let nodes = operands_first(&query.pattern);
    let is_passed_through = |aggregate: Var| {
        let mut copies = Tainted { origin: Origin::Chosen, vars: [aggregate][..].into() };
        for node in &nodes {
            match node {
                Pattern::Extend { var, value: Expression::Var(from), .. }
                    if copies.vars.contains(*from) =>
                {
                    copies.vars.insert(*var);
                }
                _ if node
                    .expressions()
                    .into_iter()
                    .any(|expression| copies.reaches(expression)) =>
                {
                    return false;
                }
                Pattern::Reduced { input } if input.possible().intersects(&copies.vars) => {
                    return false;
                }
                Pattern::Graph { name, .. }
                    if name.var().is_some_and(|var| copies.vars.contains(var)) =>
                {
                    return false;
                }
                Pattern::Group { input, aggregates, .. }
                    if aggregates.iter().any(|(_, aggregate)| {
                        matches!(aggregate, Aggregate::CountDistinctRows(_))
                    }) && input.possible().intersects(&copies.vars) =>
                {
                    return false;
                }
                _ => {}
            }
        }
        query.form == Form::Select && !copies.is_key(query)
    };
    aggregates(query).map(|(var, _)| *var).filter(|&var| is_passed_through(var)).collect()
}
