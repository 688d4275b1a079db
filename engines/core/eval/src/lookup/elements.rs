//! Lists of a group's elements.

use optbench_algebra::{Var, VarSet, connected_components};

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
    connected_components(elements, |element| {
        element.vars.iter().filter(|&var| !bound.contains(var)).map(Var::index)
    })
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
