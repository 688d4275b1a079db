//! The words of an engine's command, and the files that they name.

use std::path::{Path, PathBuf};

const SHELLS: [&str; 5] = ["sh", "bash", "dash", "zsh", "ksh"];
const SCRIPT_EXTENSIONS: [&str; 13] =
    ["py", "sh", "bash", "js", "mjs", "cjs", "ts", "rb", "pl", "jl", "lua", "jar", "java"];

/// The command itself and, if it hands a line to a shell, each simple command of that line.
fn simple_commands(line: &str) -> Vec<Vec<String>> {
    let words = shlex::split(line).unwrap_or_else(|| vec![line.to_owned()]);
    let is_shell = |word: &String| SHELLS.iter().any(|shell| Path::new(word).ends_with(shell));
    let takes_line =
        |flag: &String| flag.starts_with('-') && flag.len() <= 5 && flag.ends_with('c');
    match words.windows(3).position(|three| is_shell(&three[0]) && takes_line(&three[1])) {
        None => vec![words],
        Some(shell) => {
            let mut outer = words;
            let inner = outer.remove(shell + 2);
            let inner = at_operators(&inner).into_iter().flat_map(|part| simple_commands(&part));
            [outer].into_iter().chain(inner).filter(|words| !words.is_empty()).collect()
        }
    }
}

/// The simple commands of a line that starts in `folder`, each with the folder that it runs in.
pub fn with_folders(line: &str, folder: &Path) -> Vec<(Vec<String>, PathBuf)> {
    let mut folder = folder.to_owned();
    let place = |words: Vec<String>| {
        let present = folder.clone();
        if let [cd, target] = &words[..]
            && cd == "cd"
            && let Ok(target) = folder.join(target).canonicalize()
        {
            folder = target;
        }
        (words, present)
    };
    simple_commands(line).into_iter().map(place).collect()
}

/// Finds the commands of a shell script. Only the words for Python, and for programs below the
/// folder, are kept.
pub fn of_shell_script(script: &Path, folder: &Path) -> Vec<(Vec<String>, PathBuf)> {
    let text = std::fs::read_to_string(script).unwrap_or_default();
    let names_shell =
        |line: &str| line.starts_with("#!") && SHELLS.iter().any(|shell| line.contains(shell));
    if script.extension().is_none_or(|extension| extension != "sh")
        && !text.lines().take(1).any(names_shell)
    {
        return Vec::new();
    }
    let code: Vec<&str> = text.lines().filter(|line| !line.trim_start().starts_with('#')).collect();
    let mut commands =
        with_folders(&shlex::try_join(["sh", "-c", &code.join("\n")]).unwrap_or_default(), folder);
    for (words, folder) in &mut commands {
        words.retain(|word| {
            as_python(word, folder).is_some()
                || optbench_output::is_inside(word) && is_program(&folder.join(word))
        });
    }
    commands
}

/// Cuts a shell's line into commands. The target of a redirection, and a comment, become words.
fn at_operators(line: &str) -> Vec<String> {
    let (mut parts, mut part, mut quote, mut is_escaped) = (Vec::new(), String::new(), None, false);
    for character in line.chars() {
        match (character, quote) {
            _ if std::mem::take(&mut is_escaped) => part.push(character),
            (';' | '&' | '|' | '(' | ')' | '`' | '\n', None) => {
                parts.push(std::mem::take(&mut part))
            }
            ('<' | '>' | '#', None) => part.push(' '),
            _ => {
                is_escaped = character == '\\' && quote != Some('\'');
                if matches!(character, '"' | '\'') && quote.is_none_or(|open| open == character) {
                    quote = quote.xor(Some(character));
                }
                part.push(character);
            }
        }
    }
    parts.push(part);
    parts
}

/// What may be a path in a word: all of it, the value of `--key=VALUE`, or the parts of a class path.
pub fn paths_in<'a>(word: &'a str, folder: &Path) -> Vec<&'a str> {
    if word.is_empty() || folder.join(word).exists() {
        return Vec::from_iter(Some(word).filter(|word| !word.is_empty()));
    }
    let value = word.split_once('=').map_or(word, |(_, value)| value).trim_start_matches('@');
    let parts: Vec<&str> = value.split(':').filter(|part| !part.is_empty()).collect();
    match parts.iter().all(|part| folder.join(part).exists()) {
        true => parts,
        false => vec![value],
    }
}

/// The file that `python -m MODULE` runs, if the word at `index` is such a module in the folder.
pub fn python_module(words: &[String], index: usize, folder: &Path) -> Option<String> {
    let path = words[index].replace('.', "/");
    let scripts = [format!("{path}.py"), format!("{path}/__main__.py")];
    let is_module = index > 0 && words[index - 1] == "-m";
    scripts.into_iter().find(|script| is_module && folder.join(script).is_file())
}

/// Whether a file is a script or a compiled program, and not something that one reads or writes.
pub fn is_program(path: &Path) -> bool {
    let mut start = [0; 4];
    let read =
        std::fs::File::open(path).and_then(|mut file| std::io::Read::read(&mut file, &mut start));
    path.is_file()
        && (SCRIPT_EXTENSIONS
            .iter()
            .any(|known| path.extension().is_some_and(|extension| extension == *known))
            || read.is_ok()
                && matches!(
                    start,
                    [b'#', b'!', ..] | [0x7f, b'E', b'L', b'F'] | [0xcf, 0xfa, 0xed, 0xfe]
                ))
}

/// Whether it is one that another machine finds through PATH.
pub fn is_installed(program: &Path) -> bool {
    let folder = optbench_output::folder_of(program);
    folder.ends_with("bin") || folder.ends_with("sbin")
}

/// If this word of a command that runs in `folder` is Python, how to start it from anywhere.
pub fn as_python(word: &str, folder: &Path) -> Option<PathBuf> {
    let name = Path::new(word).file_name()?.to_str()?;
    let is_python = name
        .strip_prefix("python")
        .is_some_and(|version| version.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.'));
    is_python.then(|| if word.contains('/') { folder.join(word) } else { word.into() })
}

#[test]
fn a_shells_line_is_cut_into_its_commands() {
    let commands = simple_commands(r#"sh -ec '. ./a; b "c;d" 2>e | f # g' h"#);
    let commands: Vec<String> = commands.iter().map(|words| words.join("+")).collect();
    assert_eq!(commands, ["sh+-ec+h", ".+./a", "b+c;d+2+e", "f+g"]);
}
