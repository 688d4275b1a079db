//! The sets of characters that escapes stand for (XML Schema 1.1, part 2, appendix G.4.2).

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

const CATEGORIES: [&str; 36] = [
    "L", "Lu", "Ll", "Lt", "Lm", "Lo", "M", "Mn", "Mc", "Me", "N", "Nd", "Nl", "No", "P", "Pc",
    "Pd", "Ps", "Pe", "Pi", "Pf", "Po", "Z", "Zs", "Zl", "Zp", "S", "Sm", "Sc", "Sk", "So", "C",
    "Cc", "Cf", "Co", "Cn",
];

/// XML's NameStartChar, and what NameChar adds to it.
const NAME_START: &str = r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C\u200D\u2070-\u218F\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\x{10000}-\x{EFFFF}";
const NAME_REST: &str = r"\-.0-9\xB7\u0300-\u036F\u203F\u2040";

pub(super) fn range(first: char, last: char) -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new(first, last)])
}

pub(super) fn negated_if(is_negated: bool, mut class: ClassUnicode) -> ClassUnicode {
    if is_negated {
        class.negate();
    }
    class
}

/// The class that `[members]` is in the syntax of the `regex` crate.
fn bracketed(members: &str) -> Option<ClassUnicode> {
    // A class of one character would be simplified to a literal, so this goes by its complement.
    match regex_syntax::parse(&format!("[^{members}]")).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(complement)) => Some(negated_if(true, complement)),
        _ => None,
    }
}

/// Returns the class that `.` matches.
pub(super) fn wildcard(matches_line_ends: bool) -> ClassUnicode {
    let line_ends = ['\n', '\r'].map(|end| ClassUnicodeRange::new(end, end));
    negated_if(true, ClassUnicode::new(line_ends.into_iter().filter(|_| !matches_line_ends)))
}

/// `\s`, `\i`, `\c`, `\d`, `\w`, and their complements in capitals.
pub(super) fn multi_character(letter: char) -> Option<ClassUnicode> {
    let class = match letter.to_ascii_lowercase() {
        's' => bracketed(r" \t\n\r")?,
        'i' => bracketed(NAME_START)?,
        'c' => bracketed(&[NAME_START, NAME_REST].concat())?,
        'd' => bracketed(r"\p{Nd}")?,
        'w' => negated_if(true, bracketed(r"\p{P}\p{Z}\p{C}")?),
        _ => return None,
    };
    Some(negated_if(letter.is_ascii_uppercase(), class))
}

/// `\p{name}`: a general category, or `Is` and a block's name without its spaces.
pub(super) fn property(name: &str) -> Option<ClassUnicode> {
    if CATEGORIES.contains(&name) {
        return bracketed(&format!(r"\p{{gc={name}}}"));
    }
    // XML Schema 1.0 has three names that Unicode has since changed.
    let wanted = match name.strip_prefix("Is")? {
        "Greek" => "GreekandCoptic",
        "CombiningMarksforSymbols" => "CombiningDiacriticalMarksforSymbols",
        "PrivateUse" => return bracketed(r"\uE000-\uF8FF\x{F0000}-\x{10FFFF}"),
        current => current,
    };
    // Every block starts at a multiple of 16.
    let mut blocks = ('\0'..=char::MAX).step_by(16).filter_map(unicode_blocks::find_unicode_block);
    let block =
        blocks.find(|block| block.name().chars().filter(|&c| c != ' ').eq(wanted.chars()))?;
    Some(range(char::from_u32(block.start())?, char::from_u32(block.end())?))
}
