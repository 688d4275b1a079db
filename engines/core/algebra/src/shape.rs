//! How a query uses OPTIONAL and UNION.

use crate::{Expression, Pattern, VarSet};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    pub optionals: u32,
    pub unions: u32,
    /// The groups that have two or more OPTIONALs, one after another.
    pub sequences: u32,
    /// The most OPTIONALs that one group has.
    pub longest_sequence: u32,
    /// The most OPTIONALs that lie inside each other.
    pub nesting: u32,
    /// Whether the query is well designed, as Pérez, Arenas and Gutierrez define it: a variable
    /// that occurs both in an OPTIONAL and outside its group so far also occurs, always bound, to
    /// the OPTIONAL's left. The branches of a UNION do not count as outside each other, and a
    /// sub-select stands alone.
    pub is_well_designed: bool,
}

impl Pattern {
    pub fn shape(&self) -> Shape {
        let mut shape = Shape { is_well_designed: true, ..Shape::default() };
        shape.add_group(self, &VarSet::default(), 0);
        shape
    }
}

impl Shape {
    fn add_group(&mut self, group: &Pattern, outside: &VarSet, nesting: u32) {
        let in_sequence = self.add(group, outside, nesting);
        self.sequences += u32::from(in_sequence > 1);
        self.longest_sequence = self.longest_sequence.max(in_sequence);
    }

    /// Returns the number of OPTIONALs on the pattern's left spine.
    fn add(&mut self, pattern: &Pattern, outside: &VarSet, nesting: u32) -> u32 {
        let mut read = VarSet::default();
        for expression in pattern.expressions() {
            read = read.union(&expression.vars());
            expression.walk(&mut |node| {
                if let Expression::Exists(inner) = node {
                    self.add_group(inner, &VarSet::default(), nesting);
                }
            });
        }
        match pattern {
            Pattern::Join { left, right }
            | Pattern::LeftJoin { left, right, .. }
            | Pattern::Minus { left, right } => {
                let (is_optional, on_the_right) =
                    (matches!(pattern, Pattern::LeftJoin { .. }), right.mentioned().union(&read));
                let nested = nesting + u32::from(is_optional);
                self.optionals += u32::from(is_optional);
                self.nesting = self.nesting.max(nested);
                self.is_well_designed &=
                    !is_optional || on_the_right.intersection(outside).is_subset(&left.certain());
                self.add_group(right, &outside.union(&left.mentioned()).union(&read), nested);
                self.add(left, &outside.union(&on_the_right), nesting) + u32::from(is_optional)
            }
            Pattern::Filter { input, .. } | Pattern::Extend { input, .. } => {
                self.add(input, &outside.union(&read), nesting)
            }
            _ => {
                self.unions += u32::from(matches!(pattern, Pattern::Union(_)));
                let is_transparent = matches!(pattern, Pattern::Union(_) | Pattern::Graph { .. });
                let outside = if is_transparent { outside.clone() } else { VarSet::default() };
                pattern
                    .children()
                    .into_iter()
                    .for_each(|child| self.add_group(child, &outside, nesting));
                0
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::Algebra;

    #[test]
    fn optionals_sequences_nesting_and_design() {
        for (group, counts, is_well_designed) in [
            ("?a :p ?b", [0, 0, 0, 0], true),
            ("?a :p ?b OPTIONAL { ?a :q ?c } ?a :r ?d OPTIONAL { ?d :q ?e }", [2, 1, 2, 1], true),
            ("?a :p ?b OPTIONAL { ?a :q ?c OPTIONAL { ?c :q ?d } }", [2, 0, 1, 2], true),
            ("?a :p ?b OPTIONAL { ?a :q ?c OPTIONAL { ?c :q ?b } }", [2, 0, 1, 2], false),
            ("?a :p ?b OPTIONAL { ?a :q ?c } OPTIONAL { ?c :q ?d }", [2, 1, 2, 1], false),
            ("?a :p ?b OPTIONAL { ?a :q ?c } FILTER(!BOUND(?c))", [1, 0, 1, 1], false),
            ("{ ?a :p ?b OPTIONAL { ?a :q ?c } } UNION { ?a :r ?c }", [1, 0, 1, 1], true),
        ] {
            let shape = Algebra::parse(&format!("PREFIX : <e:> SELECT * {{ {group} }}"), None)
                .unwrap()
                .pattern
                .shape();
            assert_eq!(
                [shape.optionals, shape.sequences, shape.longest_sequence, shape.nesting],
                counts,
                "{group}"
            );
            assert_eq!(shape.is_well_designed, is_well_designed, "{group}");
        }
    }
}
