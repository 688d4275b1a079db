//! A store that is changed in any way is refused. Nothing crashes before that.

#![no_main]

use optbench_store::Store;

const SOUND: &[u8] = include_bytes!("../../../harness/tests/fixtures/version-1/pets.store");

libfuzzer_sys::fuzz_target!(|damage: (Vec<(u16, u8)>, u16, u16, &[u8])| {
    let (overwritten, start, length, inserted) = damage;
    let mut bytes = SOUND.to_vec();
    overwritten.into_iter().for_each(|(at, byte)| bytes[usize::from(at) % SOUND.len()] = byte);
    let start = usize::from(start) % (SOUND.len() + 1);
    bytes.splice(start..SOUND.len().min(start + usize::from(length)), inserted.iter().copied());

    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &bytes).unwrap();
    let is_accepted = Store::open(file.path()).and_then(|store| store.verify()).is_ok();
    assert_eq!(is_accepted, bytes == SOUND);
});
