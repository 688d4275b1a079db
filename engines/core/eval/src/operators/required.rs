//! The triple patterns that every row of a pattern matches.

use optbench_algebra::{Pattern, TriplePattern};

pub(super) fn required_triples(pattern: &Pattern) -> Vec<&TriplePattern> {
    match pattern {
        Pattern::Bgp(bgp) => bgp.triples().iter().collect(),
        Pattern::Join { left, right } => [required_triples(left), required_triples(right)].concat(),
        Pattern::LeftJoin { left: input, .. }
        | Pattern::Minus { left: input, .. }
        | Pattern::Filter { input, .. }
        | Pattern::Extend { input, .. } => required_triples(input),
        _ => Vec::new(),
    }
}
