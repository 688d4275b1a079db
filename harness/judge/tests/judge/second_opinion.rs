//! spareval's answers must be right by our reference. The native engines are compared with the
//! reference alone, so a misreading of the standard that they share with it would show only here.

use std::convert::Infallible;

use optbench_api::algebra::{
    Aggregate, AggregateFunction, Algebra, Expression, Function, Operator, Pattern, PropertyPath,
};
use optbench_api::{Context, Query, Rows};
use optbench_judge::{Source, Verdict};
use optbench_workloads::random::{self, Level};
use oxrdf::{GraphName, Quad, Term};
use spareval::{InternalQuad, QueryEvaluator, QueryableDataset};

use crate::support::{Quads, judge, run};

/// The random generators' literals that spareval respells, cannot hold, does not trim or cannot compare, and others in their place.
const AWKWARD_LITERALS: [(&str, &str); 27] = [
    ("'NaN'^^xsd:double", "'INF'^^xsd:double"),
    ("' 1.5 '", "'1.5'"),
    ("'2001-01-01T00:00:00.000Z'", "'2002-01-01T00:00:00Z'"),
    ("'2000-02-29T24:00:00'", "'2000-02-29T23:00:00'"),
    ("'0'^^xsd:boolean", "false"),
    (" 01", " 11"),
    ("(01", "(11"),
    ("'+2'^^xsd:int", "4"),
    ("'07'^^xsd:byte", "5"),
    ("'300'^^xsd:byte", "300"),
    ("'3'^^xsd:nonNegativeInteger", "3"),
    ("9007199254740993", "93"),
    ("9007199254740992e0", "'92'^^xsd:double"),
    ("9223372036854775807", "807"),
    ("9223372036854775808", "808"),
    ("1000000000000000000001", "1001"),
    ("0.00000000000000000000000000166", "0.125"),
    ("123456789012345678901234567890.5", "90.5"),
    ("2.50", "2.5"),
    ("1.0", "1.5"),
    ("0.1e0", "'0.1'^^xsd:double"),
    ("0.2e0", "'0.2'^^xsd:double"),
    ("-0.3e0", "'-0.3'^^xsd:double"),
    ("2.5e0", "'2.5'^^xsd:double"),
    ("-0e0", "'0'^^xsd:double"),
    ("1e0", "'1'^^xsd:double"),
    ("1.5e-7", "'0.15'^^xsd:double"),
];

/// Whether the query has a construct on which spareval is known to depart from the standard.
fn departs(query: &Algebra) -> bool {
    let is_plain = |pattern: &Pattern| {
        let mut is_plain = true;
        pattern.walk(&mut |node| {
            is_plain &= matches!(node, Pattern::Bgp(_) | Pattern::Join { .. } | Pattern::Union(_));
        });
        is_plain
    };
    // It does not merge the graphs of several FROM clauses.
    let mut departs = query.dataset.as_ref().is_some_and(|dataset| dataset.default.len() > 1);
    query.pattern.walk(&mut |node| {
        departs |= match node {
            // It binds the graph's name too early.
            Pattern::Graph { input, name } => name.var().is_some() && !is_plain(input),
            // It drops the duplicates of `|`, and a constant's path of length zero.
            Pattern::Path { subject, path, object } => {
                let has_constant = subject.var().is_none() || object.var().is_none();
                has_alternative(path) || has_constant && path.to_string().contains(['*', '?'])
            }
            Pattern::Group { input, aggregates, .. } => {
                aggregates.iter().any(|(_, aggregate)| match aggregate {
                    // It keeps the language of what it concatenates.
                    Aggregate::Call {
                        function: AggregateFunction::GroupConcat { .. },
                        argument,
                        ..
                    } => {
                        !matches!(argument, Expression::Call(Operator::Function(Function::Str), _))
                    }
                    // An error among the values makes its count an error.
                    Aggregate::Call { function: AggregateFunction::Count, argument, .. } => {
                        !matches!(argument, Expression::Var(_))
                    }
                    // It takes a pattern's blank nodes for variables.
                    Aggregate::CountDistinctRows(counted) => {
                        counted.len() < input.possible().iter().count()
                    }
                    _ => false,
                })
            }
            _ => false,
        };
        if let Pattern::Filter { .. } | Pattern::LeftJoin { .. } = node {
            departs |= node.expressions().into_iter().any(may_have_a_language);
        }
        for expression in node.expressions() {
            expression.walk(&mut |node| {
                departs |= match node {
                    // It joins instead of substituting.
                    Expression::Exists(pattern) => !is_plain(pattern),
                    Expression::Call(Operator::If, arguments) => may_have_a_language(&arguments[0]),
                    Expression::Call(Operator::Not | Operator::And | Operator::Or, arguments) => {
                        arguments.iter().any(may_have_a_language)
                    }
                    // It has Rust's regular expressions, and not XPath's.
                    Expression::Call(Operator::Function(Function::Replace), _) => true,
                    Expression::Call(Operator::Function(Function::Regex), arguments) => {
                        format!("{:?}", &arguments[1..]).contains(['\\', '?'])
                    }
                    _ => false,
                };
            });
        }
    });
    departs
}

/// Whether a condition may be a string with a language, to which spareval gives no effective
/// boolean value.
fn may_have_a_language(condition: &Expression) -> bool {
    use Function::{Concat, LCase, StrAfter, StrBefore, StrLang, SubStr, UCase};
    match condition {
        Expression::Var(_) | Expression::Constant(_) => true,
        Expression::Call(Operator::Function(function), _) => {
            matches!(function, Concat | LCase | StrAfter | StrBefore | StrLang | SubStr | UCase)
        }
        Expression::Call(operator, _) => matches!(operator, Operator::If | Operator::Coalesce),
        _ => false,
    }
}

/// Outside a repetition, which has no duplicates anyway.
fn has_alternative(path: &PropertyPath) -> bool {
    match path {
        PropertyPath::Alternative(..) => true,
        PropertyPath::Reverse(inner) => has_alternative(inner),
        PropertyPath::Sequence(first, second) => has_alternative(first) || has_alternative(second),
        _ => false,
    }
}

/// Gives spareval its quads in the same order in every run. oxrdf's data set orders them by a random
/// hash, and spareval's ORDER BY is no total order, so it would panic in some runs and not in others.
struct InOrder(Vec<Quad>);

impl<'a> QueryableDataset<'a> for InOrder {
    type InternalTerm = Term;
    type Error = Infallible;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Term>,
        predicate: Option<&Term>,
        object: Option<&Term>,
        graph_name: Option<Option<&Term>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Term>, Infallible>> + use<'a> {
        let internal = |quad: &Quad| InternalQuad {
            subject: Term::from(quad.subject.clone()),
            predicate: quad.predicate.clone().into(),
            object: quad.object.clone(),
            graph_name: match quad.graph_name.clone() {
                GraphName::NamedNode(name) => Some(name.into()),
                GraphName::BlankNode(name) => Some(name.into()),
                GraphName::DefaultGraph => None,
            },
        };
        let matches = |quad: &InternalQuad<Term>| {
            [(subject, &quad.subject), (predicate, &quad.predicate), (object, &quad.object)]
                .iter()
                .all(|(wanted, term)| wanted.is_none_or(|wanted| wanted == *term))
                && graph_name
                    .map_or(quad.graph_name.is_some(), |name| name == quad.graph_name.as_ref())
        };
        self.0.iter().map(internal).filter(matches).map(Ok).collect::<Vec<_>>().into_iter()
    }

    fn internalize_term(&self, term: Term) -> Result<Term, Infallible> {
        Ok(term)
    }

    fn externalize_term(&self, term: Term) -> Result<Term, Infallible> {
        Ok(term)
    }
}

#[test]
fn spareval_agrees_wherever_it_follows_the_standard() {
    let count = std::env::var("QUERIES").map_or(4_000, |count| count.parse().unwrap());
    let (mut compared, mut disagreements) = (0, 0);
    for seed in 0..count {
        let tame = |text: String| {
            AWKWARD_LITERALS
                .iter()
                .fold(text, |text, (awkward, plain)| text.replace(awkward, plain))
        };
        let (data, text) =
            (tame(random::graph(seed)), tame(random::query(seed, Level::for_seed(seed))));
        let (data, query) = (Quads::parse(&data), Algebra::parse(&text, None).unwrap());
        if departs(&query) {
            continue;
        }
        let reference = data.reference();
        let Ok(expected) = run(&reference, &query) else { continue };
        let (mut quads, mut theirs) = (data.0.clone(), Rows::default());
        quads.sort_by_cached_key(Quad::to_string);
        quads.dedup();
        let parsed = optbench_spareval::parse(&Query::new(&text, None)).unwrap();
        let results =
            QueryEvaluator::new().without_optimizations().prepare(&parsed).execute(InOrder(quads));
        optbench_spareval::deliver(results, &Context::default(), &mut theirs).unwrap();
        compared += 1;
        if let Verdict::Wrong(difference) =
            judge(&query, &theirs, &expected, Some(Source::Reference(&reference)))
        {
            disagreements += 1;
            println!(
                "query {seed}: {}{}\n",
                text.split_once('\n').unwrap().1,
                difference
                    .to_string()
                    .replace("http://www.w3.org/2001/XMLSchema#", "")
                    .replace("http://example.org/", ":")
            );
        }
    }
    println!("{compared} of {count} queries compared");
    assert_eq!(disagreements, 0);
    assert!(compared * 3 > count * 2);
}
