//! WatDiv's online shop, as version 0.6 of its authors' data model has it.

use Draws::{Exactly, UpTo};
use Kind::*;
use Literal::{Date, Integer, Name, Text};
use Pick::{By, Exclusive, Zipf};
use Spread::{Normal, Uniform};

pub(super) const ENTITIES: &str = "http://db.uwaterloo.ca/~galuc/wsdbm/";
pub(super) const TYPE: &str = "rdf:type";

/// `foaf:` and `gr:` are not the usual ones.
pub(super) const NAMESPACES: [(&str, &str); 10] = [
    ("dc", "http://purl.org/dc/terms/"),
    ("foaf", "http://xmlns.com/foaf/"),
    ("gn", "http://www.geonames.org/ontology#"),
    ("gr", "http://purl.org/goodrelations/"),
    ("mo", "http://purl.org/ontology/mo/"),
    ("og", "http://ogp.me/ns#"),
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rev", "http://purl.org/stuff/rev#"),
    ("sorg", "http://schema.org/"),
    ("wsdbm", ENTITIES),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    AgeGroup,
    City,
    Country,
    Gender,
    Genre,
    Language,
    Offer,
    Product,
    ProductCategory,
    Purchase,
    Retailer,
    Review,
    Role,
    SubGenre,
    Topic,
    User,
    Website,
}

impl Kind {
    /// The kinds that are the subject of some triple.
    pub const SUBJECTS: [Self; 9] =
        [City, SubGenre, Website, Product, User, Retailer, Offer, Purchase, Review];

    pub fn count(self, scale: u32) -> u32 {
        match self {
            Purchase | Review => 1500 * scale,
            User => 1000 * scale,
            Offer => 900 * scale,
            Product => 250 * scale,
            Website => 50 * scale,
            Retailer => 12 * scale,
            Topic => 250,
            City => 240,
            SubGenre => 145,
            Language => 35,
            Country => 25,
            Genre => 21,
            ProductCategory => 15,
            AgeGroup => 9,
            Role => 3,
            Gender => 2,
        }
    }
}

/// The entities of a kind, or only those with one type: a product's category, or a user's role.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Entities {
    pub kind: Kind,
    pub of_type: Option<u32>,
}

/// How a number between 0 and 1 is drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spread {
    Uniform,
    Normal,
}

/// The kinds of literal. Each is written as a plain string.
#[derive(Clone, Copy)]
pub(super) enum Literal {
    Text,
    Name,
    Integer(u32, u32, Spread),
    Date(&'static str, &'static str),
}

/// The official generator's last day is that of its run.
const ANY_DATE: Literal = Date("1970-01-01", "2020-12-31");

/// Attributes that an entity has all or none of.
pub(super) struct Group {
    pub subjects: Entities,
    pub probability: f64,
    pub attributes: &'static [(&'static str, Literal)],
}

/// How many objects a subject draws.
#[derive(Clone, Copy)]
pub(super) enum Draws {
    Exactly(u32),
    UpTo(u32, Spread),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pick {
    By(Spread),
    Zipf,
    /// Objects are picked uniformly, but none is used twice.
    Exclusive,
}

pub(super) struct Association {
    pub subjects: Entities,
    pub predicate: &'static str,
    pub objects: Entities,
    /// The share of the subjects that draw at all.
    pub cover: f64,
    pub draws: Draws,
    pub pick: Pick,
}

const fn all(kind: Kind) -> Entities {
    Entities { kind, of_type: None }
}

const fn of_type(kind: Kind, number: u32) -> Entities {
    Entities { kind, of_type: Some(number) }
}

const fn group(
    subjects: Entities,
    probability: f64,
    attributes: &'static [(&'static str, Literal)],
) -> Group {
    Group { subjects, probability, attributes }
}

const fn link(
    subjects: Entities,
    predicate: &'static str,
    objects: Entities,
    cover: f64,
    draws: Draws,
    pick: Pick,
) -> Association {
    Association { subjects, predicate, objects, cover, draws, pick }
}

#[rustfmt::skip]
pub(super) const GROUPS: &[Group] = &[
    group(all(Product), 1.0, &[("og:title", Text)]),
    group(all(Product), 0.6, &[("sorg:description", Text)]),
    group(all(Product), 0.3, &[("sorg:contentRating", Integer(6, 18, Uniform))]),
    group(all(Product), 0.3, &[("sorg:keywords", Text)]),
    group(all(Product), 0.3, &[("sorg:text", Text)]),
    group(all(Product), 0.1, &[("sorg:contentSize", Integer(0, 9999, Uniform))]),
    group(all(Product), 0.1, &[("sorg:caption", Text)]),
    group(all(Product), 0.05, &[("sorg:expires", Date("2014-01-01", "2019-12-31"))]),
    group(of_type(Product, 0), 0.8, &[("mo:opus", Integer(0, 999, Uniform)), ("mo:movement", Integer(0, 9, Uniform))]),
    group(of_type(Product, 0), 0.5, &[("wsdbm:composer", Name)]),
    group(of_type(Product, 0), 0.5, &[("mo:performer", Text)]),
    group(of_type(Product, 1), 0.5, &[("mo:producer", Text)]),
    group(of_type(Product, 1), 0.5, &[("mo:record_number", Integer(0, 999, Uniform))]),
    group(of_type(Product, 1), 0.5, &[("mo:release", ANY_DATE)]),
    group(of_type(Product, 2), 0.3, &[("sorg:duration", Integer(0, 500, Uniform))]),
    group(of_type(Product, 2), 0.5, &[("sorg:producer", Text)]),
    group(of_type(Product, 2), 0.1, &[("sorg:award", Text)]),
    group(of_type(Product, 2), 0.1, &[("sorg:award", Text)]),
    group(of_type(Product, 2), 0.1, &[("sorg:award", Text)]),
    group(of_type(Product, 3), 1.0, &[("sorg:isbn", Integer(0, 65_535, Uniform))]),
    group(of_type(Product, 3), 0.5, &[("sorg:bookEdition", Integer(1, 6, Normal))]),
    group(of_type(Product, 3), 0.25, &[("sorg:numberOfPages", Integer(1, 999, Normal))]),
    group(of_type(Product, 4), 0.8, &[("sorg:publisher", Text)]),
    group(of_type(Product, 4), 0.7, &[("sorg:datePublished", ANY_DATE)]),
    group(of_type(Product, 4), 0.2, &[("sorg:wordCount", Integer(250, 10_000, Normal))]),
    group(of_type(Product, 4), 0.2, &[("sorg:printColumn", Integer(1970, 2013, Uniform)), ("sorg:printEdition", Integer(1, 36, Uniform))]),
    group(of_type(Product, 4), 0.2, &[("sorg:printPage", Integer(1, 999, Uniform)), ("sorg:printSection", Integer(1, 9, Uniform))]),
    group(all(Retailer), 1.0, &[("gr:name", Text), ("gr:description", Text)]),
    group(all(Retailer), 0.8, &[("sorg:openingHours", Integer(6, 18, Uniform))]),
    group(all(Retailer), 0.6, &[("sorg:paymentAccepted", Text)]),
    group(all(Retailer), 0.8, &[("sorg:email", Text)]),
    group(all(Retailer), 0.7, &[("sorg:telephone", Integer(1_111_111, 9_999_999, Uniform))]),
    group(all(Retailer), 0.1, &[("sorg:faxNumber", Integer(1_111_111, 9_999_999, Uniform))]),
    group(all(Retailer), 0.4, &[("sorg:aggregateRating", Integer(1, 10, Uniform))]),
    group(all(Retailer), 0.1, &[("sorg:legalName", Text)]),
    group(all(Offer), 1.0, &[("gr:serialNumber", Integer(11_111_111, 99_999_999, Uniform))]),
    group(all(Offer), 1.0, &[("gr:price", Integer(0, 999, Uniform))]),
    group(all(Offer), 0.4, &[("gr:validFrom", Date("2013-01-01", "2013-06-21"))]),
    group(all(Offer), 0.4, &[("gr:validThrough", Date("2013-09-01", "2013-12-31"))]),
    group(all(Offer), 0.2, &[("sorg:priceValidUntil", Date("2013-06-22", "2013-08-31"))]),
    group(all(Offer), 1.0, &[("sorg:eligibleQuantity", Integer(1, 9, Uniform))]),
    group(all(Purchase), 1.0, &[("gr:price", Integer(0, 999, Uniform))]),
    group(all(Purchase), 0.3, &[("wsdbm:purchaseDate", Date("2012-01-01", "2012-12-31"))]),
    group(all(Website), 1.0, &[("sorg:url", Text), ("wsdbm:hits", Integer(0, 10_000, Uniform))]),
    group(all(Review), 1.0, &[("rev:rating", Integer(0, 10, Uniform))]),
    group(all(Review), 0.3, &[("rev:title", Text)]),
    group(all(Review), 0.7, &[("rev:text", Text)]),
    group(all(Review), 0.05, &[("rev:totalVotes", Integer(1, 999, Uniform))]),
    group(all(User), 1.0, &[("wsdbm:userId", Integer(1_000_000, 9_999_999, Uniform))]),
    group(all(User), 0.7, &[("foaf:givenName", Name), ("foaf:familyName", Name)]),
    group(all(User), 0.2, &[("sorg:birthDate", Date("1970-01-01", "1999-12-31"))]),
    group(all(User), 0.9, &[("sorg:email", Text)]),
    group(all(User), 0.05, &[("sorg:telephone", Integer(1_111_111, 9_999_999, Uniform))]),
    group(all(User), 0.05, &[("sorg:jobTitle", Text)]),
];

#[rustfmt::skip]
pub(super) const ASSOCIATIONS: &[Association] = &[
    link(all(SubGenre), "rdf:type", all(Genre), 1.0, Exactly(1), By(Uniform)),
    link(all(SubGenre), "og:tag", all(Topic), 1.0, UpTo(6, Uniform), By(Uniform)),
    link(all(Product), "rdf:type", all(ProductCategory), 1.0, Exactly(1), By(Uniform)),
    link(all(Product), "wsdbm:hasGenre", all(SubGenre), 1.0, Exactly(2), By(Normal)),
    link(all(Product), "wsdbm:hasGenre", all(SubGenre), 0.25, UpTo(3, Uniform), By(Normal)),
    link(all(Product), "og:tag", all(Topic), 0.6, UpTo(20, Normal), By(Uniform)),
    link(all(Product), "foaf:homepage", all(Website), 0.25, Exactly(1), By(Uniform)),
    link(all(City), "gn:parentCountry", all(Country), 1.0, Exactly(1), Zipf),
    link(all(Website), "sorg:language", all(Language), 1.0, Exactly(1), Zipf),
    link(all(User), "rdf:type", all(Role), 0.01, Exactly(3), Zipf),
    link(all(User), "rdf:type", all(Role), 0.1, Exactly(2), Zipf),
    link(all(User), "rdf:type", all(Role), 1.0, Exactly(1), Zipf),
    link(all(User), "wsdbm:likes", all(Product), 0.2, UpTo(5, Normal), Zipf),
    link(all(User), "wsdbm:likes", all(Product), 0.05, UpTo(25, Normal), By(Uniform)),
    link(all(User), "foaf:homepage", all(Website), 0.05, Exactly(1), Exclusive),
    link(all(User), "wsdbm:subscribes", all(Website), 0.2, UpTo(15, Normal), By(Uniform)),
    link(all(User), "wsdbm:follows", of_type(User, 2), 0.2, UpTo(5, Normal), Zipf),
    link(all(User), "wsdbm:follows", of_type(User, 1), 0.3, UpTo(15, Normal), By(Uniform)),
    link(all(User), "wsdbm:follows", of_type(User, 0), 0.6, UpTo(100, Normal), By(Uniform)),
    link(all(User), "wsdbm:friendOf", all(User), 0.4, UpTo(225, Normal), By(Uniform)),
    link(all(User), "dc:Location", all(City), 0.4, Exactly(1), Zipf),
    link(all(User), "foaf:age", all(AgeGroup), 0.5, Exactly(1), By(Normal)),
    link(all(User), "wsdbm:gender", all(Gender), 0.6, Exactly(1), By(Uniform)),
    link(all(User), "sorg:nationality", all(Country), 0.2, Exactly(1), Zipf),
    link(of_type(Product, 0), "mo:conductor", of_type(User, 2), 0.5, Exactly(1), By(Uniform)),
    link(of_type(Product, 0), "mo:performed_in", all(City), 0.5, Exactly(1), Zipf),
    link(of_type(Product, 1), "mo:artist", of_type(User, 2), 0.8, Exactly(1), Zipf),
    link(of_type(Product, 2), "sorg:actor", of_type(User, 2), 0.8, UpTo(25, Normal), By(Uniform)),
    link(of_type(Product, 2), "sorg:director", of_type(User, 2), 0.8, Exactly(1), Zipf),
    link(of_type(Product, 2), "sorg:trailer", all(Website), 0.1, UpTo(3, Uniform), By(Uniform)),
    link(of_type(Product, 2), "sorg:language", all(Language), 0.3, UpTo(4, Uniform), Zipf),
    link(of_type(Product, 3), "sorg:author", of_type(User, 2), 0.8, UpTo(4, Normal), By(Uniform)),
    link(of_type(Product, 3), "sorg:editor", of_type(User, 2), 0.4, UpTo(4, Normal), By(Uniform)),
    link(of_type(Product, 3), "sorg:language", all(Language), 0.05, UpTo(10, Uniform), Zipf),
    link(of_type(Product, 4), "sorg:author", all(User), 0.8, Exactly(1), By(Uniform)),
    link(of_type(Product, 4), "sorg:editor", all(User), 0.1, UpTo(3, Normal), By(Uniform)),
    link(all(Retailer), "gr:offers", all(Offer), 1.0, UpTo(180, Normal), Zipf),
    link(all(Retailer), "gr:offers", all(Offer), 0.5, UpTo(90, Normal), By(Normal)),
    link(all(Retailer), "gr:offers", all(Offer), 0.25, UpTo(45, Normal), By(Uniform)),
    link(all(Retailer), "sorg:contactPoint", all(User), 0.8, Exactly(1), Exclusive),
    link(all(Retailer), "sorg:employee", all(User), 0.2, UpTo(10, Uniform), Exclusive),
    link(all(Offer), "gr:includes", all(Product), 1.0, Exactly(1), By(Uniform)),
    link(all(Offer), "sorg:eligibleRegion", all(Country), 0.5, Exactly(5), Zipf),
    link(of_type(User, 0), "wsdbm:makesPurchase", all(Purchase), 0.3, UpTo(20, Normal), Exclusive),
    link(all(Purchase), "wsdbm:purchaseFor", all(Product), 1.0, Exactly(1), Zipf),
    link(all(Review), "rev:reviewer", of_type(User, 1), 1.0, Exactly(1), By(Uniform)),
    link(all(Product), "rev:hasReview", all(Review), 0.2, UpTo(60, Normal), Exclusive),
];
