//! A whole query: its form, its data set clause and its pattern.

use oxrdf::NamedNode;

use crate::{Expression, Pattern, SortKey, TriplePattern, Var, Variables};

/// A parsed query. `Display` prints it as SPARQL with the same meaning.
#[derive(Clone, Debug)]
pub struct Algebra {
    pub form: Form,
    pub pattern: Pattern,
    pub variables: Variables,
    pub dataset: Option<DatasetClause>,
    pub base_iri: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Select,
    Ask,
    /// The template. Its blank nodes are terms, to be made anew for each row.
    Construct(Vec<TriplePattern>),
    /// Describes every term in the projected columns.
    Describe,
}

/// The graphs named by `FROM` and `FROM NAMED`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DatasetClause {
    pub default: Vec<NamedNode>,
    pub named: Vec<NamedNode>,
}

/// The solution modifiers at the top of a pattern, and the pattern below them.
#[derive(Clone, Copy, Debug)]
pub struct Modifiers<'a> {
    pub offset: usize,
    pub limit: Option<usize>,
    pub distinct: bool,
    pub reduced: bool,
    pub projection: Option<&'a [Var]>,
    pub order: &'a [SortKey],
    pub body: &'a Pattern,
}

impl Modifiers<'_> {
    pub fn is_sliced(&self) -> bool {
        self.offset > 0 || self.limit.is_some()
    }
}

impl Pattern {
    /// Whether only a SELECT clause can express the top operator.
    pub fn is_modifier(&self) -> bool {
        matches!(self, Self::Group { .. }) || !std::ptr::eq(self.modifiers().body, self)
    }

    /// The innermost WHERE clause that is all of this pattern: what lies below its modifiers
    /// and its grouping.
    pub fn where_clause(&self) -> &Self {
        let mut below = self;
        while let Self::Extend { input, .. } | Self::Filter { input, .. } = below {
            below = input;
        }
        match below {
            Self::Group { input, .. } => input.where_clause(),
            _ if self.is_modifier() => self.modifiers().body.where_clause(),
            _ => self,
        }
    }

    /// Takes off the modifiers that one SELECT clause can state.
    pub fn modifiers(&self) -> Modifiers<'_> {
        let mut found = Modifiers {
            offset: 0,
            limit: None,
            distinct: false,
            reduced: false,
            projection: None,
            order: &[],
            body: self,
        };
        if let Self::Slice { input, offset, limit } = found.body {
            found.offset = *offset;
            found.limit = *limit;
            found.body = input;
        }
        match found.body {
            Self::Distinct { input } => {
                found.distinct = true;
                found.body = input;
            }
            Self::Reduced { input } => {
                found.reduced = true;
                found.body = input;
            }
            _ => {}
        }
        if let Self::Project { input, vars } = found.body {
            found.projection = Some(&vars[..]);
            found.body = input;
        }
        if let Self::OrderBy { input, keys } = found.body {
            found.order = keys;
            found.body = input;
        }
        found
    }
}

impl Algebra {
    /// A SELECT query on the default graph.
    pub fn select(pattern: Pattern, variables: Variables) -> Self {
        Self { form: Form::Select, pattern, variables, dataset: None, base_iri: None }
    }

    /// Whether the answer depends on the store's default graph.
    pub fn reads_default_graph(&self) -> bool {
        fn reads(pattern: &Pattern) -> bool {
            let mut in_exists = false;
            for expression in pattern.expressions() {
                expression.walk(&mut |node| {
                    in_exists |= matches!(node, Expression::Exists(inner) if reads(inner));
                });
            }
            match pattern {
                Pattern::Graph { .. } => false,
                Pattern::Bgp(bgp) => !bgp.triples().is_empty(),
                Pattern::Path { .. } => true,
                _ => in_exists || pattern.children().into_iter().any(reads),
            }
        }
        self.dataset.is_none() && (self.form == Form::Describe || reads(&self.pattern))
    }

    /// The same query with another pattern.
    pub fn with_pattern(&self, pattern: Pattern) -> Self {
        let Self { form, variables, dataset, base_iri, .. } = self;
        Self {
            form: form.clone(),
            pattern,
            variables: variables.clone(),
            dataset: dataset.clone(),
            base_iri: base_iri.clone(),
        }
    }

    /// This SELECT inside `SELECT (COUNT(*) AS ?count)`, and that variable.
    pub fn counting(&self) -> (Self, Var) {
        let mut wrapper = self.clone();
        let (counted, count) = (wrapper.variables.hidden(), wrapper.variables.hidden());
        let group = Pattern::Group {
            input: wrapper.pattern.into(),
            keys: Vec::new(),
            aggregates: vec![(counted, crate::Aggregate::CountRows)],
        };
        let named = Pattern::Extend {
            input: group.into(),
            var: count,
            value: crate::Expression::Var(counted),
        };
        wrapper.pattern = Pattern::Project { input: named.into(), vars: vec![count] };
        (wrapper, count)
    }

    pub fn modifiers(&self) -> Modifiers<'_> {
        self.pattern.modifiers()
    }

    /// The columns of the pattern's answer, in order.
    pub fn columns(&self) -> Vec<Var> {
        self.variables.columns_of(&self.pattern)
    }
}

impl Variables {
    /// Returns the variables that the pattern projects or, without a projection, those of `SELECT
    /// *`.
    pub(crate) fn columns_of(&self, pattern: &Pattern) -> Vec<Var> {
        match pattern.modifiers().projection {
            Some(vars) => vars.to_vec(),
            None => pattern.possible().iter().filter(|&var| !self.is_hidden(var)).collect(),
        }
    }
}
