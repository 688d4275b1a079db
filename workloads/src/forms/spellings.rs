//! Patterns that have the rows of a BGP. Some bind a new variable too, which has one value in each row.

use optbench_algebra::{
    Expression, Operator, Pattern, PropertyPath, Slot, TriplePattern, Var, VarSet, Variables,
};
use oxrdf::{NamedNode, Term};

/// Returns `None` if the BGP has no such spelling.
type Spelling = fn(&[TriplePattern], &mut Variables) -> Option<Pattern>;

pub(super) const SPELLINGS: [(&str, Spelling); 7] = [
    ("sub-select", sub_select),
    ("path", path),
    ("join-by-filter", join_by_filter),
    ("constant-by-filter", constant_by_filter),
    ("constant-by-values", constant_by_values),
    ("exists", exists),
    ("bound-optional", bound_optional),
];

fn bgp(triples: &[TriplePattern]) -> Pattern {
    Pattern::Bgp(triples.iter().cloned().collect())
}

fn filtered(input: Pattern, condition: Expression) -> Pattern {
    Pattern::Filter { input: input.into(), condition }
}

/// The first triple pattern that `pick` takes something from, with that and the other patterns.
fn split<T>(
    triples: &[TriplePattern],
    pick: impl Fn(&TriplePattern, &VarSet) -> Option<T>,
) -> Option<(&TriplePattern, T, Vec<TriplePattern>)> {
    (0..triples.len()).find_map(|index| {
        let others = [&triples[..index], &triples[index + 1..]].concat();
        let picked = pick(&triples[index], &others.iter().flat_map(TriplePattern::vars).collect())?;
        Some((&triples[index], picked, others))
    })
}

fn with_object(triple: &TriplePattern, object: Var, others: &[TriplePattern]) -> Pattern {
    bgp(&[others, &[TriplePattern { object: Slot::Var(object), ..triple.clone() }]].concat())
}

fn iri_object(triple: &TriplePattern, _: &VarSet) -> Option<Term> {
    if let Slot::Term(iri @ Term::NamedNode(_)) = &triple.object { Some(iri.clone()) } else { None }
}

/// `?a :p ?b { SELECT ?b ?c { ?b :q ?c } }`
fn sub_select(triples: &[TriplePattern], _: &mut Variables) -> Option<Pattern> {
    let (outer, inner) = triples.split_at(triples.len() / 2);
    let vars = bgp(inner).possible().to_vec();
    (!outer.is_empty() && !vars.is_empty())
        .then(|| Pattern::join(bgp(outer), Pattern::Project { input: bgp(inner).into(), vars }))
}

/// `?a :p|:absent ?b`
fn path(triples: &[TriplePattern], _: &mut Variables) -> Option<Pattern> {
    let name = |triple: &TriplePattern, _: &VarSet| {
        if let Slot::Term(Term::NamedNode(name)) = &triple.predicate {
            Some(name.clone())
        } else {
            None
        }
    };
    let (triple, name, others) = split(triples, name)?;
    let [present, absent] = [name, NamedNode::new_unchecked("urn:optbench:absent")]
        .map(|name| PropertyPath::NamedNode(name).into());
    let path = PropertyPath::Alternative(present, absent);
    Some(Pattern::join(
        bgp(&others),
        Pattern::Path { subject: triple.subject.clone(), path, object: triple.object.clone() },
    ))
}

/// `?a :p ?b . ?c :q ?d FILTER(?b = ?c)`. One of the two is a subject, so equal values are one term.
fn join_by_filter(triples: &[TriplePattern], variables: &mut Variables) -> Option<Pattern> {
    let (triple, joined, mut others) =
        split(triples, |triple, others| triple.subject.var().filter(|&var| others.contains(var)))?;
    let copy = variables.hidden();
    others.push(TriplePattern { subject: Slot::Var(copy), ..triple.clone() });
    Some(filtered(
        bgp(&others),
        Expression::Call(Operator::Equal, vec![Expression::Var(joined), Expression::Var(copy)]),
    ))
}

/// `?a :p ?b FILTER(?b = :c)`
fn constant_by_filter(triples: &[TriplePattern], variables: &mut Variables) -> Option<Pattern> {
    let (triple, iri, others) = split(triples, iri_object)?;
    let var = variables.hidden();
    Some(filtered(
        with_object(triple, var, &others),
        Expression::Call(Operator::Equal, vec![Expression::Var(var), Expression::Constant(iri)]),
    ))
}

/// `?a :p ?b VALUES ?b { :c }`
fn constant_by_values(triples: &[TriplePattern], variables: &mut Variables) -> Option<Pattern> {
    let (triple, iri, others) = split(triples, iri_object)?;
    let var = variables.hidden();
    Some(Pattern::join(
        with_object(triple, var, &others),
        Pattern::Values { vars: vec![var], rows: vec![vec![Some(iri)]] },
    ))
}

/// `?a :p ?b FILTER EXISTS { ?a :q :c }`
fn exists(triples: &[TriplePattern], _: &mut Variables) -> Option<Pattern> {
    let only_tests = |triple: &TriplePattern, others: &VarSet| {
        (!others.is_empty() && triple.vars().all(|var| others.contains(var))).then_some(())
    };
    let (triple, (), others) = split(triples, only_tests)?;
    Some(filtered(bgp(&others), Expression::Exists(bgp(std::slice::from_ref(triple)).into())))
}

/// `?a :p ?b OPTIONAL { ?a :q ?c } FILTER(BOUND(?c))`
fn bound_optional(triples: &[TriplePattern], _: &mut Variables) -> Option<Pattern> {
    let own_variable = |triple: &TriplePattern, others: &VarSet| {
        triple.vars().find(|&var| !others.is_empty() && !others.contains(var))
    };
    let (triple, own, others) = split(triples, own_variable)?;
    let optional = Pattern::LeftJoin {
        left: bgp(&others).into(),
        right: bgp(std::slice::from_ref(triple)).into(),
        condition: None,
    };
    Some(filtered(optional, Expression::Bound(own)))
}
