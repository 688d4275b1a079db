//! Section III-C: one query for a cluster.
//!
//! The paper gives each member an OPTIONAL of its own, and tells their rows apart by which
//! columns are bound. SPARQL multiplies sibling OPTIONALs, and a member may bind no column of
//! its own. So the members are branches of one OPTIONAL here, each with a tag:
//!
//! `GP OPTIONAL { { GP1 BIND(0 AS ?tag) } UNION { GP2 BIND(1 AS ?tag) } }`

use optbench_algebra::{Algebra, Expression, Pattern, Slot, TriplePattern, Var, VarSet, Variables};
use oxrdf::Literal;

use crate::parts::Batch;
use crate::refine::Cluster;

pub(crate) const TAG: &str = "tag";

/// The query, and for each member the name of each variable that is `needed` of it.
/// A cluster of one part is just that part.
pub(crate) fn rewrite(
    batch: &Batch,
    cluster: &Cluster,
    needed: &[Vec<Var>],
) -> (Algebra, Vec<Vec<Option<String>>>) {
    let mut variables = Variables::default();
    let tag = variables.named(TAG);
    let (mut common, mut branches, mut columns, mut names) =
        (None, Vec::new(), VarSet::default(), Vec::new());
    for (number, (index, patterns)) in cluster.embeddings().enumerate() {
        // Common variables come first, in the same order for all. Branches can reuse the others.
        let part = &batch.parts[index];
        let order =
            part.vars_of(&patterns.iter().copied().chain(0..part.labels.len()).collect::<Vec<_>>());
        let new: Vec<Var> =
            (0..order.len()).map(|place| variables.named(&format!("v{place}"))).collect();
        let renamed = |var: Var| Some(new[order.iter().position(|&own| own == var)?]);
        let rename = |triple: &TriplePattern| {
            triple.map(|slot| slot.var().and_then(renamed).map_or_else(|| slot.clone(), Slot::Var))
        };

        common.get_or_insert_with(|| {
            Pattern::Bgp(patterns.iter().map(|&index| rename(&part.bgp.triples()[index])).collect())
        });
        let input = Pattern::Bgp(part.remainder(patterns).map(rename).collect()).into();
        branches.push(Pattern::Extend {
            input,
            var: tag,
            value: Expression::Constant(Literal::from(number as i64).into()),
        });
        columns.extend(needed[index].iter().copied().filter_map(renamed));
        names.push(
            needed[index]
                .iter()
                .map(|&var| Some(variables.name(renamed(var)?).to_owned()))
                .collect(),
        );
    }
    let mut input = common.unwrap_or_default();
    if branches.len() > 1 {
        input = Pattern::LeftJoin {
            left: input.into(),
            right: Pattern::Union(branches).into(),
            condition: None,
        };
    }
    // A SELECT needs a column, even if that is never bound.
    columns.insert(tag);
    (
        Algebra::select(
            Pattern::Project { input: input.into(), vars: columns.to_vec() },
            variables,
        ),
        names,
    )
}

/// The cluster's query without its OPTIONAL.
pub(crate) fn common_part(batch: &Batch, cluster: &Cluster) -> Algebra {
    let mut query = rewrite(batch, cluster, &vec![Vec::new(); batch.parts.len()]).0;
    query.pattern.rewrite(&mut |pattern| match pattern {
        Pattern::LeftJoin { left, .. } => *pattern = std::mem::take(left),
        Pattern::Project { input, vars } => vars.extend(input.possible().iter()),
        _ => {}
    });
    query
}
