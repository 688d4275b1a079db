//! Turns what Virtuoso and Wikidata's service accept into SPARQL that needs no other server.

use optbench_algebra::tokens;

const AGGREGATES: [&str; 7] = ["COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT"];

pub(super) const LABEL_SERVICE: &str = "Wikidata's label service";

/// A form of the dialect.
pub(super) struct Translation {
    pub name: &'static str,
    /// Whether the result means the same. If not, the query keeps its shape but cannot be run.
    pub keeps_meaning: bool,
    rewrite: fn(&mut Vec<String>),
}

const fn form(name: &'static str, rewrite: fn(&mut Vec<String>)) -> Translation {
    Translation { name, keeps_meaning: true, rewrite }
}

/// The translations are applied in this order.
static TRANSLATIONS: [Translation; 12] = [
    Translation { keeps_meaning: false, ..form(LABEL_SERVICE, drop_label_service) },
    Translation { keeps_meaning: false, ..form("another SERVICE", keep_only_pattern_of_service) },
    form("a hint for Blazegraph's planner", drop_hints),
    Translation {
        keeps_meaning: false,
        ..form("a `define` that infers or chooses graphs", drop_input_pragmas)
    },
    form("another `define`", drop_pragmas),
    Translation { keeps_meaning: false, ..form("`OPTION (…)` on a pattern", drop_options) },
    Translation {
        keeps_meaning: false,
        ..form("a `bif:` or `sql:` built-in", |words| name_built_ins(words))
    },
    form("a slash in a prefixed name", |words| escape_slashes(words)),
    form("commas between the selected variables", drop_commas),
    form("a selected expression without its brackets or AS", name_expressions),
    form("aggregates without GROUP BY", group_implicitly),
    form("FILTER without brackets", bracket_filters),
];

/// The query without the dialect's forms, and those that it had.
pub(super) fn translate(text: &str) -> (String, Vec<&'static Translation>) {
    let (mut words, mut applied) = (words_of(text), Vec::new());
    for translation in &TRANSLATIONS {
        let before = words.clone();
        (translation.rewrite)(&mut words);
        applied.extend((words != before).then_some(translation));
    }
    (words.concat(), applied)
}

/// The tokens, each with the white space that follows it, so that they join into the same query.
fn words_of(text: &str) -> Vec<String> {
    let all: Vec<(usize, &str)> = tokens(text).collect();
    let word = |(index, &(offset, token)): (usize, &(usize, &str))| {
        let touches_next =
            all.get(index + 1).is_some_and(|&(next, _)| next == offset + token.len());
        if touches_next { token.to_owned() } else { format!("{token} ") }
    };
    all.iter().enumerate().map(word).collect()
}

fn is(word: &str, keyword: &str) -> bool {
    word.trim_end().eq_ignore_ascii_case(keyword)
}

fn is_at(words: &[String], index: usize, keywords: &[&str]) -> bool {
    words.get(index).is_some_and(|word| keywords.iter().any(|keyword| is(word, keyword)))
}

fn is_variable(word: &str) -> bool {
    word.starts_with(['?', '$']) && word.trim_end().len() > 1
}

/// The index after the bracket that closes the one at `open`, or after the word there if it is none.
fn after(words: &[String], open: usize) -> usize {
    let mut depth = 0;
    for index in open..words.len() {
        depth += i32::from(is_at(words, index, &["(", "{"]))
            - i32::from(is_at(words, index, &[")", "}"]));
        if depth <= 0 {
            return index + 1;
        }
    }
    words.len()
}

/// The indexes from `start` on, with each bracketed part as one.
fn outer(words: &[String], start: usize) -> impl Iterator<Item = usize> {
    let indexes = std::iter::successors(Some(start), |&index| Some(after(words, index)));
    indexes.take_while(|&index| index < words.len())
}

/// Finds the keyword's places from the last to the first, so that an edit moves none that is still
/// to come.
fn places_of(words: &[String], keyword: &str) -> Vec<usize> {
    (0..words.len()).rev().filter(|&index| is(&words[index], keyword)).collect()
}

/// Finds the words from each SERVICE to the group that it sends, the last first.
fn services(words: &[String]) -> Vec<std::ops::Range<usize>> {
    let head =
        |service: usize| service..service + 2 + usize::from(is_at(words, service + 1, &["silent"]));
    places_of(words, "service")
        .into_iter()
        .map(head)
        .filter(|head| is_at(words, head.end, &["{"]))
        .collect()
}

fn drop_label_service(words: &mut Vec<String>) {
    for head in services(words) {
        if is_at(words, head.end - 1, &["wikibase:label", "<http://wikiba.se/ontology#label>"]) {
            let end = after(words, head.end);
            // An empty group keeps the triples around it apart.
            words.splice(head.start..end, words_of("{ } "));
        }
    }
}

fn keep_only_pattern_of_service(words: &mut Vec<String>) {
    for head in services(words) {
        words.drain(head);
    }
}

/// Removes triples such as `hint:Query hint:optimizer "None" .`
fn drop_hints(words: &mut Vec<String>) {
    for index in (0..words.len().saturating_sub(2)).rev() {
        if words
            .get(index..index + 3)
            .is_some_and(|triple| triple[..2].iter().all(|word| word.starts_with("hint:")))
        {
            words.drain(index..index + 3 + usize::from(is_at(words, index + 3, &["."])));
        }
    }
}

fn drop_input_pragmas(words: &mut Vec<String>) {
    drop_pragmas_of(words, "input:");
}

fn drop_pragmas(words: &mut Vec<String>) {
    drop_pragmas_of(words, "");
}

/// Removes pragmas of the form `define NAME VALUE`.
fn drop_pragmas_of(words: &mut Vec<String>, prefix: &str) {
    for index in places_of(words, "define") {
        if index + 3 <= words.len() && words[index + 1].starts_with(prefix) {
            words.drain(index..index + 3);
        }
    }
}

fn drop_options(words: &mut Vec<String>) {
    for index in places_of(words, "option") {
        if is_at(words, index + 1, &["("]) {
            words.drain(index..after(words, index + 1));
        }
    }
}

fn name_built_ins(words: &mut [String]) {
    let is_declared =
        |prefix: &str| words.windows(2).any(|pair| is(&pair[0], "prefix") && is(&pair[1], prefix));
    let prefixes: Vec<&str> =
        ["bif:", "sql:"].into_iter().filter(|prefix| !is_declared(prefix)).collect();
    for word in
        words.iter_mut().filter(|word| prefixes.iter().any(|prefix| word.starts_with(prefix)))
    {
        *word = format!("<{}> ", word.trim_end());
    }
}

/// `dbpedia:class/yago/City` is one name, since a step of a path would have a colon.
fn escape_slashes(words: &mut [String]) {
    let mut is_in_name = false;
    for index in 0..words.len() {
        let is_step = words.get(index + 1).is_some_and(|next| {
            next.starts_with(char::is_alphanumeric) && !next.contains(':') && !is(next, "a")
        });
        if is_in_name && is_step && words[index] == "/" {
            words[index].insert(0, '\\');
        } else {
            let word = &words[index];
            let is_name =
                word.starts_with(char::is_alphanumeric) && (is_in_name || word.contains(':'));
            is_in_name = is_name && !word.ends_with(' ');
        }
    }
}

/// The words between the SELECT at `select` and what it selects from.
fn selection(words: &[String], select: usize) -> std::ops::Range<usize> {
    let start = select + 1 + usize::from(is_at(words, select + 1, &["distinct", "reduced"]));
    let end = outer(words, start).find(|&index| is_at(words, index, &["where", "from", "{"]));
    start..end.unwrap_or(start)
}

fn drop_commas(words: &mut Vec<String>) {
    for select in places_of(words, "select") {
        let range = selection(words, select);
        let outer: Vec<usize> =
            outer(words, range.start).take_while(|index| *index < range.end).collect();
        for index in outer.into_iter().rev() {
            if is(&words[index], ",") {
                words.remove(index);
                words[index - 1].push(' ');
            }
        }
    }
}

/// The selected items: each a variable, a bracketed part or a call, with any `AS ?name` after it.
fn items(words: &[String], select: usize) -> Vec<std::ops::Range<usize>> {
    let (range, mut items) = (selection(words, select), Vec::new());
    let mut start = range.start;
    while start < range.end {
        let is_call = !is_variable(&words[start])
            && !is(&words[start], "(")
            && is_at(words, start + 1, &["("]);
        let mut end = after(words, start + usize::from(is_call));
        if is_at(words, end, &["as"]) {
            end += 2;
        }
        items.push(start..end.min(range.end));
        start = end;
    }
    items
}

/// `COUNT(?x)`, `COUNT(?x) AS ?n`, `(COUNT(?x))` and `(?x)`.
fn name_expressions(words: &mut Vec<String>) {
    for select in places_of(words, "select") {
        for (number, range) in items(words, select).into_iter().enumerate().rev() {
            let item = &words[range.clone()];
            let is_named =
                |from_end: usize| item.len() > from_end && is(&item[item.len() - from_end], "as");
            let text = match item {
                [_] => continue,
                [open, ..] if is(open, "(") && is_named(3) && after(item, 0) == item.len() => {
                    continue;
                }
                [open, only, _] if is(open, "(") && is_variable(only) => format!("{only} "),
                _ if is_named(2) => format!("({}) ", item.concat()),
                _ => format!("({} AS ?callret_{number}) ", item.concat()),
            };
            words[range.start - 1].push(' ');
            words.splice(range, words_of(&text));
        }
    }
}

/// Virtuoso groups by the selected variables that are in no aggregate.
fn group_implicitly(words: &mut Vec<String>) {
    for select in places_of(words, "select") {
        let mut selected = selection(words, select);
        let Some(open) = outer(words, selected.end).find(|&index| is(&words[index], "{")) else {
            continue;
        };
        let end = after(words, open);
        let plain = items(words, select).into_iter().filter(|item| item.len() == 1);
        let keys: String = plain.map(|item| words[item.start].clone() + " ").collect();
        let has_aggregate = selected.any(|index| is_at(words, index, &AGGREGATES));
        if has_aggregate && !keys.is_empty() && !is_at(words, end, &["group"]) {
            words.splice(end..end, words_of(&format!("GROUP BY {keys}")));
        }
    }
}

/// `FILTER ?price < 30` reaches to the end of its statement.
fn bracket_filters(words: &mut Vec<String>) {
    for filter in places_of(words, "filter") {
        if words.get(filter + 1).is_some_and(|next| is_variable(next) || is(next, "!")) {
            let ends = |&index: &usize| {
                words[index] == ". " || is_at(words, index, &["}", "{", "filter", "optional"])
            };
            let end = outer(words, filter + 1).find(ends).unwrap_or(words.len());
            words.insert(end, ") ".to_owned());
            words.insert(filter + 1, "(".to_owned());
        }
    }
}

#[cfg(test)]
mod tests {
    use optbench_algebra::Algebra;

    use super::*;

    #[test]
    fn each_form_becomes_the_query_that_it_means() {
        let algebra = |text: &str| {
            let parsed = Algebra::parse(&format!("PREFIX d: <e:> {text}"), None);
            parsed.unwrap_or_else(|error| panic!("{text}: {error}")).to_string()
        };
        for (written, meant, forms) in [
            ("SELECT ?a,?b , ?c { ?a ?b ?c, 1.5 }", "SELECT ?a ?b ?c { ?a ?b ?c, 1.5 }", 1),
            ("define sql:describe-mode 'CBD' DESCRIBE d:a", "DESCRIBE d:a", 1),
            ("DEFINE input:inference 'x' ASK {}", "ASK {}", 1),
            ("ASK { ?a ?b ?c SERVICE wikibase:label { d:a d:b 'en' } . }", "ASK { ?a ?b ?c }", 1),
            ("ASK { SERVICE SILENT d:far { ?a ?b ?c } }", "ASK { ?a ?b ?c }", 1),
            ("ASK { hint:Query hint:optimizer 'None' . ?a ?b ?c }", "ASK { ?a ?b ?c }", 1),
            ("SELECT COUNT(*) { ?a ?b ?c }", "SELECT (COUNT(*) AS ?callret_0) { ?a ?b ?c }", 1),
            ("SELECT DISTINCT(?a) { ?a ?b ?c }", "SELECT DISTINCT ?a { ?a ?b ?c }", 1),
            (
                "SELECT ?a, count(?c) as ?n, (MAX(?c)) WHERE { ?a ?b ?c } ORDER BY ?n",
                "SELECT ?a (COUNT(?c) AS ?n) (MAX(?c) AS ?callret_2) { ?a ?b ?c } GROUP BY ?a ORDER BY ?n",
                3,
            ),
            (
                "ASK { ?a d:p ?t . ?t bif:contains 'x' OPTION (score ?s) }",
                "ASK { ?a d:p ?t . ?t <bif:contains> 'x' }",
                2,
            ),
            ("ASK { ?a d:p/d:q d:class/yago/City }", "ASK { ?a d:p/d:q <e:class/yago/City> }", 1),
            (
                "ASK { ?a ?b ?c FILTER ?c < 2.5 . ?c ?d ?e }",
                "ASK { ?a ?b ?c FILTER(?c < 2.5) ?c ?d ?e }",
                1,
            ),
            (
                "SELECT (STR(?a) AS ?t) { ?a ?b 'SELECT ?a, ?b' }",
                "SELECT (STR(?a) AS ?t) { ?a ?b 'SELECT ?a, ?b' }",
                0,
            ),
        ] {
            let (translated, applied) = translate(written);
            assert_eq!((algebra(&translated), applied.len()), (algebra(meant), forms), "{written}");
        }
    }

    #[test]
    fn no_order_of_words_makes_it_panic() {
        let words = "select ( ) { } , as ?a count define option filter . d:a / where distinct group service wikibase:label hint:a";
        let (words, mut random) =
            (words.split(' ').collect::<Vec<_>>(), fastrand::Rng::with_seed(0));
        for _ in 0..20_000 {
            let text: Vec<&str> =
                (0..random.usize(..12)).filter_map(|_| random.choice(&words).copied()).collect();
            assert!(translate(&text.join(" ")).1.len() <= TRANSLATIONS.len());
        }
    }
}
