//! Expressions with the values that SPARQL 1.1 and XPath Functions give them.

use crate::test_support::{failure, fixture, rows};

/// Each line is `expression => term`, with `error` for a type error. The term is written as in
/// Turtle, or as `type lexical-form` for an XSD type.
#[track_caller]
fn assert_values(table: &str) {
    let fixture = fixture("");
    let mut faults = String::new();
    for line in table.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (expression, written) = line.split_once(" => ").unwrap();
        let term = match written.split_once(' ') {
            Some((name, lexical)) if name.chars().all(char::is_alphabetic) => {
                format!("'{lexical}'^^xsd:{name}")
            }
            _ => written.replace("error", "UNDEF"),
        };
        let run = |pattern| fixture.run("plain", &format!("SELECT ?v {{ {pattern} }}")).lines();
        let actual = run(format!("BIND({expression} AS ?v)"));
        if actual != run(format!("VALUES ?v {{ {term} }}")) {
            faults += &format!("\n{line}, but got {}", actual[0]);
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

#[test]
fn integers_and_decimals_are_exact_at_any_length() {
    assert_values(
        "9223372036854775807 + 1 => 9223372036854775808
        9223372036854775808 - 1 => 9223372036854775807
        -('-9223372036854775808'^^xsd:long) => 9223372036854775808
        100000000000000000000 * 100000000000000000000 => 10000000000000000000000000000000000000000
        0.3937007874 * 1.0936132983 => 0.43055641665182108142
        0 * 2.5 => decimal 0
        1.50 + 1.50 => decimal 3
        0.1 + 0.2 = 0.3 => true
        1 + 0.0000000000000000000000000000000000000000001 => 1.0000000000000000000000000000000000000000001
        0.00000000000000000000000000166053906660 > 0 => true
        100000000000000000001 > 100000000000000000000.5 => true
        '7'^^xsd:byte + '1'^^xsd:unsignedLong => 8
        +('07'^^xsd:short) => 7
        isNumeric(123456789012345678901234567890123456789012345) => true
        isNumeric('18446744073709551615'^^xsd:unsignedLong) => true
        isNumeric('18446744073709551616'^^xsd:unsignedLong) => false
        isNumeric('-123456789012345678901234567890123456789012345'^^xsd:positiveInteger) => false
        isNumeric('128'^^xsd:byte) => false
        isNumeric(' 1'^^xsd:integer) => false
        isNumeric('1.0'^^xsd:integer) => false
        isNumeric('1e3'^^xsd:decimal) => false
        isNumeric('.'^^xsd:decimal) => false
        isNumeric('inf'^^xsd:double) => false
        isNumeric(?unbound) => error",
    );
}

#[test]
fn a_quotient_is_exact_or_keeps_eighteen_digits() {
    assert_values(
        "1 / 3 => 0.333333333333333333
        1 / 30 => 0.0333333333333333333
        10 / 3 => 3.333333333333333333
        -2 / 3 => -0.666666666666666666
        6 / 3 => decimal 2
        0 / 2.5 => decimal 0
        1 / 1073741824 => 0.000000000931322574615478515625
        0.333333333333333333 / 0.5 => 0.666666666666666666
        1 / 300000000000000000000000000000000000000000 => 0.00000000000000000000000000000000000000000333333333333333333
        1000000000000000000000000 / 7 => 142857142857142857142857.142857142857142857
        1 / 0 => error
        1.5 / 0.0 => error
        1 / 0e0 => double INF
        0e0 / 0 => double NaN",
    );
}

#[test]
fn floats_and_doubles_are_promoted_and_spelt_as_xpath_says() {
    assert_values(
        "1e0 + 2 => double 3
        999999e0 + 0.5 => double 999999.5
        999999e0 + 1 => double 1.0E6
        1e-6 * 1 => double 0.000001
        1.5e-7 * 1 => double 1.5E-7
        -(0e0) => double -0
        '0.1'^^xsd:float + 0.2 => float 0.3
        '0.1'^^xsd:float + 0e0 => double 0.10000000149011612
        '0.1'^^xsd:float = 0.1 => true
        '0.1'^^xsd:float = 0.1e0 => false
        xsd:float(1.00000005960464477539062500000000001) => float 1.0000001
        xsd:float(9007199791611905) => float 9.0072E15
        9007199254740993 = 9007199254740992e0 => true
        'NaN'^^xsd:double = 'NaN'^^xsd:double => false
        'NaN'^^xsd:double <= 1 => false",
    );
}

#[test]
fn rounding_keeps_the_type_and_takes_halves_upwards() {
    assert_values(
        "ROUND(2.5) => decimal 3
        ROUND(-2.5) => decimal -2
        ROUND(-2.5e0) => double -2
        ROUND(-0.3e0) => double -0
        ROUND(0.49999999999999994e0) => double 0
        ROUND(-1234567890123456789012345678901234567890.5) => decimal -1234567890123456789012345678901234567890
        CEIL(0.0000000000000000000000000000000000000000001) => decimal 1
        CEIL(-0.5) => decimal 0
        FLOOR(-0.0000000000000000000000000000000000000000001) => decimal -1
        FLOOR('1.5'^^xsd:float) => float 1
        ABS('-9223372036854775808'^^xsd:long) => 9223372036854775808
        ABS(-1.50) => 1.5
        ABS('1') => error",
    );
}

#[test]
fn casts_follow_the_table() {
    assert_values(
        r"xsd:string(01.50) => '1.5'
        STR(01.50) => '01.50'
        DATATYPE('1'^^xsd:byte) => xsd:byte
        xsd:string('1'^^xsd:boolean) => 'true'
        xsd:string(1e6) => '1.0E6'
        xsd:string(:a) => 'http://example.org/a'
        xsd:string('9.90'^^:dollars) => '9.90'
        xsd:string('2020-12-31T24:00:00.0+00:00'^^xsd:dateTime) => '2021-01-01T00:00:00Z'
        xsd:string(BNODE()) => error
        xsd:integer(' +0012345678901234567890123\n') => 12345678901234567890123
        xsd:integer('1.0') => error
        xsd:integer('1'@en) => error
        xsd:integer(-1.9) => -1
        xsd:integer(1e21) => 1000000000000000000000
        xsd:integer('INF'^^xsd:double) => error
        xsd:integer(true) => 1
        xsd:integer(1, 2) => error
        xsd:decimal(0.1e0) => 0.1
        xsd:decimal('0.1'^^xsd:float) => 0.1
        xsd:decimal(-0e0) => decimal 0
        xsd:decimal('1e3') => error
        xsd:double(' -INF ') => double -INF
        xsd:double(false) => double 0
        xsd:float(1e300) => float INF
        xsd:boolean('NaN'^^xsd:double) => false
        xsd:boolean(0.00000000000000000000001) => true
        xsd:boolean(' 1 ') => true
        xsd:boolean('yes') => error
        xsd:byte('07') => byte 7
        xsd:byte(128) => error
        xsd:dateTime(' 2020-02-29T01:02:03.40 ') => dateTime 2020-02-29T01:02:03.4
        xsd:dateTime('2021-02-29T00:00:00') => error
        xsd:dateTime(1) => error
        xsd:dateTime('2020-02-29Z'^^xsd:date) => dateTime 2020-02-29T00:00:00Z
        xsd:date('2020-02-29T23:00:00-05:00'^^xsd:dateTime) => date 2020-02-29-05:00
        xsd:time('2020-02-29T23:00:00.5'^^xsd:dateTime) => time 23:00:00.5
        xsd:gMonthDay('2020-02-29'^^xsd:date) => gMonthDay --02-29
        xsd:gDay('---31Z') => gDay ---31Z
        xsd:gYear('-0044-03'^^xsd:gYearMonth) => gYear -0044
        xsd:date('2020'^^xsd:gYear) => error
        xsd:dayTimeDuration('P1Y2DT3H'^^xsd:duration) => dayTimeDuration P2DT3H",
    );
}

#[test]
fn comparisons_and_logic_follow_the_operator_table() {
    assert_values(
        ":a <= :a => error
        'x'^^:unknown >= 'x'^^:unknown => error
        'x'^^:unknown = 'x'^^:unknown => true
        'x'^^:unknown = 'y'^^:unknown => error
        'a'@en < 'b'@en => true
        'a'@en < 'b' => error
        1 < '2' => error
        1 = '1' => false
        false < true => true
        01 = 1.0 => true
        sameTerm(01, 1) => false
        sameTerm(0 + 1, 1) => true
        1 IN (1/0, 1.0) => true
        1 IN (1/0, 2) => error
        1/0 IN () => false
        1/0 || true => true
        1/0 && true => error
        !'x'^^xsd:integer => true
        !0.00000000000000000000001 => false
        !:a => error
        IF(1/0, 1, 2) => error
        COALESCE(1/0, ?unbound, 02) => 02",
    );
}

#[test]
fn dates_times_and_durations() {
    assert_values(
        "xsd:dateTime('2020-01-01T01:00:00+01:00') = xsd:dateTime('2020-01-01T00:00:00Z') => true
        xsd:dateTime('2020-01-01T00:00:00') < xsd:dateTime('2020-01-01T14:00:00Z') => error
        xsd:dateTime('2020-01-01T00:00:00') < xsd:dateTime('2020-01-01T14:00:00.1Z') => true
        xsd:dateTime('2020-01-01T00:00:00') = xsd:dateTime('2020-01-01T00:00:00Z') => error
        xsd:dateTime('2020-01-01T00:00:00.0000000000000000000001') > xsd:dateTime('2020-01-01T00:00:00') => true
        xsd:date('2020-01-01') < xsd:date('2020-01-02') => true
        xsd:date('2020-01-01') < xsd:dateTime('2021-01-01T00:00:00') => error
        xsd:time('24:00:00') = xsd:time('00:00:00') => true
        xsd:gYear('1999') < xsd:gYear('2000') => true
        xsd:duration('P1Y') = xsd:yearMonthDuration('P12M') => true
        xsd:duration('P1M') < xsd:duration('P30D') => error
        YEAR('2020-01-01T00:00:00'^^xsd:dateTimeStamp) => error
        YEAR(xsd:dateTime('2020-12-31T24:00:00')) => 2021
        YEAR('1999'^^xsd:gYear) => 1999
        MONTH('1999'^^xsd:gYear) => error
        MONTH(xsd:date('2020-02-29')) => 2
        DAY(xsd:dateTime('-0001-12-31T23:59:59.5')) => 31
        HOURS(xsd:dateTime('2020-01-01T23:04:00-08:00')) => 23
        MINUTES(xsd:time('23:04:00')) => 4
        SECONDS(xsd:dateTime('2020-01-01T00:00:01.1234567890123456789012')) => 1.1234567890123456789012
        SECONDS(xsd:dateTime('2020-01-01T00:00:00')) => decimal 0
        TIMEZONE(xsd:dateTime('2020-01-01T00:00:00-05:30')) => dayTimeDuration -PT5H30M
        TIMEZONE(xsd:dateTime('2020-01-01T00:00:00')) => error
        TZ(xsd:dateTime('2020-01-01T00:00:00Z')) => 'Z'
        TZ(xsd:dateTime('2020-01-01T00:00:00')) => ''
        NOW() = NOW() && YEAR(NOW()) > 2000 => true
        xsd:date('2020-03-01') - xsd:date('2020-02-01') => dayTimeDuration P29D
        xsd:date('2020-01-31') + xsd:duration('P1M') => date 2020-02-29
        xsd:dateTime('2020-01-01T00:00:00.25Z') - xsd:duration('PT0.5S') => dateTime 2019-12-31T23:59:59.75Z
        xsd:time('23:00:00') + xsd:dayTimeDuration('PT2H') => time 01:00:00
        xsd:yearMonthDuration('P11M') + xsd:yearMonthDuration('P2M') => yearMonthDuration P1Y1M
        -xsd:dayTimeDuration('PT1H') => dayTimeDuration -PT1H
        ADJUST(xsd:dateTime('2020-01-01T00:00:00Z'), xsd:dayTimeDuration('-PT1H')) => dateTime 2019-12-31T23:00:00-01:00",
    );
}

#[test]
fn strings_terms_and_hashes() {
    assert_values(
        "SUBSTR('añob'@es, 2, 2) => 'ño'@es
        SUBSTR('abc', 0, 2) => 'a'
        SUBSTR('abc', 2, -1) => ''
        SUBSTR('abc', 100000000000000000000) => ''
        SUBSTR('abc', -100000000000000000000, 100000000000000000003) => 'ab'
        SUBSTR('abc', 1.0) => error
        STRLEN('añ😀') => 3
        UCASE('straße'@de) => 'STRASSE'@de
        LCASE('AB') => 'ab'
        STRSTARTS('ab'@en, 'a') => true
        STRENDS('ab', 'b'@en) => error
        CONTAINS('abc'@en, 'b'@en) => true
        STRBEFORE('abc'@en, '') => ''@en
        STRBEFORE('abc'@en, 'z') => ''
        STRAFTER('abcb'@en, 'b') => 'cb'@en
        ENCODE_FOR_URI('a é/~'@fr) => 'a%20%C3%A9%2F~'
        CONCAT('a'@en, 'b'@en) => 'ab'@en
        CONCAT('a'@en, 'b', 'c'@en) => 'abc'
        CONCAT() => ''
        CONCAT('a', 1) => error
        LANGMATCHES('en-GB', 'EN') => true
        LANGMATCHES('eng', 'en') => false
        LANGMATCHES('', '*') => false
        STRLANG('a', 'en-GB') => 'a'@en-gb
        STRLANG('a', '') => error
        STRDT('01', xsd:integer) => 01
        STRDT('a', xsd:string) => 'a'
        IRI('http://example.org/a') => :a
        IRI('relative') => error
        sameTerm(BNODE('a'), BNODE('a')) && !sameTerm(BNODE(), BNODE()) => true
        REGEX(STR(UUID()), '^urn:uuid:[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$') => true
        STRUUID() = STRUUID() => false
        MD5('abc') => '900150983cd24fb0d6963f7d28e17f72'
        MD5('abc'@en) => error
        SHA1('abc') => 'a9993e364706816aba3e25717850c26c9cd0d89d'
        SUBSTR(SHA256('abc'), 1, 8) => 'ba7816bf'
        SUBSTR(SHA384('abc'), 1, 8) => 'cb00753f'
        SUBSTR(SHA512('abc'), 1, 8) => 'ddaf35a1'",
    );
}

#[test]
fn regular_expressions_are_xpaths() {
    assert_values(
        r"REGEX('o', '^[a-z-[aeiou]]$') => false
        REGEX('e', '^[a-z-[aeiou-[e]]]$') => true
        REGEX('1', '^[^a-z-[2]]$') => true
        REGEX('a', '[a-[a]]') => false
        REGEX('-&~', '^[-a][a&&b][~~-]$') => true
        REGEX('é.2', '^\\i\\c+$') => true
        REGEX('2', '\\i') => false
        REGEX('λ', '^\\p{IsGreek}$') => true
        REGEX('é', '\\P{IsLatin-1Supplement}') => false
        REGEX('\u2028', '\\p{Zl}') => true
        REGEX('_', '\\w') => false
        REGEX('$', '\\w') => true
        REGEX('\u00A0', '\\s') => false
        REGEX('\u0663', '\\d') => true
        REGEX('a\rb', 'a.b') => false
        REGEX('a\r\nb', 'a..b', 's') => true
        REGEX('a\n', 'a$') => false
        REGEX('a\nb', '^b$', 'm') => true
        REGEX('a\nb\n', '^b$', 'm') => true
        REGEX('a\n', '^$', 'm') => false
        REGEX('É', '[à-ÿ]', 'i') => true
        REGEX('q', '[^Q]', 'i') => false
        REGEX('a', '\\p{Lu}', 'i') => false
        REGEX('a b', '^a [ ] b$', 'x') => true
        REGEX('a b', 'a\\ sb', 'x') => true
        REGEX('a', 'a#b', 'x') => false
        REGEX('a (c', 'A (C', 'qix') => true
        REGEX('xyxy', '^(xy)\\1$') => true
        REGEX('xyXY', '^(xy)\\1$') => false
        REGEX('xyXY', '^(xy)\\1$', 'i') => true
        REGEX('b', '^(a)?b\\1$') => true
        REGEX('ab', '^(a)?b\\1$') => false
        REGEX('aa0', '^(a)\\10$') => true
        REGEX('aaa', '^(?:a{1,2}?){2,}$') => true
        REGEX('a'@en, '') => true",
    );
    let invalid = r"( ) a** *a a{2,1} a{,2} a{ } ] [] [^] [b-a] [a-\\d] [[:alpha:]] (?i)a (?=a) a*+
        \\b \\x41 \\0 \\1 (a\\1) \\/ \\ \\p{Greek} \\p{IsNothing} \\pL";
    let lines = invalid.split_whitespace().map(|text| format!("REGEX('a', '{text}') => error\n"));
    assert_values(&(lines.collect::<String>() + "REGEX('a', 'a', 'g') => error"));
}

#[test]
fn replace_reads_its_replacement_as_xpath_does() {
    assert_values(
        r"REPLACE('34'@en, '(\\d+)', '$1em') => '34em'@en
        REPLACE('xy', '(x)(y)', '$2_$1$0') => 'y_xxy'
        REPLACE('4', '(4)', '$12$3') => '42'
        REPLACE('abcdefghij', '(a)(b)(c)(d)(e)(f)(g)(h)(i)(j)', '$10$11') => 'ja1'
        REPLACE('ab', '(a)|(b)', '[$2]') => '[][b]'
        REPLACE('a', 'a', '\\$\\\\') => '$\\'
        REPLACE('a.', '.', '$1\\', 'q') => 'a$1\\'
        REPLACE('aabcc', '(.)\\1', '$1') => 'abc'
        REPLACE('aAa', 'a+?', '-', 'i') => '---'
        REPLACE('a', 'z', '$') => error
        REPLACE('a', 'a', '\\n') => error
        REPLACE('a', 'a*', 'b') => error",
    );
}

#[test]
fn each_row_may_have_its_own_pattern() {
    let query = "SELECT ?p { VALUES ?p { 'a' '(' 'b' 'a' } FILTER(REGEX('a', ?p)) }";
    assert_eq!(rows("", query), r#"p="a" | p="a""#);
}

#[test]
fn a_limit_ends_the_query_only_where_the_value_is_needed() {
    let data = format!(":a :fits {0} ; :overlong {0}9 .", "9".repeat(10_000));
    let pattern = "{ :a :fits ?fits ; :overlong ?long }";
    for needs in ["?long > 0", "?fits + 1", "xsd:integer(STR(?long))", "SUM(?long)"] {
        let message = failure(&data, &format!("SELECT ({needs} AS ?v) {pattern}"));
        assert!(message.contains("10000 digits"), "{message}");
    }
    assert!(failure(&data, &format!("SELECT * {pattern} ORDER BY ?long")).contains("10000"));
    let spares = "isNumeric(?long) && ?long != 'x' && STRLEN(STR(?long)) > ?fits - ?fits";
    assert_eq!(rows(&data, &format!("SELECT (IF({spares}, 1, 0) AS ?v) {pattern}")), "v=1");

    let nested = format!("ASK {{ FILTER(REGEX('a', '{}{}')) }}", "(".repeat(51), ")".repeat(51));
    assert!(failure("", &nested).contains("50 deep"));
    assert!(failure("", "ASK { FILTER(:unknown(1)) }").contains("not part of SPARQL"));
}
