//! Loads an interface file whose checksum is right, and checks a program against it.

#![no_main]

use aether_fuzz::Seal;
use std::fs;
use std::sync::LazyLock;

static SEAL: LazyLock<Seal> =
    LazyLock::new(|| Seal::of(include_bytes!("../../fixtures/interfaces/rows.aei")));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().expect("a folder");
    fs::write(folder.path().join("rows.ao"), include_bytes!("../../fixtures/interfaces/rows.ao"))
        .expect("room");
    fs::write(folder.path().join("rows.aei"), SEAL.mend(bytes)).expect("room");
    let mut options = aether_fuzz::low_limits();
    options.library_folders.push(folder.path().into());
    aether_fuzz::check_and_export(&aether_fuzz::user_of("rows.ao"), &options);
});
