use std::fs;
use std::path::Path;

use crate::{EARLIER_FILES, Folder, Kind, RECORD};

fn files(pairs: &[(&str, &str)]) -> Vec<(String, Vec<u8>)> {
    pairs.iter().map(|(name, text)| ((*name).to_owned(), text.as_bytes().to_vec())).collect()
}

fn draw(folder: &Path, pairs: &[(&str, &str)]) -> Result<(), String> {
    let drawn =
        Folder::open(folder, Kind::Report).and_then(|mut opened| opened.replace_all(&files(pairs)));
    drawn.map_err(|error| error.to_string())
}

fn read(folder: &Path, name: &str) -> Option<String> {
    fs::read_to_string(folder.join(name)).ok()
}

#[test]
fn only_unchanged_files_of_its_own_are_replaced_or_removed() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    draw(folder, &[("a", "1"), ("sub/b", "1"), ("sub/c", "1")]).unwrap();
    fs::write(folder.join("sub/c"), "edited").unwrap();
    fs::write(folder.join("d"), "mine").unwrap();

    assert!(draw(folder, &[("a", "2"), ("d", "2")]).unwrap_err().contains("no record"));
    assert!(draw(folder, &[("a", "2"), ("sub/c", "2")]).unwrap_err().contains("changed"));
    assert_eq!(read(folder, "a").unwrap(), "1");

    draw(folder, &[("a", "2")]).unwrap();
    let left = ["a", "sub/b", "sub/c", "d"].map(|name| read(folder, name).unwrap_or_default());
    assert_eq!(left, ["2", "", "edited", "mine"]);
}

#[test]
fn an_input_and_another_kind_of_output_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let open = |kind| Folder::open(folder.path(), kind).unwrap();
    open(Kind::Data).write(&files(&[("a.nt", "1")])).unwrap();
    assert!(open(Kind::Data).check("a.nt").is_ok());
    assert!(open(Kind::Answer).check("a.nt").is_err());
    assert!(open(Kind::Data).reading([folder.path().join("./a.nt")]).check("a.nt").is_err());
}

#[test]
fn an_inherited_file_is_moved_aside_once() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let mut report = Folder::open(folder, Kind::Report).unwrap();
    for name in ["a", "same", "unused"] {
        fs::write(folder.join(name), "old").unwrap();
        report.inherit(name).unwrap();
    }
    for text in ["1", "2"] {
        draw(folder, &[("a", text), ("same", "old")]).unwrap();
    }
    assert_eq!(["a", "unused"].map(|name| read(folder, name).unwrap()), ["2", "old"]);
    assert_eq!(read(&folder.join(EARLIER_FILES), "a").unwrap(), "old");
    assert_eq!(folder.join(EARLIER_FILES).read_dir().unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn neither_a_link_nor_a_record_leads_outside() {
    let outer = tempfile::tempdir().unwrap();
    let (outer, folder) = (outer.path(), outer.path().join("inner"));
    draw(outer, &[("notes", "mine")]).unwrap();
    fs::create_dir(&folder).unwrap();
    let record = read(outer, RECORD).unwrap().replace("\tnotes", "\t../notes");
    fs::write(folder.join(RECORD), record).unwrap();
    std::os::unix::fs::symlink("../notes", folder.join("link")).unwrap();
    assert!(
        draw(&folder, &[("link", "1")]).is_err() && draw(&folder, &[("../notes", "1")]).is_err()
    );
    draw(&folder, &[("a", "1")]).unwrap();
    assert_eq!(read(outer, "notes").unwrap(), "mine");
}
