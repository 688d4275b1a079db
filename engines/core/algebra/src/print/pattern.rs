//! Prints patterns as the elements of a group.

use oxrdf::Term;

use super::Printer;
use crate::{Expression, Pattern, PropertyPath, Var};

impl<'a> Printer<'a> {
    /// Prints `{ pattern }`.
    pub(super) fn group(&mut self, pattern: &'a Pattern) {
        let enclosing = std::mem::take(&mut self.aggregates);
        self.braces(|printer| match pattern {
            Pattern::Filter { input, condition } => {
                printer.elements(input);
                printer.filter(condition);
            }
            _ if pattern.is_modifier() => printer.select(pattern, None),
            _ => printer.elements(pattern),
        });
        self.aggregates = enclosing;
    }

    /// Prints `pattern` as the start of an open group. Whatever follows applies to all of it.
    pub(super) fn elements(&mut self, pattern: &'a Pattern) {
        match pattern {
            Pattern::Bgp(bgp) => self.triples(bgp.triples()),
            Pattern::Path { subject, path, object } => {
                self.line("");
                self.slot(subject);
                self.write(" ");
                self.path(path);
                self.write(" ");
                self.slot(object);
                self.write(" .");
            }
            Pattern::Values { vars, rows } => self.values(vars, rows),
            Pattern::Join { left, right } => {
                self.elements(left);
                match **right {
                    Pattern::Union(_) | Pattern::Values { .. } | Pattern::Graph { .. } => {
                        self.elements(right);
                    }
                    _ => self.nested("", right),
                }
            }
            Pattern::LeftJoin { left, right, condition } => {
                self.elements(left);
                self.line("OPTIONAL ");
                // `elements` puts braces around a filter of `right`, so that it is not read as the
                // OPTIONAL's condition.
                self.braces(|printer| {
                    printer.elements(right);
                    if let Some(condition) = condition {
                        printer.filter(condition);
                    }
                });
            }
            Pattern::Minus { left, right } => {
                self.elements(left);
                self.nested("MINUS ", right);
            }
            Pattern::Union(branches) if branches.is_empty() => self.line("{ FILTER(false) }"),
            Pattern::Union(branches) => {
                for (index, branch) in branches.iter().enumerate() {
                    self.nested(if index == 0 { "" } else { "UNION " }, branch);
                }
            }
            Pattern::Extend { input, var, value } => {
                self.elements(input);
                self.line("BIND");
                self.binding(value, *var);
            }
            Pattern::Graph { input, name } => {
                self.line("GRAPH ");
                self.slot(name);
                self.write(" ");
                self.group(input);
            }
            _ => self.nested("", pattern),
        }
    }

    fn nested(&mut self, keyword: &str, pattern: &'a Pattern) {
        self.line(keyword);
        self.group(pattern);
    }

    fn filter(&mut self, condition: &'a Expression) {
        self.line("FILTER");
        self.list("", std::slice::from_ref(condition));
    }

    pub(super) fn binding(&mut self, value: &'a Expression, var: Var) {
        self.write("(");
        self.expression(value);
        self.write(" AS ");
        self.var(var);
        self.write(")");
    }

    pub(super) fn values(&mut self, vars: &[Var], rows: &[Vec<Option<Term>>]) {
        self.line("VALUES (");
        for &var in vars {
            self.write(" ");
            self.var(var);
        }
        self.write(" ) ");
        self.braces(|printer| {
            for row in rows {
                printer.line("(");
                for cell in row {
                    match cell {
                        Some(term) => printer.write(format_args!(" {term}")),
                        None => printer.write(" UNDEF"),
                    }
                }
                printer.write(" )");
            }
        });
    }

    fn path(&mut self, path: &PropertyPath) {
        let mut bracketed = |prefix, parts: &[&PropertyPath], infix, suffix| {
            self.write(format_args!("({prefix}"));
            for (index, part) in parts.iter().enumerate() {
                self.write(if index == 0 { "" } else { infix });
                self.path(part);
            }
            self.write(format_args!("{suffix})"));
        };
        match path {
            PropertyPath::Reverse(inner) => bracketed("^", &[inner], "", ""),
            PropertyPath::Sequence(first, second) => bracketed("", &[first, second], "/", ""),
            PropertyPath::Alternative(first, second) => bracketed("", &[first, second], "|", ""),
            PropertyPath::ZeroOrMore(inner) => bracketed("", &[inner], "", "*"),
            PropertyPath::OneOrMore(inner) => bracketed("", &[inner], "", "+"),
            PropertyPath::ZeroOrOne(inner) => bracketed("", &[inner], "", "?"),
            PropertyPath::NamedNode(iri) => self.write(iri),
            PropertyPath::NegatedPropertySet(_) => self.write(format_args!("({path})")),
        }
    }
}
