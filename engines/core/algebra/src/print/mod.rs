//! Prints algebra as SPARQL that means the same.
//!
//! spargebra's `Display` drops brackets that matter. This printer brackets every
//! operand, so that parsing the text gives the tree back.

mod expression;
mod pattern;
mod select;

use std::fmt::{self, Write};

use crate::{Aggregate, Algebra, Expression, Form, Slot, TriplePattern, Var, Variables};

struct Printer<'a> {
    text: String,
    indent: usize,
    variables: &'a Variables,
    /// While a grouped SELECT is printed, this maps its variables to the aggregate calls that they
    /// stand for.
    aggregates: &'a [(Var, Aggregate)],
}

impl<'a> Printer<'a> {
    fn new(variables: &'a Variables) -> Self {
        Self { text: String::new(), indent: 0, variables, aggregates: &[] }
    }

    fn write(&mut self, text: impl fmt::Display) {
        write!(self.text, "{text}").expect("writing to a string cannot fail");
    }

    fn line(&mut self, start: impl fmt::Display) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        self.text.extend(std::iter::repeat_n("  ", self.indent));
        self.write(start);
    }

    fn braces(&mut self, contents: impl FnOnce(&mut Self)) {
        self.write("{");
        self.indent += 1;
        contents(self);
        self.indent -= 1;
        self.line("}");
    }

    fn var(&mut self, var: Var) {
        let name = self.variables.name(var);
        self.write(format_args!("?{name}"));
    }

    fn slot(&mut self, slot: &Slot) {
        match slot {
            Slot::Var(var) => self.var(*var),
            Slot::Term(term) => self.write(term),
        }
    }

    fn triple(&mut self, triple: &TriplePattern) {
        for slot in triple.slots() {
            self.slot(slot);
            self.write(" ");
        }
        self.write(".");
    }

    fn triples(&mut self, triples: &[TriplePattern]) {
        for triple in triples {
            self.line("");
            self.triple(triple);
        }
    }
}

impl fmt::Display for Algebra {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut printer = Printer::new(&self.variables);
        if let Some(base) = &self.base_iri {
            printer.line(format_args!("BASE <{base}>"));
        }
        let dataset = self.dataset.as_ref();
        match &self.form {
            Form::Select => printer.select(&self.pattern, dataset),
            Form::Ask => {
                printer.line("ASK");
                printer.unprojected(&self.pattern, dataset);
            }
            Form::Construct(template) => {
                printer.line("CONSTRUCT ");
                printer.braces(|printer| printer.triples(template));
                printer.unprojected(&self.pattern, dataset);
            }
            Form::Describe => printer.describe(&self.pattern, dataset),
        }
        writeln!(f, "{}", printer.text)
    }
}

impl Variables {
    /// A triple pattern as SPARQL.
    pub fn show_triple(&self, triple: &TriplePattern) -> String {
        let mut printer = Printer::new(self);
        printer.triple(triple);
        printer.text
    }

    /// An aggregate as SPARQL.
    pub fn show_aggregate(&self, aggregate: &Aggregate) -> String {
        let mut printer = Printer::new(self);
        printer.aggregate(aggregate);
        printer.text
    }

    /// An expression as SPARQL.
    pub fn show_expression(&self, expression: &Expression) -> String {
        let mut printer = Printer::new(self);
        printer.expression(expression);
        printer.text
    }
}
