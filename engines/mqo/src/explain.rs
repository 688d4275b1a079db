//! The groups and their common patterns, for `explain` and for the harness.

use optbench_api::{Context, Diagram, Section};
use optbench_eval::shorten_iris;

use crate::parts::{Batch, Member};

/// Queries are numbered from 1, in the batch's order.
pub(crate) fn describe(batch: &Batch, groups: &[Vec<Member>], alone: &[usize], context: &Context) {
    for member in groups.iter().filter(|members| members.len() > 1).flatten() {
        if batch.parts[member.part].number == 0 {
            context.share(batch.parts[member.part].query, member.common.to_vec());
        }
    }
    context.explain(|| {
        let mut diagram = Diagram::default();
        for (number, members) in groups.iter().enumerate() {
            let mut group = None;
            for &Member { part: index, common: patterns } in members {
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
