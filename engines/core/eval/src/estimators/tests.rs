use optbench_algebra::{Algebra, Bgp, Pattern};
use optbench_testing::{Fixture, PROLOGUE};

use super::*;

/// Books have authors and years, and people have only names and ages.
const DATA: &str = "
    :b1 :author :ann, :bob ; :year 2001 ; :name 'one' .
    :b2 :author :ann, :cat ; :year 2001 ; :name 'two' .
    :b3 :author :ann, :dan ; :year 2002 ; :name 'three' .
    :ann :name 'Ann' ; :age 1 . :bob :name 'Bob' ; :age 2 . :cat :name 'Cat' ; :age 3 .";

fn bgp(patterns: &str) -> Bgp {
    let query = Algebra::parse(&format!("{PROLOGUE} SELECT * {{ {patterns} }}"), None).unwrap();
    let Pattern::Bgp(bgp) = query.pattern.where_clause() else { panic!("not a BGP") };
    bgp.clone()
}

#[test]
fn each_estimator_gives_what_its_assumptions_imply() {
    let store = Fixture::new(&[], DATA).store();
    let estimators = ["true", "sampling", "independence", "characteristic-sets"];
    let estimators = estimators.map(|name| open(name, None, store.clone()).unwrap());
    for (patterns, expected) in [
        ("?b :author :ann", [3.0, 3.0, 6.0 / 4.0, 3.0]),
        ("?b :author ?a ; :year ?y", [6.0, 6.0, 6.0 * 3.0 / 3.0, 6.0]),
        // Only the characteristic sets know that no subject has both predicates.
        ("?x :year ?y ; :age ?a", [0.0, 0.0, 3.0 * 3.0 / 3.0, 0.0]),
        ("?b :author ?a ; :year 2002", [2.0, 2.0, 6.0 * 1.5 / 3.0, 3.0 * 2.0 / 3.0]),
        // Between stars, the characteristic sets assume independence too.
        ("?b :author ?a . ?a :age ?n", [5.0, 5.0, 6.0 * 3.0 / 4.0, 6.0 * 3.0 / 4.0]),
        ("?b :unknown ?a ; :year ?y", [0.0; 4]),
    ] {
        let rows = estimators.each_ref().map(|estimator| estimator.rows(&bgp(patterns)).unwrap());
        assert_eq!(rows, expected, "{patterns}");
    }
}

#[test]
fn a_file_matches_patterns_in_any_order_and_under_any_names() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let read = |text: &str| {
        std::fs::write(&file, text).unwrap();
        open("file", Some(file.path()), Fixture::new(&[], "").store())
    };
    let listed =
        read("\u{feff}Rows,note,patterns\r\n7.5,,?a <e:p> ?b . ?b <e:p> ?c\r\n,,?a <e:q> ?b\r\n")
            .unwrap();
    assert_eq!(listed.rows(&bgp("?y <e:p> ?x . ?z <e:p> ?y")), Some(7.5));
    for other in ["?a <e:p> ?b . ?a <e:p> ?c", "?a <e:p> ?b . ?b <e:p> ?a", "?a <e:q> ?b"] {
        assert_eq!(listed.rows(&bgp(other)), None, "{other}");
    }
    for (text, cause) in [
        ("patterns;rows\n", "line 1: there is no column `patterns`"),
        ("patterns,rows\n?a <e:p> ?b,1\n?a <e:p> ?b,-1\n", "line 3: `-1` is no number"),
        ("patterns,rows\n?a :p ?b,1\n", "line 2"),
    ] {
        let message = read(text).err().unwrap().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
