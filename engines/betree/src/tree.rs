//! The BE-tree of a plan (Definition 8), for its metrics and for `explain`.
//!
//! The parser keeps no braces, so this is the tree with the fewest groups that gives the
//! plan. Braces around a lone BGP, or around the start of a group, leave no node.

use optbench_algebra::{Pattern, Variables};
use optbench_api::Diagram;

pub(crate) struct Tree<'a> {
    kind: Kind<'a>,
    children: Vec<Self>,
}

enum Kind<'a> {
    Group,
    /// A BGP, UNION or OPTIONAL, or an operator that the paper's dialect lacks.
    Operator(&'a Pattern),
}

impl<'a> Tree<'a> {
    pub fn of(plan: &'a Pattern) -> Self {
        let mut children = Vec::new();
        let mut rest = plan;
        // A filter belongs to its whole group, so one further down ends the spine.
        if let Pattern::Filter { input, .. } = rest {
            children.push(Self::operator(rest, &[]));
            rest = input;
        }
        loop {
            let (child, left) = match rest {
                Pattern::Join { left, right } => (Self::operand(right), left),
                Pattern::LeftJoin { left, right, .. } | Pattern::Minus { left, right } => {
                    (Self::operator(rest, &[right]), left)
                }
                Pattern::Extend { input, .. } => (Self::operator(rest, &[]), input),
                _ => break,
            };
            children.push(child);
            rest = left;
        }
        children.extend((!rest.is_empty_group()).then(|| Self::operand(rest)));
        children.reverse();
        Self { kind: Kind::Group, children }
    }

    fn operand(plan: &'a Pattern) -> Self {
        match plan {
            Pattern::Join { .. }
            | Pattern::LeftJoin { .. }
            | Pattern::Minus { .. }
            | Pattern::Extend { .. }
            | Pattern::Filter { .. } => Self::of(plan),
            _ => Self::operator(plan, &plan.children()),
        }
    }

    fn operator(pattern: &'a Pattern, groups: &[&'a Pattern]) -> Self {
        // A sub-select's modifiers stack without braces between them.
        let child = |group: &&'a Pattern| {
            if pattern.is_modifier() && group.is_modifier() {
                Self::operand(group)
            } else {
                Self::of(group)
            }
        };
        Self { kind: Kind::Operator(pattern), children: groups.iter().map(child).collect() }
    }

    /// `Count_BGP` of Section VII-A.
    pub fn bgp_count(&self) -> usize {
        usize::from(matches!(self.kind, Kind::Operator(Pattern::Bgp(_))))
            + self.children.iter().map(Self::bgp_count).sum::<usize>()
    }

    /// `Depth` of Section VII-A: how deep the groups nest.
    pub fn depth(&self) -> usize {
        usize::from(matches!(self.kind, Kind::Group))
            + self.children.iter().map(Self::depth).max().unwrap_or(0)
    }

    pub fn diagram(&self, names: &Variables) -> Diagram {
        let mut diagram = Diagram::default();
        self.draw(None, names, &mut diagram);
        diagram
    }

    fn draw(&self, parent: Option<usize>, names: &Variables, diagram: &mut Diagram) {
        let node = diagram.node(match self.kind {
            Kind::Group => "Group".to_owned(),
            Kind::Operator(pattern @ Pattern::LeftJoin { .. }) => {
                optbench_eval::label(pattern, names).replacen("LeftJoin", "Optional", 1)
            }
            Kind::Operator(pattern) => optbench_eval::label(pattern, names),
        });
        if let Some(parent) = parent {
            diagram.edge(parent, node, "");
        }
        self.children.iter().for_each(|child| child.draw(Some(node), names, diagram));
    }
}
