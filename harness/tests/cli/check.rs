//! The options of `check`, on right engines and on Oxigraph. `faulty_engines` has the planted faults.

use crate::support::Sandbox;

fn number_before(words: &str, output: &str) -> usize {
    let before = output.split(words).next().unwrap();
    before.rsplit('\n').next().unwrap().trim().parse().unwrap_or_else(|_| panic!("{output}"))
}

#[test]
fn most_random_answers_have_rows_in_every_fragment() {
    for fragments in ["graphs", "sub-selects,modifiers", "minus", "optional,union"] {
        let output = Sandbox::new().ok(&format!("check --random 100 --fragments {fragments}"));
        assert!(number_before(" of 100 random answers had rows", &output) >= 80, "{output}");
    }
}

#[test]
fn queries_for_given_data_have_rows() {
    let output = Sandbox::new().ok("check --data bsbm:10 --random 40");
    assert!(number_before(" of 40 random answers had rows", &output) >= 28, "{output}");
}

#[test]
fn accepted_failures_pass_until_their_lines_go() {
    let sandbox = Sandbox::new();
    let check = "check --engine oxigraph --random 100 --known known.txt";
    sandbox.refuses(check, &["known.txt"]);
    sandbox
        .write("known.txt", "\u{feff}# Ours.\r\nwrong answer with CURED")
        .ok(&format!("{check} --accept"));
    let known = sandbox.read("known.txt");
    assert!(
        known.contains("# Ours.") && known.contains("\nother spelling with triple patterns\n"),
        "{known}"
    );
    let output = sandbox.ok(&format!("{check} --junit check.xml"));
    assert!(
        output.contains("did not occur: wrong answer with CURED")
            && output.contains("known to fail")
    );
    assert!(sandbox.read("check.xml").contains(r#"failures="0""#));

    sandbox.write("known.txt", known.replace("other spelling with triple patterns", ""));
    assert_eq!(sandbox.run(&format!("{check} --junit check.xml")).code, Some(1));
    assert!(sandbox.read("check.xml").contains(r#"name="other spelling with triple patterns">"#));
}

#[test]
fn a_case_follows_verify_and_can_be_known() {
    let sandbox = Sandbox::new();
    sandbox
        .write_prefixed("case/data.ttl", ":a :p 007 .")
        .write_prefixed("case/query.rq", "SELECT ?o { ?s ?p ?o }");
    sandbox.write("case/expected.tsv", "?o\n007\n").write("known.txt", "case/\n");
    assert_eq!(sandbox.run("check --engine oxigraph case").code, Some(1));
    for options in ["--verify values", "--verify rows", "--known known.txt"] {
        sandbox.ok(&format!("check --engine oxigraph case {options}"));
    }
    sandbox.refuses("check case --junit case/query.rq", &["query.rq", "not replaced"]);
}

#[test]
fn a_case_can_ask_for_the_answer_of_another_query() {
    let sandbox = Sandbox::new();
    sandbox
        .write_prefixed("case/data.ttl", ":a :p :b .")
        .write_prefixed("case/query.rq", "SELECT * { ?s :p ?o }");
    sandbox.write_prefixed("case/equivalent.rq", "SELECT * { ?o ^:p ?s }").ok("check case");
    sandbox.write_prefixed("case/equivalent.rq", "SELECT * { ?o :p ?s }");
    assert_eq!(sandbox.run("check case").code, Some(1));
}
