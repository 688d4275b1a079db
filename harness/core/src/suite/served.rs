//! Whether data can serve a query that was written for other data.

use optbench_algebra::{Pattern, PropertyPath, Slot};
use optbench_store::Store;
use oxrdf::TermRef;

/// Whether the store has every constant of the pattern, apart from those in its OPTIONALs and negations.
pub(super) fn is_served(pattern: &Pattern, store: &Store) -> bool {
    let has_slot = |slot: &Slot| if let Slot::Term(term) = slot { has(store, term) } else { true };
    match pattern {
        Pattern::Bgp(bgp) => bgp.triples().iter().flat_map(|triple| triple.slots()).all(has_slot),
        Pattern::Path { subject, path, object } => {
            has_slot(subject) && has_slot(object) && has_steps(path, store)
        }
        Pattern::LeftJoin { left, .. } | Pattern::Minus { left, .. } => is_served(left, store),
        Pattern::Union(branches) => branches.iter().any(|branch| is_served(branch, store)),
        _ => pattern.children().into_iter().all(|child| is_served(child, store)),
    }
}

fn has_steps(path: &PropertyPath, store: &Store) -> bool {
    match path {
        PropertyPath::NamedNode(predicate) => has(store, predicate),
        PropertyPath::Sequence(a, b) | PropertyPath::Alternative(a, b) => {
            has_steps(a, store) && has_steps(b, store)
        }
        PropertyPath::Reverse(inner)
        | PropertyPath::ZeroOrMore(inner)
        | PropertyPath::OneOrMore(inner)
        | PropertyPath::ZeroOrOne(inner) => has_steps(inner, store),
        PropertyPath::NegatedPropertySet(_) => true,
    }
}

fn has<'a>(store: &Store, term: impl Into<TermRef<'a>>) -> bool {
    store.dictionary().find(term).is_some()
}
