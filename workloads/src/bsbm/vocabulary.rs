//! BSBM's classes and properties, and how its terms are spelt.

use foldhash::HashMap;

use crate::generation::Piece::{self, Number, Text};
use crate::generation::{Part, Term};

const INSTANCES: &str = "<http://www4.wiwiss.fu-berlin.de/bizer/bsbm/v01/instances/";

const NAMESPACES: [(&str, &str); 8] = [
    ("bsbm", "http://www4.wiwiss.fu-berlin.de/bizer/bsbm/v01/vocabulary/"),
    ("country", "http://downlode.org/rdf/iso-3166/countries#"),
    ("dc", "http://purl.org/dc/elements/1.1/"),
    ("foaf", "http://xmlns.com/foaf/0.1/"),
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("rev", "http://purl.org/stuff/rev#"),
    ("xsd", "http://www.w3.org/2001/XMLSchema#"),
];

/// A part that knows prefixed names.
pub(super) struct Writer<'a> {
    pub part: &'a mut Part,
    names: HashMap<String, Term>,
}

impl<'a> Writer<'a> {
    pub fn new(part: &'a mut Part) -> Self {
        Self { part, names: HashMap::default() }
    }

    pub fn name(&mut self, prefixed: &str) -> Term {
        if let Some(&known) = self.names.get(prefixed) {
            return known;
        }
        let (prefix, name) = prefixed.split_once(':').expect("the name has a prefix");
        let namespace = NAMESPACES.iter().find(|(known, _)| *known == prefix);
        let term = self.part.iri(namespace.expect("the prefix is declared").1, name);
        self.names.insert(prefixed.to_owned(), term);
        term
    }

    /// Makes an IRI such as `inst:ProductType7`.
    pub fn instance(&mut self, kind: &str, number: u32) -> Term {
        self.part.term(&[Text(INSTANCES), Text(kind), Number(number), Text(">")])
    }

    /// Makes an IRI such as `inst:dataFromVendor2/Offer7`.
    pub fn owned(&mut self, (publisher, owner): (&str, u32), kind: &str, number: u32) -> Term {
        self.part.term(&[
            Text(INSTANCES),
            Text("dataFrom"),
            Text(publisher),
            Number(owner),
            Text("/"),
            Text(kind),
            Number(number),
            Text(">"),
        ])
    }

    pub fn add(&mut self, subject: Term, property: &str, object: Term) {
        let property = self.name(property);
        self.part.triples.push([subject, property, object]);
    }

    pub fn add_name(&mut self, subject: Term, property: &str, prefixed: &str) {
        let object = self.name(prefixed);
        self.add(subject, property, object);
    }

    pub fn add_string(&mut self, subject: Term, property: &str, text: &str) {
        let object = self.part.string(text);
        self.add(subject, property, object);
    }

    pub fn add_typed(&mut self, subject: Term, property: &str, value: Piece, datatype: &str) {
        let datatype = Piece::Within(self.name(datatype));
        let object = self.part.term(&[Text("\""), value, Text("\"^^"), datatype, Text(">")]);
        self.add(subject, property, object);
    }

    pub fn add_integer(&mut self, subject: Term, property: &str, number: u32) {
        self.add_typed(subject, property, Number(number), "xsd:integer");
    }
}
