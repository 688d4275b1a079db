//! Addresses of a plan's nodes, by which a transformation names its BGP and its target.

use optbench_algebra::{Bgp, Pattern};

/// The way from the plan's root to a node, as the number of each operand taken.
pub(crate) type Path = Vec<usize>;

pub(crate) fn node<'a>(plan: &'a Pattern, path: &[usize]) -> &'a Pattern {
    path.iter().fold(plan, |node, &index| node.children()[index])
}

/// The nodes above the one at `path`, from the root down.
pub(crate) fn ancestors<'a>(mut plan: &'a Pattern, path: &[usize]) -> Vec<&'a Pattern> {
    path.iter()
        .map(|&index| {
            let child = plan.children()[index];
            std::mem::replace(&mut plan, child)
        })
        .collect()
}

/// Finds this very BGP in the plan, without looking inside EXISTS.
pub(crate) fn path_of(plan: &Pattern, bgp: &Bgp) -> Option<Path> {
    fn backwards(plan: &Pattern, bgp: &Bgp) -> Option<Path> {
        if let Pattern::Bgp(leaf) = plan {
            return leaf.is_same(bgp).then(Path::new);
        }
        let mut children = plan.children().into_iter().enumerate();
        let (index, mut path) =
            children.find_map(|(index, child)| Some((index, backwards(child, bgp)?)))?;
        path.push(index);
        Some(path)
    }
    Some(backwards(plan, bgp)?.into_iter().rev().collect())
}

pub(crate) fn node_mut<'a>(plan: &'a mut Pattern, path: &[usize]) -> &'a mut Pattern {
    path.iter().fold(plan, |node, &index| node.children_mut().swap_remove(index))
}

/// Every BGP outside EXISTS, left to right.
pub(crate) fn bgps(plan: &Pattern) -> Vec<(Path, &Bgp)> {
    fn collect<'a>(plan: &'a Pattern, path: &mut Path, found: &mut Vec<(Path, &'a Bgp)>) {
        match plan {
            Pattern::Bgp(bgp) if !plan.is_empty_group() => found.push((path.clone(), bgp)),
            _ => {
                for (index, child) in plan.children().into_iter().enumerate() {
                    path.push(index);
                    collect(child, path, found);
                    path.pop();
                }
            }
        }
    }
    let mut found = Vec::new();
    collect(plan, &mut Path::new(), &mut found);
    found
}
