//! Input beyond the limits is refused, and large input within them is answered.

use crate::support::Sandbox;

fn each(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

#[test]
fn queries_beyond_the_limits_are_refused() {
    let star = each(2001, " ", |n| format!("?s <e:p> ?o{n} ."));
    let union =
        each(21, " UNION ", |_| format!("{{ ?s <e:p> {} }}", each(1000, ",", |n| n.to_string())));
    let sandbox = Sandbox::new();
    for (query, cause) in [
        (format!("SELECT * {}{}", "{".repeat(5000), "}".repeat(5000)), "512 deep"),
        (format!("ASK {{ FILTER({}true{}) }}", "!(".repeat(40), ")".repeat(40)), "12 deep"),
        (format!("ASK {{ {star} }}"), "joins 2001 patterns"),
        (format!("ASK {{ {union} }}"), "has 21000 patterns"),
        (format!("ASK {{ {} }}", " ".repeat(5 << 20)), "longer than 4 MiB"),
    ] {
        sandbox.write("large.rq", query);
        for command in ["query --data pets.ttl", "explain --data pets.ttl", "analyze"] {
            sandbox.refuses(&format!("{command} large.rq"), &["large.rq", cause]);
        }
    }
}

#[test]
fn endless_or_explosive_files_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.refuses("run /dev/zero", &["larger than 64 MiB"]);
    let files = each(2000, ",", |_| "pets.ttl".into());
    let aliases = each(2000, ",", |_| "*many".into());
    sandbox.write("bomb.yaml", format!("datasets: [&many {{ file: [{files}] }}, {aliases}]"));
    sandbox.refuses("run bomb.yaml", &["bomb.yaml, line 1", "alias"]);
    let doubled = each(50, "\n", |n| {
        format!("- {{ name: e{}, engine: 'betree:host=e{n},backend=e{n}' }}", n + 1)
    });
    sandbox.write("engines.yaml", format!("- {{ name: e0, engine: native }}\n{doubled}"));
    sandbox.refuses("engines --engines engines.yaml", &["engines.yaml, line", "64 KiB"]);
    sandbox.write("line.nt", vec![b'x'; 66 << 20]);
    sandbox.refuses("load line.nt --out line.store", &["line.nt, line 1", "longer than 64 MiB"]);
}

/// Any of these would take years if its cost doubled with each level.
#[test]
fn no_engine_is_exponential_in_the_size_of_a_query() {
    let nested = |open: &str| format!("?s :age ?a {} {}", open.repeat(60), "}".repeat(60));
    let sandbox = Sandbox::new();
    for body in [
        nested("FILTER EXISTS { ?s :age ?a "),
        nested("OPTIONAL { ?s :age ?a "),
        nested("{ ?s :age 0 } UNION { ?s :age ?a "),
        format!("?s :age ?a {}", each(60, " ", |n| format!("OPTIONAL {{ ?s :age ?a{n} }}"))),
        each(60, " ", |n| format!("{{ ?s :age ?a{n} }} UNION {{ ?s :weight ?a{n} }}")),
        format!(
            "?s :age ?a {}",
            each(60, " ", |n| format!(
                "OPTIONAL {{ ?s :owns ?p{n} . ?p{n} :name ?n{n} . ?o{n} :age ?a }}"
            ))
        ),
    ] {
        sandbox.write_prefixed("large.rq", &format!("SELECT ?s {{ {body} }}"));
        for engine in ["hybrid", "native", "betree", "lbr", "sqgm", "mqo", "optplus:algorithm=nlj"]
        {
            let answer = sandbox.ok(&format!("query --engine {engine} --data pets.ttl large.rq"));
            assert_eq!(answer, "?s\n<http://example.org/ann>\n", "{engine}: {body}");
        }
    }
}

#[test]
fn rewritings_that_double_with_each_optional_are_refused() {
    let sandbox = Sandbox::new();
    let optionals = each(60, " ", |n| format!("OPTIONAL {{ ?s :weight ?a{n} }}"));
    sandbox.write_prefixed("large.rq", &format!("SELECT ?s {{ ?s :age ?a {optionals} }}"));
    sandbox.refuses("query --engine optplus:algorithm=rewrite --data pets.ttl large.rq", &["OPT+"]);
}
