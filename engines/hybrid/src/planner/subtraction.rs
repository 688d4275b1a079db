//! The rule `subtract`, which counts under `!=` and NOT EXISTS by inclusion and exclusion.

use optbench_eval::Estimate;
use optbench_eval::lookup::{
    CountStep, Element, Elements, Exclusion, PlanInput, components, merged, select, vars_of,
    without,
};

/// Each excluded part may subtract again, so their number can double with each filter.
const MAX_FILTERS: usize = 6;
/// An estimate takes a sample for each choice of branches.
const MAX_ESTIMATED_UNIONS: usize = 3;

/// Counts the rows without some filters, and subtracts those that the filters exclude.
///
/// ```sparql
/// SELECT (COUNT(*) AS ?n) { ?x :knows ?y, ?z FILTER(?y != ?z) }
/// ```
///
/// Without the filter the count is a product of two degrees. The excluded rows are those of `?x :knows ?y`
/// alone. Only the filters that keep the count from factorising are taken out, and only if that costs less.
pub(super) fn subtract<'a>(input: PlanInput<'a, '_>) -> Option<CountStep<'a>> {
    let (elements, bound) = (input.elements, input.bound());
    let waiting = select(elements, |element| {
        Exclusion::of(element).is_some() && !element.needs.is_subset(&bound)
    });
    // Candidates may drop a row from one count and not from another.
    if waiting.is_empty() || elements.iter().any(|element| element.has_candidates()) {
        return None;
    }
    let others = without(elements, &waiting);
    let parts = components(&others, &bound);
    let links_parts = |filter: &Element| {
        let unbound = filter.needs.difference(&bound);
        !parts.iter().any(|part| unbound.is_subset(&vars_of(part)))
    };
    let linking = select(&waiting, links_parts);
    let mut filters = if linking.is_empty() {
        // Without these, the count has fewer keys, and a memo can hold it.
        let read = vars_of(&others);
        select(&waiting, |filter| !filter.needs.is_subset(&read))
    } else {
        linking
    };
    if filters.is_empty() || filters.len() > MAX_FILTERS || !pays(input, &parts, filters.len()) {
        return None;
    }
    // A variable is not renamed inside EXISTS, so the inequalities go first.
    filters.sort_by_key(|filter| matches!(Exclusion::of(filter), Some(Exclusion::Match(_))));
    let all = without(elements, &filters);
    // A row that several filters exclude is subtracted for the first of them.
    let excluded_by = |index: usize| {
        let kept = [&all[..], &filters[..index]].concat();
        Exclusion::of(filters[index])?.among(&kept, &bound, input.env).map(without_repeats)
    };
    let excluded = (0..filters.len()).map(excluded_by).collect::<Option<_>>()?;
    Some(CountStep::Subtract { all, excluded })
}

/// Renaming makes some triple patterns and inequalities the same as others.
fn without_repeats<'a>(elements: Elements<'a>) -> Elements<'a> {
    let is_inequality =
        |element: &Element| matches!(Exclusion::of(element), Some(Exclusion::Equal(..)));
    let is_same = |a: &Element, b: &Element| {
        a.vars == b.vars
            && (a.is_triple() && a.triple() == b.triple() || is_inequality(a) && is_inequality(b))
    };
    let mut kept = Elements::new();
    for element in elements {
        if !kept.iter().any(|known| is_same(known, element)) {
            kept.push(element);
        }
    }
    kept
}

/// Compares nested lookups of the parts with counting each apart. Most excluded parts end at their first test, so the
/// cost grows far slower than the number of filters.
fn pays<'a>(input: PlanInput<'a, '_>, parts: &[Elements<'a>], filters: usize) -> bool {
    let least_gain = input.env.executor.thresholds().least_gain;
    let Some(mut estimates) =
        parts.iter().map(|part| estimate(input, part)).collect::<Option<Vec<_>>>()
    else {
        return false;
    };
    if let [only] = estimates[..] {
        return only.rows >= least_gain * filters as f64;
    }
    estimates.sort_by(|a, b| a.rows.total_cmp(&b.rows));
    let nested = estimates.iter().rev().fold(0.0, |inner, part| part.cost + part.rows * inner);
    let apart: f64 = estimates.iter().map(|part| part.cost).sum();
    nested >= least_gain * apart * (filters as f64).sqrt()
}

fn estimate<'a>(input: PlanInput<'a, '_>, elements: &[&'a Element<'a>]) -> Option<Estimate> {
    let unions = select(elements, Element::is_union);
    let Some(&union) = unions.first() else {
        return Some(
            input.extension(elements).map(|extension| extension.estimate()).unwrap_or_default(),
        );
    };
    let branches = union.branches().filter(|_| unions.len() <= MAX_ESTIMATED_UNIONS)?;
    branches.iter().try_fold(Estimate::default(), |sum, branch| {
        let Estimate { rows, cost } = estimate(input, &merged(elements, union, branch))?;
        Some(Estimate { rows: sum.rows + rows, cost: sum.cost + cost })
    })
}
