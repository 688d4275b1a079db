use std::path::Path;

use super::patterns::{Syntax, credentials_in};
use super::words::{doubts_in_address, doubts_in_command};

fn doubts(line: &str) -> Vec<String> {
    doubts_in_command(line, Path::new("/dev/null")).into_iter().map(|doubt| doubt.word).collect()
}

#[test]
fn usual_commands_pass() {
    for line in [
        "python3 -u engine.py --sort-key subject --threads=4 --memory 8GB -v",
        "java -Xmx4G -jar fuseki-server.jar --loc=./db --port 3030 /ds",
        r#"sh -c 'curl -sf -X POST -H "Content-Type: text/turtle" -T "$OPTBENCH_DATA" http://localhost:7878/store?default'"#,
        r#"sh -c 'exec engine --password "$PASSWORD" -u "$NAME:$PASSWORD" -H "Authorization: Bearer $TOKEN" 2>/dev/null'"#,
        "env RUST_LOG=debug cargo run --release -- serve",
        "docker compose up -d",
    ] {
        assert_eq!(doubts(line), [""; 0], "{line}");
    }
}

#[test]
fn a_word_of_no_known_kind_is_in_doubt() {
    for (line, word) in [
        ("engine swordfish", "swordfish"),
        ("engine -p swordfish", "swordfish"),
        ("engine -pswordfish", "-pswordfish"),
        ("engine --db-pw swordfish", "swordfish"),
        ("engine --pin 4417", "4417"),
        ("engine --password 'heron,4417'", "heron,4417"),
        ("engine '--password=lynx$6639'", "lynx$6639"),
        ("engine --magic Heron4417", "Heron4417"),
        ("env PGPASSWORD=otter engine", "otter"),
        ("curl -u me:otter", "me:otter"),
        ("curl -H 'X-Api-Key: otter'", "X-Api-Key: otter"),
        ("curl http://me:a%40b@host/", "http://me:a%40b@host/"),
        ("sh -c 'true; echo otter | engine'", "otter"),
        ("sh -c 'engine # otter'", "otter"),
        ("python3 -c 'run(password=\"otter\")'", "run(password=\"otter\")"),
    ] {
        assert_eq!(doubts(line), [word], "{line}");
    }
}

#[test]
fn an_address_may_name_graphs_and_settings() {
    for (address, expected) in [
        ("http://localhost:7200/repositories/lubm1000?infer=false&default-graph-uri=urn:x", None),
        ("local[2]", None),
        ("http://host/sparql?access-token=otter", Some("otter")),
        ("http://host/sparql?k=otter", Some("otter")),
        ("http://host/3f9a27c41be8/sparql", Some("3f9a27c41be8")),
    ] {
        let doubts = doubts_in_address(address);
        assert_eq!(doubts.first().map(|doubt| &*doubt.word), expected, "{address}");
    }
}

#[test]
fn credentials_are_found_as_people_write_them() {
    for (syntax, line) in [
        (Syntax::Code, r#"PASSWORD: str = "otter""#),
        (Syntax::Code, r#"get(url, auth=("me", "otter"))"#),
        (Syntax::Code, r#"os.environ.get("DB_PASSWORD", "otter")"#),
        (Syntax::Code, r#"{"Authorization": "Basic otter"}"#),
        (Syntax::Code, "SERVICE <https://me:otter@host/sparql> {}"),
        (Syntax::Code, "SERVICE <https://host/sparql?apikey=otter> {}"),
        (Syntax::Code, "# The password is otter5528"),
        (Syntax::Shell, "export DB_PASS=otter"),
        (Syntax::Shell, "engine --password otter"),
        (Syntax::Shell, "isql 1111 dba otter5528"),
        (Syntax::Shell, "echo ${TOKEN:-otter}"),
        (Syntax::Shell, "mysql -uroot -potterX42 db"),
        (Syntax::Shell, r#": "${DB_PASSWORD:=otter}""#),
        (Syntax::Settings, r#"[] fuseki:password "otter" ."#),
        (Syntax::Settings, r#"<property name="password" value="otter"/>"#),
        (Syntax::Settings, "admin = otterX42"),
        (Syntax::Settings, "password: otter"),
        (Syntax::Settings, r#"{"api_key": "otter"}"#),
        (Syntax::Settings, "<password>otter</password>"),
    ] {
        assert!(credentials_in(line, syntax).any(|word| word.contains("otter")), "{line}");
    }
    for (syntax, line) in [
        (Syntax::Code, r#"password = os.environ["DB_PASSWORD"]"#),
        (
            Syntax::Code,
            r#"connect(password=password, headers={"Authorization": f"Bearer {token}"})"#,
        ),
        (Syntax::Code, r#"if token == "select": pass"#),
        (
            Syntax::Code,
            r#"?s :author ?token FILTER(?token = "abc") . wd:Q1234567 ?p <http://e.org/Student4417>"#,
        ),
        (Syntax::Shell, r#"engine --password "$PASSWORD" --port 8080"#),
        (Syntax::Code, r#"TOKEN_RE = r"[a-z]+""#),
        (Syntax::Settings, "threads = 4"),
    ] {
        assert_eq!(credentials_in(line, syntax).next(), None, "{line}");
    }
}
