//! Casts the roles that depend on the data's numbers, dates and strings.

use std::collections::BTreeMap;

use optbench_api::term::View;
use optbench_store::Predicate;
use oxrdf::vocab::xsd;

use super::roles::Roles;
use super::sizes::spread;

const SAMPLE: usize = 2000;

pub(super) fn cast(roles: &mut Roles) {
    let number = largest_of(roles, |view| number(view).is_some());
    let need = "predicate whose objects are all numbers";
    roles.cast(["number"], number.map(|predicate| [predicate]), need);
    let limits = number.map(|predicate| quantiles(roles, &predicate, [0.5, 0.7, 0.95]));
    roles.assign(["median", "upper", "top"], limits, need);

    let date = largest_of(roles, |view| has_type(view, &[xsd::DATE, xsd::DATE_TIME]));
    let need = "predicate whose objects are all dates";
    roles.cast(["date"], date.map(|predicate| [predicate]), need);
    // Dates of one type sort nearly as their texts do, and so as their ids.
    let period = date.map(|predicate| {
        let dates = predicate.backward.keys();
        [50, 51].map(|percent| roles.text(dates[dates.len() * percent / 100]))
    });
    roles.assign(["from", "until"], period, need);

    let text = largest_of(roles, |view| matches!(view, View::String(..)));
    let need = "predicate whose objects are all strings";
    roles.cast(["text"], text.map(|predicate| [predicate]), need);
    let fragments = text.and_then(|predicate| fragments(roles, &predicate));
    let names = ["word", "pattern", "letter", "initial", "two", "three"];
    roles.assign(names, fragments, "strings that start with three letters or digits");

    // SPARQL gives no order to strings with a language.
    let plain = largest_of(roles, |view| matches!(view, View::String(_, "")));
    roles.cast(
        ["plain"],
        plain.map(|predicate| [predicate]),
        "predicate whose objects are all plain strings",
    );

    let tagged = roles.predicates.iter().take(200).find_map(|predicate| {
        let languages = strings(roles, predicate).map(|(_, language)| language);
        let language = commonest(languages.filter(|language| !language.is_empty()))?;
        Some([roles.text(predicate.id), quoted(&language)])
    });
    roles.assign(["tagged", "language"], tagged, "strings with a language");
}

fn has_type(view: &View, types: &[oxrdf::NamedNodeRef]) -> bool {
    matches!(view, View::Typed(_, datatype) if types.iter().any(|known| known.as_str() == *datatype))
}

fn number(view: &View) -> Option<f64> {
    let types = [
        xsd::INTEGER,
        xsd::DECIMAL,
        xsd::DOUBLE,
        xsd::FLOAT,
        xsd::LONG,
        xsd::INT,
        xsd::SHORT,
        xsd::NON_NEGATIVE_INTEGER,
        xsd::POSITIVE_INTEGER,
        xsd::UNSIGNED_LONG,
        xsd::UNSIGNED_INT,
    ];
    match view {
        View::Typed(lexical, _) if has_type(view, &types) => lexical.parse().ok(),
        _ => None,
    }
}

/// The largest predicate whose objects all pass the test.
fn largest_of<'a>(roles: &Roles<'a>, test: impl Fn(&View) -> bool) -> Option<Predicate<'a>> {
    let passes = |&object| View::of(roles.text(object).as_bytes()).is_some_and(|view| test(&view));
    roles.predicates.iter().copied().find(|predicate| predicate.backward.keys().iter().all(passes))
}

/// The objects below which these shares of the predicate's triples lie.
fn quantiles(roles: &Roles, predicate: &Predicate, shares: [f64; 3]) -> [String; 3] {
    let texts = spread(predicate.forward.values(), SAMPLE).map(|object| roles.text(object));
    let value = |text: &String| View::of(text.as_bytes()).as_ref().and_then(number).unwrap_or(0.0);
    let mut sorted: Vec<(f64, String)> = texts.map(|text| (value(&text), text)).collect();
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    shares.map(|share| sorted[(share * sorted.len() as f64) as usize].1.clone())
}

/// A sample of the predicate's strings, each with its language.
fn strings(roles: &Roles, predicate: &Predicate) -> impl Iterator<Item = (String, String)> {
    spread(predicate.forward.values(), SAMPLE).filter_map(|object| {
        match View::of(roles.text(object).as_bytes())? {
            View::String(value, language) => Some((value.into_owned(), language.to_owned())),
            _ => None,
        }
    })
}

/// What the string queries search for: a common group of three letters, the same with a wildcard, its
/// first letter, and the first one, two and three letters of a common beginning.
fn fragments(roles: &Roles, predicate: &Predicate) -> Option<[String; 6]> {
    let letters = |(value, _): (String, _)| value.chars().take(40).collect::<Vec<char>>();
    let values: Vec<Vec<char>> = strings(roles, predicate).map(letters).collect();
    let is_word = |group: &&[char]| group.iter().all(|character| character.is_alphanumeric());
    let start = commonest(values.iter().filter_map(|value| value.get(..3)).filter(is_word))?;
    let word = commonest(values.iter().flat_map(|value| value.windows(3)).filter(is_word))?;
    let pattern = [word[0], '.', word[2]];
    let anchored = |length| ['^'].iter().chain(&start[..length]).collect::<String>();
    let [word, pattern, letter] = [word, &pattern, &word[..1]].map(String::from_iter);
    Some([word, pattern, letter, anchored(1), anchored(2), anchored(3)].map(|text| quoted(&text)))
}

fn commonest<T: Ord>(items: impl Iterator<Item = T>) -> Option<T> {
    let mut counts = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_insert(0) += 1);
    counts.into_iter().max_by_key(|(_, count)| *count).map(|(item, _)| item)
}

fn quoted(text: &str) -> String {
    oxrdf::LiteralRef::new_simple_literal(text).to_string()
}
