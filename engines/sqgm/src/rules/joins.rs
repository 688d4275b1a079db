//! Merging graph pattern operators (Example 1), and the restructuring that it needs (Example 2).

use std::mem::take;

use crate::model::{Dataflow, Kind, Operator};

/// Preconditions i, ii and vii, and one that the paper lacks: no constraint may come to see
/// a variable that was unbound for it, as `?n` in `?x :p ?n { ?x :q ?m FILTER(?n = 1) }`.
pub(crate) fn can_merge(left: &Operator, right: &Operator) -> bool {
    let keeps_scope = |input: &Operator, other: &Operator| {
        input
            .constrained()
            .is_some_and(|read| read.intersection(&other.provided()).is_subset(&input.provided()))
    };
    left.graph_pattern().zip(right.graph_pattern()).is_some_and(|(a, b)| a.graph == b.graph)
        && keeps_scope(left, right)
        && keeps_scope(right, left)
}

/// `{ A FILTER(F) } { B FILTER(G) }` becomes `{ A B FILTER(F && G) }`.
pub(crate) fn merge_joined_gpos(flow: &mut Dataflow) -> bool {
    let join = &mut flow.provider;
    if !(join.is_inner_join() && can_merge(join.input(0), join.input(1))) {
        return false;
    }
    let right = take(&mut join.inputs[1].provider);
    flow.bypass(0);
    flow.provider.constraints.extend(right.constraints);
    if let (Kind::GraphPattern(merged), Kind::GraphPattern(right)) =
        (&mut flow.provider.kind, right.kind)
    {
        merged.triples.extend(right.triples);
        merged.contradiction |= right.contradiction;
    }
    true
}

/// `Join(A, B)` becomes `Join(B, A)`, unless an input is optional.
pub(crate) fn switch_join_inputs(flow: &mut Dataflow) -> bool {
    let applies = flow.provider.is_inner_join();
    if applies {
        flow.provider.inputs.reverse();
    }
    applies
}

/// `Join(Op(A, …), B)` becomes `Op(Join(A, B), …)`, under the entry rule. Without that rule,
/// the last pattern of `?s a :T OPTIONAL { ?s :nick ?n } ?s :name ?n` would bind `?n` too early.
pub(crate) fn lower_join(flow: &mut Dataflow) -> bool {
    let join = &mut flow.provider;
    if !(join.is_inner_join() && join.input(0).admits(&join.input(1).provided())) {
        return false;
    }
    let entering = take(&mut join.inputs[1].provider);
    flow.bypass(0);
    let first = &mut flow.provider.inputs[0].provider;
    *first = Operator::new(Kind::Join, [take(first), entering]);
    flow.provider.refresh_placeholders();
    true
}

/// MergeAllJoinedGPOs never reaches these cases, but another rewrite rule may.
#[cfg(test)]
mod tests {
    use optbench_algebra::Algebra;

    use super::*;
    use crate::model::Model;

    #[test]
    fn a_join_is_lowered_only_if_it_is_inner_and_the_entry_rule_allows_it() {
        for (applies, last) in
            [(true, "?s :r ?m"), (false, "?s :r ?n"), (false, "OPTIONAL { ?s :r ?m }")]
        {
            let text =
                format!("PREFIX : <e:> SELECT * {{ ?s :p ?o OPTIONAL {{ ?s :q ?n }} {last} }}");
            let mut model = Model::of(&Algebra::parse(&text, None).unwrap());
            assert_eq!(lower_join(&mut model.root), applies, "{last}");
        }
    }

    #[test]
    fn a_merge_with_a_contradiction_is_one() {
        let inputs = [Operator::default(), Operator::contradiction()];
        let mut flow = Dataflow::from(Operator::new(Kind::Join, inputs));
        assert!(merge_joined_gpos(&mut flow));
        assert!(flow.provider.graph_pattern().unwrap().contradiction);
    }
}
