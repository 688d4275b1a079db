//! The sets of a query's triple patterns that a planner may ask about.

use std::collections::BTreeSet;

use optbench_algebra::{Algebra, Bgp, Pattern, TriplePattern};

/// The most subpatterns of one size that a query gives. If it has more, they are sampled evenly.
const MOST_OF_A_SIZE: usize = 200;

/// The connected sets of up to `most` patterns that can bind one row together. So they may reach into
/// OPTIONALs and into one branch of each UNION, as the rewritings do.
pub(super) fn of(query: &Algebra, most: usize) -> Vec<Bgp> {
    let mut places = Vec::new();
    if query.dataset.is_none() {
        collect(&query.pattern, &mut Vec::new(), &mut places);
    }
    let (mut all, mut sets) =
        (Vec::new(), (0..places.len()).map(|index| vec![index]).collect::<Vec<_>>());
    for _ in 0..most {
        let step = sets.len().div_ceil(MOST_OF_A_SIZE).max(1);
        sets = sets.into_iter().step_by(step).collect();
        all.extend(
            sets.iter()
                .map(|set| set.iter().map(|&index| places[index].triple.clone()).collect::<Bgp>()),
        );
        let mut larger = BTreeSet::new();
        for (set, (index, new)) in
            sets.iter().flat_map(|set| places.iter().enumerate().map(move |place| (set, place)))
        {
            let members = || set.iter().map(|&member| &places[member]);
            if members().all(|member| member.can_meet(new))
                && members().any(|member| member.touches(new))
            {
                let mut set = [&set[..], &[index]].concat();
                set.sort_unstable();
                larger.insert(set);
            }
        }
        sets = larger.into_iter().collect();
    }
    all
}

struct Place<'q> {
    triple: &'q TriplePattern,
    /// Each UNION around the triple pattern, with the number of the branch that holds it.
    branches: Vec<(&'q Pattern, usize)>,
}

impl Place<'_> {
    fn touches(&self, other: &Self) -> bool {
        self.triple.vars().any(|var| other.triple.vars().any(|other_var| other_var == var))
    }

    fn can_meet(&self, other: &Self) -> bool {
        let mut pairs = self.branches.iter().zip(&other.branches);
        self.triple != other.triple
            && !pairs.any(|(&(union, branch), &(other_union, other_branch))| {
                std::ptr::eq(union, other_union) && branch != other_branch
            })
    }
}

fn collect<'q>(
    pattern: &'q Pattern,
    branches: &mut Vec<(&'q Pattern, usize)>,
    places: &mut Vec<Place<'q>>,
) {
    match pattern {
        Pattern::Bgp(bgp) => places.extend(
            bgp.triples().iter().map(|triple| Place { triple, branches: branches.clone() }),
        ),
        Pattern::Graph { .. } => {}
        Pattern::Union(all) => {
            for (number, branch) in all.iter().enumerate() {
                branches.push((pattern, number));
                collect(branch, branches, places);
                branches.pop();
            }
        }
        _ => pattern.children().into_iter().for_each(|child| collect(child, branches, places)),
    }
}

#[test]
fn sets_are_connected_and_keep_to_one_branch() {
    let text =
        "SELECT * { ?a <e:p> ?b { ?b <e:q> ?c } UNION { ?b <e:r> ?c } OPTIONAL { ?c <e:s> ?d } }";
    let sizes: Vec<usize> =
        of(&Algebra::parse(text, None).unwrap(), 4).iter().map(|bgp| bgp.triples().len()).collect();
    assert_eq!(sizes, [1, 1, 1, 1, 2, 2, 2, 2, 3, 3]);
}
