//! The groups and their common patterns, for `explain` and for the harness.

use optbench_api::{Context, Diagram, Section};
use optbench_eval::shorten_iris;

use crate::parts::Batch;
use crate::refine::Cluster;

/// Queries are numbered from 1, in the batch's order.
pub(crate) fn describe(batch: &Batch, clusters: &[Cluster], alone: &[usize], context: &Context) {
    for (index, patterns) in
        clusters.iter().filter(|cluster| cluster.members.len() > 1).flat_map(Cluster::embeddings)
    {
        if batch.parts[index].number == 0 {
            context.share(batch.parts[index].query, patterns.to_vec());
        }
    }
    context.explain(|| {
        let mut diagram = Diagram::default();
        for (number, cluster) in clusters.iter().enumerate() {
            let mut group = None;
            for (index, patterns) in cluster.embeddings() {
                let part = &batch.parts[index];
                let names = &batch.queries[part.query].variables;
                let show = |triple| format!("\n{}", shorten_iris(&names.show_triple(triple)));
                let common = patterns.iter().map(|&index| show(&part.bgp.triples()[index]));
                let group = *group.get_or_insert_with(|| {
                    diagram.node(format!(
                        "Group {} has in common{}",
                        number + 1,
                        common.collect::<String>()
                    ))
                });
                let optional = if part.number > 0 {
                    format!(" with OPTIONAL {}", part.number)
                } else {
                    String::new()
                };
                let member = diagram.node(format!(
                    "Query {}{optional}{}",
                    part.query + 1,
                    part.remainder(patterns).map(show).collect::<String>()
                ));
                diagram.edge(group, member, "");
            }
        }
        if !alone.is_empty() {
            diagram.node(format!(
                "Unshared: {}",
                alone.iter().map(|query| (query + 1).to_string()).collect::<Vec<_>>().join(", ")
            ));
        }
        Section::diagram("Groups", diagram)
    });
}
