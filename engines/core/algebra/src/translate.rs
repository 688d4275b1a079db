//! From spargebra's syntax tree to this crate's algebra.

use foldhash::HashMap;
use oxrdf::{Term, Variable};
use spargebra::algebra::{
    AggregateExpression, Expression as Parsed, GraphPattern, OrderExpression,
};
use spargebra::term::{NamedNodePattern, TermPattern};

use crate::respell::restore_language;
use crate::{
    Aggregate, Algebra, DatasetClause, Expression, Form, Operator, ParseError, Pattern, Slot,
    SortKey, TriplePattern, Var, Variables,
};

/// Room for this many variables spares most queries the growing of their table.
const USUAL_VARIABLES: usize = 14;

type Result<T> = std::result::Result<T, ParseError>;

pub(crate) fn query(parsed: spargebra::Query, text: &str) -> Result<Algebra> {
    use spargebra::Query::{Ask, Construct, Describe, Select};
    let mut translator = Translator {
        text,
        variables: Variables::with_capacity(USUAL_VARIABLES),
        hidden: HashMap::default(),
    };
    let (form, pattern, dataset, base_iri) = match parsed {
        Select { dataset, pattern, base_iri } => (Form::Select, pattern, dataset, base_iri),
        Describe { dataset, pattern, base_iri } => (Form::Describe, pattern, dataset, base_iri),
        Ask { dataset, pattern, base_iri } => (Form::Ask, unprojected(pattern), dataset, base_iri),
        Construct { template, dataset, pattern, base_iri } => {
            (translator.template(template), unprojected(pattern), dataset, base_iri)
        }
    };
    Ok(Algebra {
        form,
        pattern: translator.pattern(pattern)?,
        variables: translator.variables,
        dataset: dataset.map(|graphs| DatasetClause {
            default: graphs.default,
            named: graphs.named.unwrap_or_default(),
        }),
        base_iri: base_iri.map(|iri| iri.into_inner()),
    })
}

/// ASK and CONSTRUCT have no projection, but the parser gives them a `SELECT *`.
fn unprojected(pattern: GraphPattern) -> GraphPattern {
    match pattern {
        GraphPattern::Project { inner, .. } => *inner,
        GraphPattern::Slice { inner, start, length } => {
            GraphPattern::Slice { inner: unprojected(*inner).into(), start, length }
        }
        other => other,
    }
}

struct Translator<'a> {
    text: &'a str,
    variables: Variables,
    /// Maps the blank node labels and the parser's random names to their hidden variables.
    hidden: HashMap<String, Var>,
}

impl Translator<'_> {
    fn hidden(&mut self, label: String) -> Var {
        *self.hidden.entry(label).or_insert_with(|| self.variables.hidden_avoiding(self.text))
    }

    fn var(&mut self, variable: &Variable) -> Var {
        let name = variable.as_str();
        let is_random = name.len() > 20 && name.bytes().all(|byte| byte.is_ascii_hexdigit());
        if is_random && !self.text.contains(name) {
            self.hidden(variable.to_string())
        } else {
            self.variables.named(name)
        }
    }

    fn vars(&mut self, variables: &[Variable]) -> Vec<Var> {
        variables.iter().map(|variable| self.var(variable)).collect()
    }

    fn slot(&mut self, term: TermPattern) -> Slot {
        match term {
            TermPattern::NamedNode(iri) => Slot::Term(iri.into()),
            TermPattern::Literal(literal) => Slot::Term(restore_language(literal.into())),
            TermPattern::Variable(variable) => Slot::Var(self.var(&variable)),
            TermPattern::BlankNode(node) => Slot::Var(self.hidden(node.into_string())),
        }
    }

    fn iri_slot(&mut self, name: NamedNodePattern) -> Slot {
        self.slot(name.into())
    }

    fn template(&mut self, template: Vec<spargebra::term::TriplePattern>) -> Form {
        let mut labels = HashMap::default();
        let mut slot = |term| match term {
            TermPattern::BlankNode(node) => {
                let fresh = oxrdf::BlankNode::new_unchecked(format!("t{}", labels.len()));
                Slot::Term(labels.entry(node).or_insert(fresh).clone().into())
            }
            other => self.slot(other),
        };
        let triples = template.into_iter().map(|triple| TriplePattern {
            subject: slot(triple.subject),
            predicate: slot(triple.predicate.into()),
            object: slot(triple.object),
        });
        Form::Construct(triples.collect())
    }

    fn boxed(&mut self, pattern: GraphPattern) -> Result<Box<Pattern>> {
        self.pattern(pattern).map(Box::new)
    }

    fn pattern(&mut self, pattern: GraphPattern) -> Result<Pattern> {
        Ok(match pattern {
            GraphPattern::Bgp { patterns } => {
                let triples = patterns.into_iter().map(|triple| TriplePattern {
                    subject: self.slot(triple.subject),
                    predicate: self.iri_slot(triple.predicate),
                    object: self.slot(triple.object),
                });
                Pattern::Bgp(triples.collect())
            }
            GraphPattern::Path { subject, path, object } => {
                Pattern::Path { subject: self.slot(subject), path, object: self.slot(object) }
            }
            GraphPattern::Values { variables, bindings } => {
                let terms = |row: Vec<Option<_>>| {
                    row.into_iter().map(|cell| cell.map(Term::from).map(restore_language)).collect()
                };
                let rows = bindings.into_iter().map(terms).collect();
                Pattern::Values { vars: self.vars(&variables), rows }
            }
            GraphPattern::Join { left, right } => {
                Pattern::Join { left: self.boxed(*left)?, right: self.boxed(*right)? }
            }
            GraphPattern::LeftJoin { left, right, expression } => Pattern::LeftJoin {
                left: self.boxed(*left)?,
                right: self.boxed(*right)?,
                condition: expression.map(|condition| self.expression(condition)).transpose()?,
            },
            GraphPattern::Minus { left, right } => {
                Pattern::Minus { left: self.boxed(*left)?, right: self.boxed(*right)? }
            }
            GraphPattern::Union { .. } => self.union(pattern)?,
            GraphPattern::Filter { expr, inner } => {
                Pattern::Filter { input: self.boxed(*inner)?, condition: self.expression(expr)? }
            }
            GraphPattern::Extend { inner, variable, expression } => Pattern::Extend {
                input: self.boxed(*inner)?,
                value: self.expression(expression)?,
                var: self.var(&variable),
            },
            GraphPattern::Graph { name, inner } => {
                Pattern::Graph { name: self.iri_slot(name), input: self.boxed(*inner)? }
            }
            GraphPattern::Group { inner, variables, aggregates } => {
                let input = self.boxed(*inner)?;
                let keys = self.vars(&variables);
                let aggregates = aggregates
                    .into_iter()
                    .map(|(name, call)| Ok((self.var(&name), self.aggregate(call, &input)?)))
                    .collect::<Result<_>>()?;
                Pattern::Group { input, keys, aggregates }
            }
            GraphPattern::OrderBy { inner, expression } => Pattern::OrderBy {
                input: self.boxed(*inner)?,
                keys: expression
                    .into_iter()
                    .map(|key| self.sort_key(key))
                    .collect::<Result<_>>()?,
            },
            GraphPattern::Project { inner, variables } => {
                Pattern::Project { input: self.boxed(*inner)?, vars: self.vars(&variables) }
            }
            GraphPattern::Distinct { inner } => Pattern::Distinct { input: self.boxed(*inner)? },
            GraphPattern::Reduced { inner } => Pattern::Reduced { input: self.boxed(*inner)? },
            GraphPattern::Slice { inner, start, length } => {
                Pattern::Slice { input: self.boxed(*inner)?, offset: start, limit: length }
            }
            GraphPattern::Service { .. } => {
                let cause = "SERVICE is not supported: optbench opens no connection for a \
                             query; load the remote data and query it locally";
                return Err(ParseError::Unsupported(cause.to_owned()));
            }
            // Linking Oxigraph switches this variant on, and hides it otherwise.
            #[allow(unreachable_patterns)]
            _ => return Err(ParseError::Unsupported("LATERAL is not SPARQL 1.1".to_owned())),
        })
    }

    /// Flattens a left-deep chain without recursion, since chains can be very long.
    fn union(&mut self, mut chain: GraphPattern) -> Result<Pattern> {
        let mut branches = Vec::new();
        while let GraphPattern::Union { left, right } = chain {
            branches.push(*right);
            chain = *left;
        }
        branches.push(chain);
        let translated = branches.into_iter().rev().map(|branch| self.pattern(branch));
        translated.collect::<Result<_>>().map(Pattern::Union)
    }

    fn sort_key(&mut self, key: OrderExpression) -> Result<SortKey> {
        let (value, descending) = match key {
            OrderExpression::Asc(value) => (value, false),
            OrderExpression::Desc(value) => (value, true),
        };
        Ok(SortKey { value: self.expression(value)?, descending })
    }

    fn aggregate(&mut self, call: AggregateExpression, input: &Pattern) -> Result<Aggregate> {
        Ok(match call {
            AggregateExpression::CountSolutions { distinct: false } => Aggregate::CountRows,
            AggregateExpression::CountSolutions { distinct: true } => {
                let mut vars = input.possible().to_vec();
                vars.retain(|&var| !self.variables.is_hidden(var));
                Aggregate::CountDistinctRows(vars)
            }
            AggregateExpression::FunctionCall { name, expr, distinct } => {
                Aggregate::Call { function: name, argument: self.expression(expr)?, distinct }
            }
        })
    }

    fn expression(&mut self, expression: Parsed) -> Result<Expression> {
        let (operator, arguments) = match expression {
            Parsed::NamedNode(iri) => return Ok(Expression::Constant(iri.into())),
            Parsed::Literal(literal) => {
                return Ok(Expression::Constant(restore_language(literal.into())));
            }
            Parsed::Variable(variable) => return Ok(Expression::Var(self.var(&variable))),
            Parsed::Bound(variable) => return Ok(Expression::Bound(self.var(&variable))),
            Parsed::Exists(pattern) => return self.boxed(*pattern).map(Expression::Exists),
            Parsed::Or(a, b) => (Operator::Or, vec![*a, *b]),
            Parsed::And(a, b) => (Operator::And, vec![*a, *b]),
            Parsed::Not(a) => (Operator::Not, vec![*a]),
            Parsed::Equal(a, b) => (Operator::Equal, vec![*a, *b]),
            Parsed::SameTerm(a, b) => (Operator::SameTerm, vec![*a, *b]),
            Parsed::Less(a, b) => (Operator::Less, vec![*a, *b]),
            Parsed::LessOrEqual(a, b) => (Operator::LessOrEqual, vec![*a, *b]),
            Parsed::Greater(a, b) => (Operator::Greater, vec![*a, *b]),
            Parsed::GreaterOrEqual(a, b) => (Operator::GreaterOrEqual, vec![*a, *b]),
            Parsed::In(a, list) => (Operator::In, [*a].into_iter().chain(list).collect()),
            Parsed::Add(a, b) => (Operator::Add, vec![*a, *b]),
            Parsed::Subtract(a, b) => (Operator::Subtract, vec![*a, *b]),
            Parsed::Multiply(a, b) => (Operator::Multiply, vec![*a, *b]),
            Parsed::Divide(a, b) => (Operator::Divide, vec![*a, *b]),
            Parsed::UnaryPlus(a) => (Operator::UnaryPlus, vec![*a]),
            Parsed::UnaryMinus(a) => (Operator::UnaryMinus, vec![*a]),
            Parsed::If(a, b, c) => (Operator::If, vec![*a, *b, *c]),
            // This is the variable itself, which `respell` has hidden from the parser.
            Parsed::Coalesce(ref list) if let [Parsed::Variable(variable)] = &list[..] => {
                return Ok(Expression::Var(self.var(variable)));
            }
            Parsed::Coalesce(list) => (Operator::Coalesce, list),
            Parsed::FunctionCall(function, list) => (Operator::Function(function), list),
        };
        let arguments = arguments.into_iter().map(|argument| self.expression(argument));
        Ok(Expression::Call(operator, arguments.collect::<Result<_>>()?))
    }
}
