//! The outcomes as JUnit XML, which CI services show.

use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

pub(super) struct Entry {
    pub name: String,
    pub ending: Ending,
}

pub(super) enum Ending {
    Passed,
    Skipped(String),
    Failed(String),
}

pub(super) fn write(entries: &[&Entry], summary: &str) -> io::Result<Vec<u8>> {
    let count = |is_counted: fn(&Ending) -> bool| {
        entries.iter().filter(|entry| is_counted(&entry.ending)).count().to_string()
    };
    let mut writer = Writer::new_with_indent(Vec::new(), b' ', 2);
    writer.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    writer
        .create_element("testsuite")
        .with_attributes([
            ("name", "optbench check"),
            ("tests", &count(|_| true)),
            ("failures", &count(|ending| matches!(ending, Ending::Failed(_)))),
            ("errors", "0"),
            ("skipped", &count(|ending| matches!(ending, Ending::Skipped(_)))),
        ])
        .write_inner_content(|writer| {
            entries.iter().try_for_each(|entry| write_entry(entry, writer))?;
            writer
                .create_element("system-out")
                .write_text_content(BytesText::new(&legal(summary)))
                .map(drop)
        })?;
    Ok(writer.into_inner())
}

fn write_entry(Entry { name, ending }: &Entry, writer: &mut Writer<Vec<u8>>) -> io::Result<()> {
    let name = legal(name);
    let case = writer
        .create_element("testcase")
        .with_attributes([("classname", "optbench"), ("name", &name)]);
    let (element, text) = match ending {
        Ending::Passed => return case.write_empty().map(drop),
        Ending::Skipped(reason) => ("skipped", legal(reason)),
        Ending::Failed(report) => ("failure", legal(report)),
    };
    let message = ("message", text.lines().next().unwrap_or_default());
    case.write_inner_content(|writer| {
        writer
            .create_element(element)
            .with_attribute(message)
            .write_text_content(BytesText::new(&text))
            .map(drop)
    })
    .map(drop)
}

/// XML cannot hold these characters, even escaped, and an engine's message may have any.
fn legal(text: &str) -> String {
    text.replace(
        |c: char| {
            c.is_control() && !matches!(c, '\n' | '\t') || matches!(c, '\u{fffe}' | '\u{ffff}')
        },
        "\u{fffd}",
    )
}
