use optbench_testing::Fixture;

use super::*;

const VALUES: &str = r#":s :p 1, 01, 1.0, 1e0, "0.1"^^xsd:float, 0.1, 0.1e0, -3, 99999999999999999999999, "NaN"^^xsd:double,
  "a", "a b", "a!", "a"@en, "ab", "A\n", "A", "AB", "\"", "", "é", true, "0"^^xsd:boolean, "x"^^:unknown, "x"^^xsd:integer,
  "2020-01-02"^^xsd:date, "-0044-03-15"^^xsd:date, "2020-01-02+05:00"^^xsd:date, "2020-01-02T00:00:00"^^xsd:dateTime,
  "2020-01-02T00:00:00.5"^^xsd:dateTime, "2020-01-02T00:00:00.0000001"^^xsd:dateTime, "2020-01-01T23:00:00Z"^^xsd:dateTime,
  "2020-01-02T01:00:00+02:00"^^xsd:dateTime, "P1D"^^xsd:duration, :n1, :n10, :n2, :n, <http://example.org/n/>, [], [] ."#;

fn with_index(test: impl Fn(ValueIndex, Dictionary, &[Datum])) {
    let store = Fixture::new(&[], VALUES).store();
    let dictionary = store.dictionary();
    let text = |id| {
        let mut text = Vec::new();
        dictionary.write(id, &mut text);
        text
    };
    let texts: Vec<Vec<u8>> = (0..dictionary.terms()).map(text).collect();
    let data: Vec<Datum> = texts.iter().map(|text| Datum::of(text)).collect();
    test(ValueFile::open(&store).unwrap().index(), dictionary, &data);
}

#[test]
fn ranks_have_the_order_of_the_values() {
    with_index(|index, _, data| {
        for (a, one) in (0..).zip(data) {
            for (b, other) in (0..).zip(data) {
                let expected = total_order(one.clone(), other.clone());
                assert_eq!(index.rank(a).cmp(&index.rank(b)), expected, "{one:?} {other:?}");
            }
        }
    });
}

#[test]
fn a_span_holds_all_that_pass_and_equal_values_hash_alike() {
    with_index(|index, dictionary, data| {
        for constant in data {
            for (id, value) in (0..).zip(data) {
                let is_equal = value.equals(constant) == Ok(true);
                assert!(!is_equal || value.equality_hash() == constant.equality_hash());
                let precise = value.precise_equality_hash().zip(constant.precise_equality_hash());
                assert!(!is_equal || precise.is_none_or(|(a, b)| a == b));
                for (test, passes) in [
                    (Test::AtLeast, value.is_ordered(constant, Ordering::is_ge) == Ok(true)),
                    (Test::AtMost, value.is_ordered(constant, Ordering::is_le) == Ok(true)),
                    (Test::Equal, is_equal),
                ] {
                    let span = index.span(dictionary, test, constant).filter(|_| passes);
                    assert!(
                        span.is_none_or(|span| index.sorted()[span].contains(&id)),
                        "{value:?} {constant:?}"
                    );
                }
            }
        }
        let one = Datum::Number(Number::Integer(1));
        assert_eq!(index.span(dictionary, Test::Equal, &one).unwrap().len(), 4);
        assert_eq!(dictionary.starting_with(b"\"a").len(), 5);
    });
}
