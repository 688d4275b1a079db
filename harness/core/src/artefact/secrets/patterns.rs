//! The ways in which people write credentials into scripts, queries and files of settings.

use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;

/// A part of the name of something that holds a credential.
const NAME: &str = r"(?i:pass(?:word|wd|phrase)|(?:\b|_)(?:pass|pwd?|pin)\b|secret|token|(?:api|access|private|auth|licen[sc]e)[-_ ]?key|credential|(?:\b|_)auth(?:orization)?\b|cookie)";

/// How a text tells a value from a name.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Syntax {
    /// Source code, in which values are quoted.
    Code,
    /// Values need no quotes, and variables have a `$`.
    Shell,
    /// Every word may be a value.
    Settings,
}

impl Syntax {
    pub fn of(path: &Path, is_code: bool, text: &str) -> Self {
        let has_extension = |all: &str| {
            all.split(' ').any(|extension| path.extension().is_some_and(|found| found == extension))
        };
        let first_line = text.lines().next().unwrap_or_default();
        if has_extension("sh bash") || first_line.starts_with("#!") && first_line.contains("sh") {
            Self::Shell
        } else if is_code || has_extension("rs c cc cpp h go kt scala rq sparql") {
            Self::Code
        } else {
            Self::Settings
        }
    }
}

pub(super) fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is a constant")
}

/// The group that matches is the credential.
static IN_ANY_TEXT: LazyLock<Regex> = LazyLock::new(|| {
    let quoted = r#"[bu]?["']([^"'$\{\s-][^"'\{]{2,})["']"#;
    let forms = [
        r"(PRIVATE KEY)[ A-Z]*-----".to_owned(),
        r"://[^/\s:@]*:([^/\s@$\{%][^/\s@]*)@".to_owned(),
        r"(?i:authorization)\W{1,6}(?:(?i:bearer|basic|token) +)([\w.~+/=-]{4,})".to_owned(),
        format!(r#"{NAME}(?:["'] +value=| +){quoted}"#),
        r"\bBearer +([\w.~+/=-]{4,})".to_owned(),
        r"\b((?:gh[pousr]_|github_pat_|glpat-|hf_|sk-|xox[abp]-|AKIA|AIza|eyJ)[\w-]{16,})"
            .to_owned(),
        // `?token` is a variable of SPARQL.
        format!(
            r#"(?:^|[^?\w])\w*?{NAME}\w*["'\]]*(?:: *\w+)? *(?::=|=>|[:=,(]) *[(\[]? *(?:["'][^"']*["'], *)?{quoted}"#
        ),
        format!(r#"[?&][\w-]*?(?:{NAME}|\bkey)[\w-]*=([^\s"'&$\{{%<>][^\s"'&<>]{{2,}})"#),
        format!(r"(?i:login|connect|auth\w*|add_password)\([^()]*, *{quoted} *\)"),
        r#"\s(?:-u|--user)["', =]+[^\s:$]+:([^\s"'$\{]{3,})"#.to_owned(),
        format!(r#"--[\w-]*?{NAME}[ =]([^\s"'$\{{<\[-][^\s"']{{2,}})"#),
    ];
    pattern(&forms.join("|"))
});

static WITHOUT_QUOTES: LazyLock<Regex> = LazyLock::new(|| {
    pattern(&format!(
        r#"{NAME}[\w.-]*(?: *= *|: +|:[-=]|>)([^\s"'$\{{`<(\[][^\s"'<\}}]{{2,}})|^\s*(?:machine .* )?password +(\S+)|{NAME}\w*: *([>|])"#
    ))
});

/// What may be credentials in a text.
pub(super) fn credentials_in(text: &str, syntax: Syntax) -> impl Iterator<Item = &str> {
    static MENTION: LazyLock<Regex> =
        LazyLock::new(|| pattern(&format!(r"{NAME}|(?i:log ?in|admin|\bkey\b)")));
    let patterns = [Some(&*IN_ANY_TEXT), (syntax != Syntax::Code).then(|| &*WITHOUT_QUOTES)];
    let found = patterns.into_iter().flatten().flat_map(move |pattern| pattern.captures_iter(text));
    let found = found
        .filter_map(|groups| groups.iter().skip(1).flatten().next().map(|group| group.as_str()));
    // A word in capitals is the name of a variable, or stands for a value in a help text.
    let found = found.filter(|word| {
        word.starts_with("PRIVATE")
            || !word.chars().all(|character| character.is_ascii_uppercase() || character == '_')
                && !["true", "false", "none", "null"].contains(&&*word.to_lowercase())
    });
    let random = text.lines().flat_map(move |line| {
        let is_suspect = syntax != Syntax::Code || MENTION.is_match(line);
        let words = line.split(|character: char| {
            character.is_whitespace() || "\"'`=,;()[]{}".contains(character)
        });
        let words = words
            .filter(|word| !word.contains(['/', '<', '$', '?']))
            .flat_map(|word| word.split(':'));
        words.filter(move |word| {
            if is_suspect {
                looks_random(word) || mixes_cases_and_digits(word)
            } else {
                is_long_key(word)
            }
        })
    });
    found.chain(random)
}

/// Whether it mixes letters and digits as a password or a key does, and as few names do.
pub(super) fn looks_random(word: &str) -> bool {
    static ROUND_NUMBER: LazyLock<Regex> = LazyLock::new(|| pattern(r"\d{1,2}00+|[-_.]\d+"));
    let rest = ROUND_NUMBER.replace_all(word, "");
    let (digits, letters) =
        (rest.matches(char::is_numeric).count(), rest.matches(char::is_alphabetic).count());
    digits >= 4 && letters >= 4 || is_long_key(word)
}

/// Rules for passwords demand such a mix.
fn mixes_cases_and_digits(word: &str) -> bool {
    let count = |test: fn(&u8) -> bool| word.bytes().filter(test).count();
    word.len() >= 8
        && !word.starts_with("-X")
        && !word.contains(['.', '_', '\\'])
        && count(u8::is_ascii_lowercase) >= 3
        && count(u8::is_ascii_uppercase) > 0
        && count(u8::is_ascii_digit) > 0
}

fn is_long_key(word: &str) -> bool {
    let has = |test: fn(&u8) -> bool| word.bytes().filter(test).count() >= 3;
    word.len() >= 20
        && !word.contains('.')
        && has(u8::is_ascii_digit)
        && has(u8::is_ascii_lowercase)
        && has(u8::is_ascii_uppercase)
}

/// Whether an environment variable of this name is likely to hold a credential.
pub(super) fn names_credential(name: &str) -> bool {
    static NAMES: LazyLock<Regex> = LazyLock::new(|| pattern(NAME));
    name != "PWD" && NAMES.is_match(name)
}

pub(super) fn is_name_of_credentials(file: &str) -> bool {
    static NAMES: LazyLock<Regex> = LazyLock::new(|| {
        pattern(&format!(
            r"(?i){NAME}|login|cred|^\.?(env|netrc|pgpass|npmrc|pypirc)\b|^id_|\.(env|key|p12|pfx|jks|kdbx)$"
        ))
    });
    NAMES.is_match(file)
}

/// Whether a file holds a word or two, such as a user's name and a password, and nothing that explains them.
pub(super) fn is_lone_word(text: &str) -> bool {
    let words: Vec<&str> = text.split_whitespace().collect();
    let is_setting = |word: &&str| {
        word.contains(['=', '{', '[', '<', ','])
            || word.ends_with(':')
            || word.parse::<u16>().is_ok()
    };
    (1..=2).contains(&words.len()) && !words.iter().any(is_setting)
}
