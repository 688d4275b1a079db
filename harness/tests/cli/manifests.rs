//! `check` on a folder like the W3C's, much of which does not apply.

use crate::support::Sandbox;

fn manifest(body: &str) -> String {
    format!(
        "PREFIX : <e:tests#>
PREFIX mf: <http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#>
PREFIX qt: <http://www.w3.org/2001/sw/DataAccess/tests/test-query#>
PREFIX sd: <http://www.w3.org/ns/sparql-service-description#>
PREFIX dawg: <http://www.w3.org/2001/sw/DataAccess/tests/test-dawg#>
{body}"
    )
}

#[test]
fn what_does_not_apply_is_skipped_and_counted_by_its_reason() {
    let sandbox = Sandbox::new();
    let tests = "<> mf:entries (:plain :rdfs :service :update :syntax :get :other :undefined :lost :withdrawn) .
:plain a mf:QueryEvaluationTest ; mf:action [ qt:query <a%20query.rq> ; qt:data <../d.nt> ] ; mf:result <r.tsv> .
:rdfs a mf:QueryEvaluationTest ; mf:action [ qt:query <a%20query.rq> ; sd:entailmentRegime :RDFS ] ; mf:result <r.tsv> .
:service a mf:QueryEvaluationTest ; mf:action [ qt:query <service.rq> ] ; mf:result <r.tsv> .
:update a mf:UpdateEvaluationTest ; mf:action [] .
:syntax a mf:NegativeSyntaxTest11 ; mf:action <bad.ru> .
:get a mf:ServiceDescriptionTest .
:other a :NewKindOfTest .
:lost a mf:QueryEvaluationTest ; mf:action [ qt:query <absent.rq> ] ; mf:result <r.tsv> .
:withdrawn a mf:PositiveSyntaxTest ; dawg:approval dawg:Withdrawn ; mf:action <r.tsv> .";
    sandbox
        .write(
            "w3c/manifest.ttl",
            manifest("<> mf:include (<a/manifest.ttl> <absent/manifest.ttl>) ."),
        )
        .write("w3c/d.nt", "<e:a> <e:p> <e:b> .")
        .write("w3c/a/manifest.ttl", manifest(tests))
        .write("w3c/a/a query.rq", "SELECT ?s { ?s ?p ?o }")
        .write("w3c/a/service.rq", "SELECT * { SERVICE <e:remote> { ?s ?p ?o } }")
        .write("w3c/a/r.tsv", "?s\n<e:a>\n")
        .write(
            "w3c/sparql12/manifest.ttl",
            manifest("<> mf:entries (:new) . :new a mf:PositiveSyntaxTest ; mf:action <q.rq> ."),
        );
    let ended = sandbox.run("check w3c");
    for expected in [
        "1 skipped: optbench runs no tests of entailment",
        "1 skipped: optbench runs no tests with SERVICE",
        "2 skipped: optbench runs no tests of SPARQL Update",
        "1 skipped: optbench runs no tests of the protocols",
        "1 skipped: optbench runs no tests of the kind NewKindOfTest",
        "1 skipped: optbench runs no tests of RDF 1.2",
        "1 skipped: optbench runs no tests that were withdrawn",
        "3 skipped: optbench runs no tests that it cannot read",
        "1 passed, 0 failed, 11 skipped",
    ] {
        assert!(ended.output.contains(expected), "{expected}: {}{}", ended.output, ended.errors);
    }
    assert!(ended.code == Some(0) && ended.errors.contains("absent.rq"), "{}", ended.errors);

    sandbox.write("w3c/a/r.tsv", "?s\n<e:other>\n");
    assert_eq!(sandbox.run("check w3c").code, Some(1));
}
