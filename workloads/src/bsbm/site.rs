//! The price-comparison site. Each product type, producer, vendor and rating site is a part.

use std::ops::Range;

use super::draws::{Runs, Stream, bell, country, size};
use super::hierarchy::Hierarchy;
use super::vocabulary::Writer;
use crate::generation::Piece::{Number, Text, Within};
use crate::generation::{Calendar, Part, Plan, Random, Strata, Term, Words};

const TODAY: &str = "2008-06-20";

pub(super) struct Site {
    seed: u64,
    product_count: u32,
    has_only_leaf_types: bool,
    hierarchy: Hierarchy,
    /// The products of each producer.
    products: Runs,
    /// The offers of each vendor.
    offers: Runs,
    /// The reviews and the reviewers of each rating site.
    reviews: Runs,
    reviewers: Runs,
    words: Words,
    names: Words,
    calendar: Calendar,
}

impl Plan for Site {
    fn parts(&self) -> u64 {
        self.owners().iter().map(|(count, _)| u64::from(*count)).sum()
    }

    fn make(&self, number: u64, part: &mut Part) {
        let mut index = number as u32;
        for (count, make) in self.owners() {
            match index.checked_sub(count) {
                Some(later) => index = later,
                None => return make(self, index + 1, &mut Writer::new(part)),
            }
        }
    }
}

type MakeOwner = fn(&Site, u32, &mut Writer);

impl Site {
    pub fn new(seed: u64, product_count: u32, has_only_leaf_types: bool) -> Self {
        let runs = |stream: Stream, total, mean| {
            let mut random = stream.at(seed, 0);
            Runs::until(total, || size(&mut random, mean))
        };
        let reviews = runs(Stream::Sites, 10 * product_count, 10_000);
        let sites = 1..=reviews.owners();
        let reviewers = sites.map(|site| reviews_by_reviewer(seed, site, &reviews).owners());
        Self {
            seed,
            product_count,
            has_only_leaf_types,
            hierarchy: Hierarchy::new(seed, product_count),
            products: runs(Stream::Producers, product_count, 50),
            offers: runs(Stream::Vendors, 20 * product_count, 2000),
            reviewers: Runs::of_lengths(reviewers),
            reviews,
            words: Words::new(89_523, 8.8),
            names: Words::new(88_799, 6.8),
            calendar: Calendar::new(),
        }
    }

    /// How many there are of each kind of owner, and what makes one with all that it owns.
    fn owners(&self) -> [(u32, MakeOwner); 4] {
        [
            (self.hierarchy.types(), Self::product_type),
            (self.products.owners(), Self::producer),
            (self.offers.owners(), Self::vendor),
            (self.reviews.owners(), Self::rating_site),
        ]
    }

    fn product_type(&self, number: u32, out: &mut Writer) {
        let institution = out.instance("StandardizationInstitution", 1);
        let days = self.days("2000-06-20", "2000-07-23");
        let (subject, random) =
            (out.instance("ProductType", number), &mut Stream::Type.at(self.seed, number));
        self.publish(subject, "bsbm:ProductType", institution, pick(random, &days), out);
        if let Some(parent) = self.hierarchy.parent(number) {
            self.describe(subject, random, out);
            let parent = out.instance("ProductType", parent);
            out.add(subject, "rdfs:subClassOf", parent);
        } else {
            out.add_string(subject, "rdfs:label", "Thing");
            out.add_string(subject, "rdfs:comment", "The type of every product");
        }
        for feature in self.hierarchy.features.of(number) {
            let random = &mut Stream::Feature.at(self.seed, feature);
            let subject = out.instance("ProductFeature", feature);
            self.publish(subject, "bsbm:ProductFeature", institution, pick(random, &days), out);
            self.describe(subject, random, out);
        }
    }

    fn producer(&self, number: u32, out: &mut Writer) {
        let random = &mut Stream::Producer.at(self.seed, number);
        let producer = out.owned(("Producer", number), "Producer", number);
        let day = pick(random, &self.days("2000-08-20", "2005-07-23"));
        self.publish(producer, "bsbm:Producer", producer, day, out);
        self.describe_company(producer, ("Producer", number), random, out);
        let days = self.days("2000-10-20", "2007-01-23");
        let profiles = Strata::new(self.product_count, &mut Stream::Profiles.at(self.seed, 0));
        for product in self.products.of(number) {
            let profile = profiles.unit(product - 1, random);
            let product = out.owned(("Producer", number), "Product", product);
            self.publish(product, "bsbm:Product", producer, pick(random, &days), out);
            out.add(product, "bsbm:producer", producer);
            out.add_string(product, "rdfs:label", &self.words.text(1..=3, random));
            out.add_string(product, "rdfs:comment", &self.words.text(50..=150, random));
            self.classify(product, random, out);
            self.add_properties(product, profile, random, out);
        }
    }

    fn classify(&self, product: Term, random: &mut Random, out: &mut Writer) {
        let leaves = &self.hierarchy.leaves;
        let leaf = leaves.start + bell(random, 0.0, 2.0, leaves.len() as u32) - 1;
        for number in self.hierarchy.lineage(leaf) {
            if number == leaf || !self.has_only_leaf_types {
                let class = out.instance("ProductType", number);
                out.add(product, "rdf:type", class);
            }
            for feature in self.hierarchy.features.of(number).filter(|_| random.coin(0.25)) {
                let feature = out.instance("ProductFeature", feature);
                out.add(product, "bsbm:productFeature", feature);
            }
        }
    }

    /// `profile` is a uniform draw, which decides how likely the last three properties are.
    fn add_properties(&self, product: Term, profile: f64, random: &mut Random, out: &mut Writer) {
        let probabilities = match profile {
            ..0.4 => [1.0, 1.0, 1.0, 1.0, 1.0, 0.0],
            ..0.6 => [1.0, 1.0, 1.0, 0.5, 0.25, 0.0],
            _ => [1.0, 1.0, 1.0, 0.0, 0.25, 0.5],
        };
        for (number, probability) in (1..).zip(probabilities) {
            if random.coin(probability) {
                let property = format!("bsbm:productPropertyNumeric{number}");
                out.add_integer(product, &property, bell(random, 0.0, 2.0, 2000));
            }
            if random.coin(probability) {
                let property = format!("bsbm:productPropertyTextual{number}");
                out.add_string(product, &property, &self.words.text(3..=15, random));
            }
        }
    }

    fn vendor(&self, number: u32, out: &mut Writer) {
        let random = &mut Stream::Vendor.at(self.seed, number);
        let vendor = out.owned(("Vendor", number), "Vendor", number);
        let today = self.calendar.day(TODAY);
        let days = today - 97..today;
        self.publish(vendor, "bsbm:Vendor", vendor, pick(random, &days), out);
        self.describe_company(vendor, ("vendor", number), random, out);
        for offer in self.offers.of(number) {
            let (offer, day) = (out.owned(("Vendor", number), "Offer", offer), pick(random, &days));
            self.publish(offer, "bsbm:Offer", vendor, day, out);
            self.add_some_product(offer, "bsbm:product", random, out);
            out.add(offer, "bsbm:vendor", vendor);
            let cents = random.within(500..=1_000_000);
            let price = format!("{}.{:02}", cents / 100, cents % 100);
            out.add_typed(offer, "bsbm:price", Text(&price), "bsbm:USD");
            self.add_midnight(offer, "bsbm:validFrom", day - random.within(0..=90), out);
            self.add_midnight(offer, "bsbm:validTo", day + random.within(7..=90), out);
            out.add_integer(offer, "bsbm:deliveryDays", bell(random, 2.0, 14.2, 21));
            let page = out.part.term(&[Within(offer), Text("/>")]);
            out.add(offer, "bsbm:offerWebpage", page);
        }
    }

    fn rating_site(&self, number: u32, out: &mut Writer) {
        let (random, owner) = (&mut Stream::Site.at(self.seed, number), ("RatingSite", number));
        let site = out.owned(owner, "RatingSite", number);
        let days = self.days(TODAY, "2008-09-23");
        let written = reviews_by_reviewer(self.seed, number, &self.reviews);
        let before = self.reviews.of(number).start - 1;
        for (in_site, reviewer) in (1..).zip(self.reviewers.of(number)) {
            let reviewer = out.owned(owner, "Reviewer", reviewer);
            self.publish(reviewer, "foaf:Person", site, pick(random, &days), out);
            let language = self.describe_reviewer(reviewer, random, out);
            for review in written.of(in_site) {
                let review = out.owned(owner, "Review", before + review);
                out.add(review, "rev:reviewer", reviewer);
                self.review(review, site, language, random, out);
            }
        }
    }

    /// Returns the reviewer's language.
    fn describe_reviewer(&self, reviewer: Term, random: &mut Random, out: &mut Writer) -> &str {
        let (initial, rest) = self.names.one(random).split_at(1);
        out.add_string(reviewer, "foaf:name", &(initial.to_uppercase() + rest));
        let digest: String = (0..20).map(|_| format!("{:x}", random.below(256))).collect();
        out.add_string(reviewer, "foaf:mbox_sha1sum", &digest);
        let (code, language) = country(random);
        out.add_name(reviewer, "bsbm:country", &format!("country:{code}"));
        language
    }

    fn review(
        &self,
        review: Term,
        site: Term,
        language: &str,
        random: &mut Random,
        out: &mut Writer,
    ) {
        let today = self.calendar.day(TODAY);
        let day = pick(random, &(today - 365..today));
        self.publish(review, "rev:Review", site, pick(random, &(day..today)), out);
        self.add_midnight(review, "bsbm:reviewDate", day, out);
        self.add_some_product(review, "bsbm:reviewFor", random, out);
        out.add_string(review, "dc:title", &self.words.text(4..=15, random));
        let text = self.words.text(50..=200, random);
        let text = out.part.term(&["\"", &text, "\"@", language].map(Text));
        out.add(review, "rev:text", text);
        for property in ["bsbm:rating1", "bsbm:rating2", "bsbm:rating3", "bsbm:rating4"] {
            if random.coin(0.7) {
                out.add_integer(review, property, random.within(1..=10));
            }
        }
    }

    /// Writes the triples that every entity has.
    fn publish(&self, subject: Term, class: &str, publisher: Term, day: u32, out: &mut Writer) {
        out.add_name(subject, "rdf:type", class);
        out.add(subject, "dc:publisher", publisher);
        out.add_typed(subject, "dc:date", Text(self.calendar.date(day)), "xsd:date");
    }

    fn describe(&self, subject: Term, random: &mut Random, out: &mut Writer) {
        out.add_string(subject, "rdfs:label", &self.words.text(1..=3, random));
        out.add_string(subject, "rdfs:comment", &self.words.text(20..=50, random));
    }

    fn describe_company(
        &self,
        company: Term,
        (host, number): (&str, u32),
        random: &mut Random,
        out: &mut Writer,
    ) {
        self.describe(company, random, out);
        out.add_name(company, "bsbm:country", &format!("country:{}", country(random).0));
        let page =
            out.part.term(&[Text("<http://www."), Text(host), Number(number), Text(".com/>")]);
        out.add(company, "foaf:homepage", page);
    }

    fn add_some_product(
        &self,
        subject: Term,
        property: &str,
        random: &mut Random,
        out: &mut Writer,
    ) {
        let number = bell(random, 2.0, 4.0, self.product_count);
        let product = out.owned(("Producer", self.products.owner(number)), "Product", number);
        out.add(subject, property, product);
    }

    fn add_midnight(&self, subject: Term, property: &str, day: u32, out: &mut Writer) {
        let moment = [self.calendar.date(day), "T00:00:00"].concat();
        out.add_typed(subject, property, Text(&moment), "xsd:dateTime");
    }

    fn days(&self, first: &str, end: &str) -> Range<u32> {
        self.calendar.day(first)..self.calendar.day(end)
    }
}

fn pick(random: &mut Random, days: &Range<u32>) -> u32 {
    random.within(days.start..=days.end - 1)
}

/// A site's reviews by their reviewers, both numbered within the site.
fn reviews_by_reviewer(seed: u64, site: u32, reviews: &Runs) -> Runs {
    let mut random = Stream::Reviewers.at(seed, site);
    Runs::until(reviews.of(site).len() as u32, || size(&mut random, 20) - 1)
}
