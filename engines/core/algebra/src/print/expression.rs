//! Prints expressions and aggregate calls.

use super::Printer;
use crate::{Aggregate, AggregateFunction, Expression, Operator};

impl<'a> Printer<'a> {
    pub(super) fn expression(&mut self, expression: &'a Expression) {
        match expression {
            Expression::Var(var) => match self.aggregates.iter().find(|(name, _)| name == var) {
                Some((_, aggregate)) => self.aggregate(aggregate),
                None => self.var(*var),
            },
            Expression::Constant(term) => self.write(term),
            Expression::Bound(var) => {
                self.write("BOUND(");
                self.var(*var);
                self.write(")");
            }
            Expression::Exists(pattern) => {
                self.write("EXISTS ");
                self.group(pattern);
            }
            Expression::Call(operator, arguments) => self.call(operator, arguments),
        }
    }

    fn call(&mut self, operator: &Operator, arguments: &'a [Expression]) {
        let (name, separator) = match operator {
            Operator::Not => return self.negation(&arguments[0]),
            Operator::In => return self.membership(" IN ", arguments),
            Operator::Function(function) => {
                self.write(function);
                ("", ", ")
            }
            Operator::SameTerm => ("sameTerm", ", "),
            Operator::If => ("IF", ", "),
            Operator::Coalesce => ("COALESCE", ", "),
            Operator::UnaryPlus => ("+", ""),
            Operator::UnaryMinus => ("-", ""),
            Operator::Or => ("", " || "),
            Operator::And => ("", " && "),
            Operator::Equal => ("", " = "),
            Operator::Less => ("", " < "),
            Operator::LessOrEqual => ("", " <= "),
            Operator::Greater => ("", " > "),
            Operator::GreaterOrEqual => ("", " >= "),
            Operator::Add => ("", " + "),
            Operator::Subtract => ("", " - "),
            Operator::Multiply => ("", " * "),
            Operator::Divide => ("", " / "),
        };
        self.write(name);
        if separator.starts_with(' ') {
            self.write("(");
            self.chain(operator, separator, arguments);
            self.write(")");
        } else {
            self.list(separator, arguments);
        }
    }

    /// Prints `(a || b) || c` without the inner brackets, which a long chain would
    /// otherwise nest beyond the parser's limit.
    fn chain(&mut self, operator: &Operator, separator: &str, arguments: &'a [Expression]) {
        let chains = !separator.contains(['=', '<', '>']);
        for (index, argument) in arguments.iter().enumerate() {
            match argument {
                Expression::Call(inner, nested) if index == 0 && chains && inner == operator => {
                    self.chain(operator, separator, nested);
                }
                _ => {
                    self.write(if index == 0 { "" } else { separator });
                    self.expression(argument);
                }
            }
        }
    }

    /// Uses the forms without `!(…)` where they exist, because those parse in linear time.
    fn negation(&mut self, operand: &'a Expression) {
        match operand {
            Expression::Exists(_) => {
                self.write("NOT ");
                self.expression(operand);
            }
            Expression::Call(Operator::Equal, arguments) => self.list(" != ", arguments),
            Expression::Call(Operator::In, arguments) => self.membership(" NOT IN ", arguments),
            _ => {
                self.write("!");
                self.list("", std::slice::from_ref(operand));
            }
        }
    }

    fn membership(&mut self, keyword: &str, arguments: &'a [Expression]) {
        self.write("(");
        self.expression(&arguments[0]);
        self.write(keyword);
        self.list(", ", &arguments[1..]);
        self.write(")");
    }

    pub(super) fn list(&mut self, separator: &str, expressions: &'a [Expression]) {
        self.write("(");
        for (index, expression) in expressions.iter().enumerate() {
            self.write(if index == 0 { "" } else { separator });
            self.expression(expression);
        }
        self.write(")");
    }

    pub(super) fn aggregate(&mut self, aggregate: &'a Aggregate) {
        match aggregate {
            Aggregate::CountRows => self.write("COUNT(*)"),
            Aggregate::CountDistinctRows(_) => self.write("COUNT(DISTINCT *)"),
            Aggregate::Call { function, argument, distinct } => {
                match function {
                    AggregateFunction::GroupConcat { .. } => self.write("GROUP_CONCAT"),
                    _ => self.write(function),
                }
                self.write(if *distinct { "(DISTINCT " } else { "(" });
                self.expression(argument);
                if let AggregateFunction::GroupConcat { separator: Some(separator) } = function {
                    self.write(format_args!(
                        "; SEPARATOR = {}",
                        oxrdf::Literal::from(separator.as_str())
                    ));
                }
                self.write(")");
            }
        }
    }
}
