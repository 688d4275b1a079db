//! Turtle that is long enough to be cut into pieces. TriG is read whole, by another parser, and so tells what is right.

use optbench_store::Tolerance;

use crate::{error, load, read};

/// Each line of the usual kinds takes about 100 bytes, so these fill more than one piece.
const LINES_OF_A_PIECE: usize = 12_000;

fn usual_lines(first: usize) -> String {
    let line = |n: usize| match n % 4 {
        0 => format!(
            "e:subject{n} a e:Class ; e:number {n}, -{n}.5, {n}e1, true ; e:a-long-name-of-a-predicate e:x.y{n} .\n"
        ),
        1 => format!(
            "<e:subject{n}> e:text \"a dot. # no comment {n}\"@en-GB, 'caf\\u00e9\\n'^^e:type . # a comment with a dot.\n"
        ),
        2 => format!(
            "_:node{} e:has [ e:inner [ e:depth {n} ] ; e:other [] ] ;\n    e:a-long-name-of-a-predicate _:node7 .\n",
            n % 50
        ),
        _ => format!(
            "e:subject{n} e:text \"\"\"a long string, whose line ends in a dot.\nand which goes on {n}\"\"\" .\n"
        ),
    };
    (first..first + LINES_OF_A_PIECE).map(line).collect()
}

fn around(middle: &str) -> String {
    format!("@prefix e: <e:> .\n{}{middle}{}", usual_lines(0), usual_lines(LINES_OF_A_PIECE))
}

#[test]
fn the_cuts_never_change_what_is_loaded() {
    let statements_in_a_string =
        format!("e:a e:p '''\n{}''' .\n", "e:b e:c e:d .\n".repeat(100_000));
    for middle in [
        "",
        "@prefix e: <other:> .\n",
        "BASE <http://example.org/a/> <b> e:p <../c> .\n",
        "e:a e:list (1 [ e:p 2 ] ()) .\n",
        &statements_in_a_string,
    ] {
        let text = around(middle);
        let quads = read("a.ttl", text.as_bytes());
        assert!(quads.len() > 2 * LINES_OF_A_PIECE);
        assert!(quads == read("a.trig", text.as_bytes()), "{}", &middle[..middle.len().min(40)]);
    }
}

#[test]
fn a_fault_in_a_later_piece_has_its_line_and_costs_one_statement() {
    let text = around("e:a e:p e:b e:c .\n");
    let line = 1 + text.lines().position(|line| line == "e:a e:p e:b e:c .").unwrap();
    let message = error("a.ttl", text.as_bytes());
    assert!(message.contains(&line.to_string()), "{line}: {message}");
    let [turtle, trig] = ["a.ttl", "a.trig"].map(|name| {
        let (store, skipped) =
            load(&[(name, text.as_bytes())], Tolerance::new(true, false)).unwrap();
        (store.quads(), skipped.list.len())
    });
    assert_eq!(turtle, trig);
    assert_eq!(turtle.1, 1);
}
