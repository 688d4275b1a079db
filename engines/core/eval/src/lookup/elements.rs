//! Lists of a group's elements.

use optbench_algebra::{Var, VarSet};

use super::group::{Element, Group};

/// The elements that are still to be evaluated.
pub type Elements<'a> = Vec<&'a Element<'a>>;

/// The elements that pass a test such as [`Element::is_triple`].
pub fn select<'a>(
    elements: &[&'a Element<'a>],
    test: impl Fn(&Element<'a>) -> bool,
) -> Elements<'a> {
    elements.iter().copied().filter(|element| test(element)).collect()
}

pub fn vars_of(elements: &[&Element]) -> VarSet {
    elements.iter().map(|element| &element.vars).collect()
}

/// The parts that share no variable but `bound` ones, and so are independent given those.
pub fn components<'a>(elements: &[&'a Element<'a>], bound: &VarSet) -> Vec<Elements<'a>> {
    // A disjoint-set forest of the elements, in which the first of a part is its root.
    let (mut parents, mut first_with): (Vec<usize>, Vec<usize>) = Default::default();
    let root = |parents: &mut [usize], mut index: usize| {
        while parents[index] != index {
            parents[index] = parents[parents[index]];
            index = parents[index];
        }
        index
    };
    for (index, element) in elements.iter().enumerate() {
        parents.push(index);
        for var in element.vars.iter().filter(|&var| !bound.contains(var)).map(Var::index) {
            first_with.resize(first_with.len().max(var + 1), usize::MAX);
            first_with[var] = first_with[var].min(index);
            let [a, b] = [first_with[var], index].map(|member| root(&mut parents, member));
            parents[a.max(b)] = a.min(b);
        }
    }
    let mut parts = vec![Vec::new(); elements.len()];
    (0..elements.len()).for_each(|index| parts[root(&mut parents, index)].push(elements[index]));
    parts.retain(|part| !part.is_empty());
    parts
}

pub fn without<'a>(elements: &[&'a Element<'a>], taken: &[&'a Element<'a>]) -> Elements<'a> {
    elements
        .iter()
        .copied()
        .filter(|element| !taken.iter().any(|other| other.number == element.number))
        .collect()
}

/// The elements with a UNION replaced by one of its branches: a merge, as the BE-tree has it.
pub fn merged<'a>(
    elements: &[&'a Element<'a>],
    union: &'a Element<'a>,
    branch: &'a Group<'a>,
) -> Elements<'a> {
    branch.elements.iter().chain(without(elements, &[union])).collect()
}
