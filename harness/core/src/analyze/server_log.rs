//! The logs of Fuseki and QLever, whose messages start with a time and a level, and can have several lines.

use std::sync::LazyLock;

use regex::Regex;

static MESSAGE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(
        r"^\[?[\d:.,T -]{8,}\]?[\s-]*(?:Fuseki\s+)?(?:TRACE|DEBUG|INFO|WARN|ERROR|FATAL)\b(.*)",
    )
    .expect("it is a constant")
});
/// What stands before a query.
static ANNOUNCEMENT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"\[\d+\] Query =|Processing the following SPARQL (?:query|operation):")
        .expect("it is a constant")
});

/// The start of a message.
pub(super) enum Message<'a> {
    /// A query starts here. The text is as much of it as this line has.
    Query(&'a str),
    Other,
}

/// `None` for a line that starts no message.
pub(super) fn message(line: &str) -> Option<Message<'_>> {
    let text = MESSAGE.captures(line)?.get(1)?.as_str();
    Some(
        ANNOUNCEMENT
            .find(text)
            .map_or(Message::Other, |found| Message::Query(&text[found.end()..])),
    )
}
