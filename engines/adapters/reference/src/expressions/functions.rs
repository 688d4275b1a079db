//! Functions on terms (section 17.4.2), on numbers (17.4.4), and hashes (17.4.6).

use std::rc::Rc;

use optbench_api::algebra::Function;
use oxiri::Iri;
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode, Term};
use sha2::Digest;

use super::strings::{self, simple_text};
use super::{Labelled, Outcome, Stop, boolean, lexical_form, simple};
use crate::evaluator::Evaluator;
use crate::solution::Shared;
use crate::values::{Number, Value};

impl Evaluator<'_> {
    pub(super) fn function(
        &self,
        function: &Function,
        arguments: &[&Term],
        labelled: &Labelled,
    ) -> Outcome<Shared> {
        use Function::*;
        Ok(match (function, arguments) {
            (IsIri, [term]) => boolean(term.is_named_node()),
            (IsBlank, [term]) => boolean(term.is_blank_node()),
            (IsLiteral, [term]) => boolean(term.is_literal()),
            (IsNumeric, [term]) => boolean(matches!(Value::of(term)?, Value::Number(_))),
            (Str, [term]) => simple(lexical_form(term).ok_or(Stop::Error)?),
            (Lang, [Term::Literal(literal)]) => simple(
                literal.language().map(|tag| self.choices.language_tag(tag)).unwrap_or_default(),
            ),
            (Datatype, [Term::Literal(literal)]) => Rc::new(literal.datatype().into_owned().into()),
            (Iri, [iri @ Term::NamedNode(_)]) => Rc::new((*iri).clone()),
            (Iri, [text]) => self.resolve_iri(simple_text(text)?)?,
            (BNode, []) => self.blank_node(),
            (BNode, [label]) => {
                let (mut labelled, label) = (labelled.borrow_mut(), simple_text(label)?.to_owned());
                labelled.entry(label).or_insert_with(|| self.blank_node()).clone()
            }
            (StrDt, [text, Term::NamedNode(datatype)]) if *datatype != rdf::LANG_STRING => {
                Rc::new(Literal::new_typed_literal(simple_text(text)?, datatype.clone()).into())
            }
            (StrLang, [text, tag]) => {
                let tagged =
                    Literal::new_language_tagged_literal(simple_text(text)?, simple_text(tag)?);
                Rc::new(tagged.map_err(|_| Stop::Error)?.into())
            }
            (Uuid, []) => Rc::new(NamedNode::new_unchecked(format!("urn:uuid:{}", uuid())).into()),
            (StrUuid, []) => simple(uuid()),
            (Lang | Datatype | StrDt, _) => return Err(Stop::Error),

            (Abs, [term]) => self.number(number(term)?.abs())?,
            (Round, [term]) => self.number(number(term)?.round())?,
            (Ceil, [term]) => self.number(number(term)?.ceil())?,
            (Floor, [term]) => self.number(number(term)?.floor())?,
            (Rand, []) => self.number(Number::Double(fastrand::f64()))?,

            (Md5, [text]) => hash::<md5::Md5>(text)?,
            (Sha1, [text]) => hash::<sha1::Sha1>(text)?,
            (Sha256, [text]) => hash::<sha2::Sha256>(text)?,
            (Sha384, [text]) => hash::<sha2::Sha384>(text)?,
            (Sha512, [text]) => hash::<sha2::Sha512>(text)?,

            (Now, []) => self.now(),
            (Year | Month | Day | Hours | Minutes | Seconds | Timezone | Tz, [time]) => {
                self.part_of_time(function, time)?
            }
            _ => strings::function(function, arguments, self.choices)?,
        })
    }

    fn resolve_iri(&self, text: &str) -> Outcome<Shared> {
        let iri = match &self.query.base_iri {
            Some(base) => Iri::parse(base.as_str()).and_then(|base| base.resolve(text)),
            None => Iri::parse(text.to_owned()),
        };
        Ok(Rc::new(NamedNode::new_unchecked(iri.map_err(|_| Stop::Error)?.into_inner()).into()))
    }
}

fn number(term: &Term) -> Outcome<Number> {
    if let Value::Number(number) = Value::of(term)? { Ok(number) } else { Err(Stop::Error) }
}

fn hash<D: Digest>(text: &Term) -> Outcome<Shared> {
    let bytes = D::digest(simple_text(text)?);
    Ok(simple(bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>()))
}

/// Version 4 of RFC 4122.
fn uuid() -> String {
    let digit = |place| match place {
        'x' => fastrand::digit(16),
        'y' => ['8', '9', 'a', 'b'][fastrand::usize(..4)],
        fixed => fixed,
    };
    "xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx".chars().map(digit).collect()
}
