//! Closes a university under the ontology.
//!
//! No rule connects two universities, except that a degree types the one it names. That
//! type is left to the part that declares the university, so each triple appears once.

use foldhash::HashSet;

use super::campus::Campus;
use super::ontology::{
    DEFINITIONS, DOMAINS, INVERSES, RANGES, SUBCLASSES, SUBPROPERTIES, TRANSITIVE, Word,
};
use crate::generation::Term;

const TYPE: Term = Word::a as Term;

pub(super) fn close(campus: &mut Campus) {
    let foreign: HashSet<Term> = campus.foreign_terms().collect();
    let mut known: HashSet<[Term; 3]> = campus.triples.iter().copied().collect();
    let mut followed = 0;
    loop {
        // Rules with one premise follow each triple once, and the others wait for a pause.
        let consequences = match campus.triples.get(followed) {
            Some(&triple) => from_one(triple),
            None => from_several(&campus.triples, &known),
        };
        let is_pause = followed == campus.triples.len();
        followed += usize::from(!is_pause);
        let is_ours =
            |&[subject, property, _]: &[Term; 3]| property != TYPE || !foreign.contains(&subject);
        campus.triples.extend(
            consequences.into_iter().filter(|triple| is_ours(triple) && known.insert(*triple)),
        );
        if is_pause && followed == campus.triples.len() {
            return;
        }
    }
}

fn from_one([subject, property, object]: [Term; 3]) -> Vec<[Term; 3]> {
    let implied = |axioms: &'static [(Word, Word)], word: Term| {
        axioms.iter().filter(move |(from, _)| *from as Term == word).map(|(_, to)| *to as Term)
    };
    if property == TYPE {
        return implied(SUBCLASSES, object).map(|class| [subject, TYPE, class]).collect();
    }
    (implied(SUBPROPERTIES, property).map(|wider| [subject, wider, object]))
        .chain(implied(INVERSES, property).map(|inverse| [object, inverse, subject]))
        .chain(implied(DOMAINS, property).map(|class| [subject, TYPE, class]))
        .chain(implied(RANGES, property).map(|class| [object, TYPE, class]))
        .collect()
}

fn from_several(triples: &[[Term; 3]], known: &HashSet<[Term; 3]>) -> Vec<[Term; 3]> {
    let with = |property: Word| triples.iter().filter(move |triple| triple[1] == property as Term);
    let is_a = |term: Term, class: Word| known.contains(&[term, TYPE, class as Term]);
    let mut consequences = Vec::new();
    for &(defined, property, range) in DEFINITIONS {
        let members = with(property)
            .filter(|[subject, _, object]| is_a(*subject, Word::Person) && is_a(*object, range));
        consequences.extend(members.map(|&[subject, ..]| [subject, TYPE, defined as Term]));
    }
    let steps: Vec<_> = with(TRANSITIVE).collect();
    for &&[first, property, middle] in &steps {
        consequences.extend(
            steps.iter().filter(|step| step[0] == middle).map(|step| [first, property, step[2]]),
        );
    }
    consequences
}
