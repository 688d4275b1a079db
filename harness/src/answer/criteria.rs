//! What the standard fixes about a query's answer.

use optbench_algebra::{
    Aggregate, AggregateFunction, Algebra, Expression, Form, Function, Operator, Pattern, SortKey,
    Var, VarSet,
};

use super::Reading;
use super::order::SortColumn;
use crate::worker::QueryText;

/// Enough rows to show what differs.
const ROWS_FOR_DIFFERENCES: usize = 5_000;
const ROWS_FOR_WINDOWS: usize = 200_000;

#[derive(Clone, Debug)]
pub struct Criteria {
    pub reading: Reading,
    /// Present where equal bags are not necessary, or not sufficient.
    pub window: Option<Window>,
    /// Why two right answers may differ in ways that cannot be checked.
    pub(super) open_choice: Option<&'static str>,
}

/// A query's modifiers, and a *witness*: the query without them, with its sort keys as
/// columns. The witness's answer shows which rows may stand at which positions.
#[derive(Clone, Debug)]
pub struct Window {
    pub witness: QueryText,
    pub reading: Reading,
    pub(super) keys: Vec<SortColumn>,
    pub(super) offset: usize,
    pub(super) limit: Option<usize>,
    pub(super) distinct: bool,
    pub(super) reduced: bool,
    /// Whether the answer's own columns cannot show its order.
    pub(super) hides_keys: bool,
}

impl Criteria {
    pub fn of(query: &Algebra) -> Self {
        let (modifiers, columns) = (query.modifiers(), query.columns());
        let is_select = query.form == Form::Select;
        let name = |var: Var| query.variables.name(var).to_owned();
        let (computed, volatile) = computed_variables(&query.pattern);
        let key_column = |key: &SortKey| match key.value {
            Expression::Var(var) if is_select && columns.contains(&var) => {
                Some(SortColumn { name: name(var), descending: key.descending })
            }
            _ => None,
        };
        let names = |vars: &VarSet| vars.iter().filter(|_| is_select).map(name).collect();
        let mut reading = Reading {
            by_value: names(&computed),
            ignored: names(&volatile),
            order: modifiers.order.iter().map_while(key_column).collect(),
            kept_rows: ROWS_FOR_DIFFERENCES,
        };
        let hides_keys = reading.order.len() < modifiers.order.len();
        let has_window = is_select && (modifiers.is_sliced() || modifiers.reduced || hides_keys);
        if has_window {
            reading.kept_rows = ROWS_FOR_WINDOWS;
        }
        let window = has_window.then(|| {
            let (witness, keys) = witness(query, &volatile);
            Window {
                witness,
                reading: Reading { order: Vec::new(), ..reading.clone() },
                keys,
                offset: modifiers.offset,
                limit: modifiers.limit,
                distinct: modifiers.distinct,
                reduced: modifiers.reduced,
                hides_keys,
            }
        });
        let below =
            if is_select || query.form == Form::Ask { modifiers.body } else { &query.pattern };
        let shows_volatile = !volatile.is_empty() && (!is_select || modifiers.distinct);
        let open_choice = open_choice(below, &volatile).or(shows_volatile.then_some(VOLATILE));
        Self { reading, window, open_choice }
    }

    /// For an expected answer in a file, whose author has made sure that it is the only one.
    pub fn against_file(self) -> Self {
        Self { open_choice: None, ..self }
    }
}

const VOLATILE: &str = "the rows depend on RAND, NOW, SAMPLE or the like";

fn is_volatile(expression: &Expression, volatile: &VarSet) -> bool {
    let mut found = expression.vars().intersects(volatile);
    expression.walk(&mut |node| {
        use Function::{Now, Rand, StrUuid, Uuid};
        found |=
            matches!(node, Expression::Call(Operator::Function(Rand | Now | Uuid | StrUuid), _));
    });
    found
}

/// The variables that BIND or an aggregate sets, and those of them whose value is not fixed.
fn computed_variables(pattern: &Pattern) -> (VarSet, VarSet) {
    let (mut computed, mut volatile) = (VarSet::default(), VarSet::default());
    let mut nodes = Vec::new();
    pattern.walk(&mut |node| nodes.push(node));
    // Operands come before their operators this way round.
    for node in nodes.into_iter().rev() {
        let mut set = |var: Var, is_volatile: &dyn Fn(&VarSet) -> bool| {
            computed.insert(var);
            if is_volatile(&volatile) {
                volatile.insert(var);
            }
        };
        match node {
            Pattern::Extend { var, value, .. } => {
                set(*var, &|volatile| is_volatile(value, volatile))
            }
            Pattern::Group { aggregates, .. } => {
                for (var, aggregate) in aggregates {
                    use AggregateFunction::{GroupConcat, Sample};
                    let chooses = matches!(
                        aggregate,
                        Aggregate::Call { function: Sample | GroupConcat { .. }, .. }
                    );
                    set(*var, &|volatile| {
                        chooses
                            || aggregate
                                .argument()
                                .is_some_and(|argument| is_volatile(argument, volatile))
                    });
                }
            }
            _ => {}
        }
    }
    (computed, volatile)
}

fn open_choice(pattern: &Pattern, volatile: &VarSet) -> Option<&'static str> {
    let mut reason = None;
    pattern.walk(&mut |node| {
        let decides_by_volatile = match node {
            Pattern::Filter { .. } => {
                node.expressions().iter().any(|condition| is_volatile(condition, volatile))
            }
            Pattern::Join { left, right }
            | Pattern::LeftJoin { left, right, .. }
            | Pattern::Minus { left, right } => {
                left.possible().intersection(&right.possible()).intersects(volatile)
                    || node.expressions().iter().any(|condition| is_volatile(condition, volatile))
            }
            Pattern::Group { keys, .. } => volatile.intersects(&keys[..].into()),
            Pattern::Distinct { input } => input.possible().intersects(volatile),
            _ => false,
        };
        let modifiers = node.modifiers();
        let is_key = |var: Var| modifiers.order.iter().any(|key| key.value == Expression::Var(var));
        if decides_by_volatile {
            reason = Some(VOLATILE);
        } else if matches!(node, Pattern::Reduced { .. }) {
            reason = Some("a sub-select has REDUCED");
        } else if modifiers.is_sliced() && !node.possible().iter().all(is_key) {
            reason = Some("LIMIT or OFFSET chooses among rows that are not fully ordered");
        }
    });
    reason
}

fn witness(query: &Algebra, volatile: &VarSet) -> (QueryText, Vec<SortColumn>) {
    let (modifiers, mut vars, mut witness) = (query.modifiers(), query.columns(), query.clone());
    let (mut input, mut keys, mut columns) = (modifiers.body.clone(), Vec::new(), Vec::new());
    for key in modifiers.order.iter().take_while(|key| !is_volatile(&key.value, volatile)) {
        let var = witness.variables.hidden();
        input = Pattern::Extend { input: input.into(), var, value: key.value.clone() };
        vars.push(var);
        keys.push(SortKey { value: Expression::Var(var), descending: key.descending });
        columns.push(SortColumn {
            name: witness.variables.name(var).to_owned(),
            descending: key.descending,
        });
    }
    if !keys.is_empty() {
        input = Pattern::OrderBy { input: input.into(), keys };
    }
    witness.pattern = Pattern::Project { input: input.into(), vars };
    (QueryText { text: witness.to_string(), base_iri: None }, columns)
}
