//! The shape of a failure: its symptom, and the features that its shrunken query still has.
//!
//! Shrinking leaves only what the fault needs. So a failure that needs all the features of another is
//! most likely the same fault.

use std::collections::BTreeSet;
use std::fmt;

use optbench_algebra::{
    Aggregate, AggregateFunction, Algebra, Expression, Form, Operator, Pattern, PropertyPath,
};

use super::graph::operands_of_path;
use super::outcome::Symptom;

const NO_FEATURE: &str = "triple patterns";
const WITHIN: &str = " in ";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    symptom: String,
    /// A feature within OPTIONAL, MINUS, GRAPH, EXISTS or a sub-select is named as in `BIND in OPTIONAL`.
    features: BTreeSet<String>,
}

impl Shape {
    pub fn new(symptom: &Symptom) -> Self {
        Self { symptom: symptom.to_string(), features: BTreeSet::new() }
    }

    pub fn with(mut self, feature: &str) -> Self {
        self.add(feature, None);
        self
    }

    pub fn with_query(mut self, query: &Algebra) -> Self {
        match query.form {
            Form::Select => {}
            Form::Ask => self.add("ASK", None),
            Form::Construct(_) => self.add("CONSTRUCT", None),
            Form::Describe => self.add("DESCRIBE", None),
        }
        if query.dataset.is_some() {
            self.add("FROM", None);
        }
        self.add_select(&query.pattern, None);
        let nested = self.features.iter().filter_map(|feature| feature.split_once(WITHIN));
        let implied: Vec<String> = nested.flat_map(<[_; 2]>::from).map(str::to_owned).collect();
        self.features.retain(|feature| !implied.contains(feature));
        self
    }

    /// Reads what `Display` writes.
    pub fn parse(line: &str) -> Option<Self> {
        let (symptom, features) = line.rsplit_once(" with ")?;
        let features = features.split(',').map(str::trim).filter(|&feature| feature != NO_FEATURE);
        Some(Self { symptom: symptom.to_owned(), features: features.map(str::to_owned).collect() })
    }

    /// A shape without features would cover every query, so it covers only its like. An error's
    /// message tells so much that one common feature is enough.
    pub fn covers(&self, other: &Self) -> bool {
        let is_common = |feature: &String| other.has(feature);
        let has_message = self.symptom.ends_with('"');
        self.symptom == other.symptom
            && (self.features.iter().all(is_common)
                || has_message && self.features.iter().any(is_common))
            && self.features.is_empty() == other.features.is_empty()
    }

    pub fn has(&self, feature: &str) -> bool {
        self.features
            .iter()
            .any(|held| held == feature || held.split(WITHIN).any(|part| part == feature))
    }

    pub fn size(&self) -> usize {
        self.features.iter().map(|feature| feature.split(WITHIN).count()).sum()
    }

    /// A name for a folder, which is the same in every run.
    pub fn folder_name(&self) -> String {
        let symptom = self.symptom.split('"').next().unwrap_or_default();
        let words = self.features.iter().map(String::as_str).chain([symptom]);
        let words = words.flat_map(|text| text.split(|c: char| !c.is_ascii_alphanumeric()));
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).take(8).collect();
        let hash = xxhash_rust::xxh3::xxh3_64(self.to_string().as_bytes()) as u16;
        format!("{}-{hash:04x}", words.join("-").to_lowercase())
    }

    fn add(&mut self, feature: &str, within: Option<&str>) {
        self.features
            .insert(within.map_or(feature.to_owned(), |outer| format!("{feature}{WITHIN}{outer}")));
    }

    /// The modifiers of one SELECT clause, and its body.
    fn add_select(&mut self, pattern: &Pattern, within: Option<&str>) {
        let modifiers = pattern.modifiers();
        for (is_used, feature) in [
            (modifiers.limit.is_some(), "LIMIT"),
            (modifiers.offset > 0, "OFFSET"),
            (modifiers.distinct, "DISTINCT"),
            (modifiers.reduced, "REDUCED"),
            (!modifiers.order.is_empty(), "ORDER BY"),
        ] {
            if is_used {
                self.add(feature, within);
            }
        }
        modifiers.order.iter().for_each(|key| self.add_expression(&key.value, within));
        self.add_pattern(modifiers.body, within);
    }

    fn add_pattern(&mut self, pattern: &Pattern, within: Option<&str>) {
        let feature = match pattern {
            Pattern::Bgp(bgp) => (bgp.triples().len() > 1).then_some("join"),
            Pattern::Join { .. } => Some("join"),
            Pattern::Path { path, .. } => return self.add_path(path, within),
            Pattern::Values { .. } => Some("VALUES"),
            Pattern::LeftJoin { .. } => Some("OPTIONAL"),
            Pattern::Minus { .. } => Some("MINUS"),
            Pattern::Union(_) => Some("UNION"),
            Pattern::Graph { .. } => Some("GRAPH"),
            // A function's fault is the same in a FILTER and in a BIND, so these count only around a plain term.
            Pattern::Filter { condition: Expression::Var(_) | Expression::Constant(_), .. } => {
                Some("FILTER of a term")
            }
            Pattern::Extend { value: Expression::Var(_) | Expression::Constant(_), .. } => {
                std::ptr::eq(pattern.where_clause(), pattern).then_some("BIND of a term")
            }
            Pattern::Filter { .. } | Pattern::Extend { .. } => None,
            Pattern::Group { keys, aggregates, .. } => {
                // A bare count only makes a grouping visible.
                let matters = |(_, aggregate): &&(_, Aggregate)| {
                    keys.is_empty() || *aggregate != Aggregate::CountRows
                };
                aggregates
                    .iter()
                    .filter(matters)
                    .for_each(|(_, aggregate)| self.add(&name_of_aggregate(aggregate), within));
                (!keys.is_empty()).then_some("GROUP BY")
            }
            _ => {
                self.add("sub-select", within);
                return self.add_select(pattern, Some("sub-select"));
            }
        };
        feature.into_iter().for_each(|feature| self.add(feature, within));
        let (operands, is_scope) =
            (pattern.children(), matches!(feature, Some("OPTIONAL" | "MINUS" | "GRAPH")));
        let inner = if is_scope { feature } else { within };
        for (index, operand) in operands.iter().enumerate() {
            self.add_pattern(operand, if index + 1 == operands.len() { inner } else { within });
        }
        if let Pattern::LeftJoin {
            condition: Some(Expression::Var(_) | Expression::Constant(_)),
            ..
        } = pattern
        {
            self.add("FILTER of a term", inner);
        }
        pattern
            .expressions()
            .into_iter()
            .for_each(|expression| self.add_expression(expression, inner));
    }

    fn add_path(&mut self, path: &PropertyPath, within: Option<&str>) {
        let feature = match path {
            PropertyPath::NamedNode(_) => return,
            PropertyPath::Reverse(_) => "inverse path",
            PropertyPath::Sequence(..) => "sequence path",
            PropertyPath::Alternative(..) => "alternative path",
            PropertyPath::ZeroOrMore(_) | PropertyPath::ZeroOrOne(_) => "path of length zero",
            PropertyPath::OneOrMore(_) => "repeated path",
            PropertyPath::NegatedPropertySet(_) => "negated path",
        };
        self.add(feature, within);
        operands_of_path(path).into_iter().for_each(|operand| self.add_path(operand, within));
    }

    fn add_expression(&mut self, expression: &Expression, within: Option<&str>) {
        expression.walk(&mut |node| match node {
            Expression::Var(_) | Expression::Constant(_) => {}
            Expression::Bound(_) => self.add("BOUND", within),
            Expression::Exists(pattern) => {
                self.add("EXISTS", within);
                self.add_pattern(pattern, Some("EXISTS"));
            }
            // A negation only turns round what is below it.
            Expression::Call(Operator::Not, operand)
                if !matches!(operand[0], Expression::Var(_) | Expression::Constant(_)) => {}
            Expression::Call(operator, _) => self.add(&name_of_operator(operator), within),
        });
    }
}

fn name_of_operator(operator: &Operator) -> String {
    use Operator::*;
    use optbench_algebra::Function::*;
    match operator {
        Or | And | Not => "logic",
        Equal => "equality",
        SameTerm => "sameTerm",
        Less | LessOrEqual | Greater | GreaterOrEqual => "comparison",
        In => "IN",
        Add | Subtract | Multiply | Divide | UnaryPlus | UnaryMinus => "arithmetic",
        If => "IF",
        Coalesce => "COALESCE",
        Function(Custom(name)) => {
            return format!(
                "cast to {}",
                name.as_str().rsplit(['#', '/', ',']).next().unwrap_or_default()
            );
        }
        Function(Year | Month | Day | Hours | Minutes | Seconds | Timezone | Tz) => {
            "part of a time"
        }
        Function(Ceil | Floor | Round) => "rounding",
        Function(function) => return function.to_string(),
    }
    .to_owned()
}

fn name_of_aggregate(aggregate: &Aggregate) -> String {
    match aggregate {
        Aggregate::CountRows => "COUNT".to_owned(),
        Aggregate::CountDistinctRows(_) | Aggregate::Call { distinct: true, .. } => {
            "aggregate of distinct values".to_owned()
        }
        Aggregate::Call { function: AggregateFunction::GroupConcat { .. }, .. } => {
            "GROUP_CONCAT".to_owned()
        }
        Aggregate::Call { function, .. } => function.to_string(),
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let features = self.features.iter().cloned().collect::<Vec<_>>().join(", ");
        write!(
            f,
            "{} with {}",
            self.symptom,
            if features.is_empty() { NO_FEATURE } else { &features }
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape(body: &str) -> Shape {
        let query = Algebra::parse(&format!("PREFIX : <e:> SELECT * {{ {body} }}"), None).unwrap();
        Shape::new(&Symptom::WrongAnswer).with_query(&query)
    }

    #[test]
    fn a_shape_names_features_with_their_scopes_and_reads_back() {
        let nested = shape("?a :p ?b OPTIONAL { ?b :q+ ?c FILTER(!BOUND(?a)) } MINUS {}");
        let line = "wrong answer with BOUND in OPTIONAL, MINUS, repeated path in OPTIONAL";
        assert_eq!((nested.to_string().as_str(), Shape::parse(line)), (line, Some(nested)));
        assert_eq!(Shape::parse("wrong answer with triple patterns"), Some(shape("?a :p ?b")));
    }

    #[test]
    fn a_shape_covers_those_that_need_more() {
        let function = shape("BIND(ABS(1) AS ?a)");
        assert!(function.covers(&shape("?a :p ?b OPTIONAL { ?b :q ?c FILTER(ABS(?c)) }")));
        assert!(!function.covers(&shape("BIND(CEIL(1) AS ?a)")));
        assert!(!shape("OPTIONAL { OPTIONAL {} }").covers(&shape("OPTIONAL {} OPTIONAL {}")));
        assert!(!shape("?a :p ?b").covers(&function));
        assert!(!Shape::new(&Symptom::FormsDisagree).with("ABS").covers(&function));
    }
}
