//! Loads an interface file whose checksum is right, and checks a program against it.

#![no_main]

use aether::Report;
use aether_fuzz::Seal;
use std::fs;
use std::sync::LazyLock;

const USER: &str = r#"#include "aldor"
#library Rows "rows.ao"
import from Rows, Integer;
wide(r: Row(width 3)): Row(7) == r;
next() + 1;
"#;

static SEAL: LazyLock<Seal> = LazyLock::new(|| {
    let fixture = include_bytes!("../../fixtures/interfaces/rows.aei");
    let seal = Seal::of(fixture);
    let report = check(&seal.mend(fixture));
    assert!(report.accepted() && report.unchecked == 0, "the fixture must reach the export: {report:?}");
    seal
});

fn check(interface: &[u8]) -> Report {
    let folder = tempfile::tempdir().expect("a folder");
    fs::write(folder.path().join("rows.ao"), include_bytes!("../../fixtures/interfaces/rows.ao"))
        .expect("room");
    fs::write(folder.path().join("rows.aei"), interface).expect("room");
    let mut options = aether_fuzz::low_limits();
    options.library_folders.push(folder.path().into());
    aether_fuzz::check_and_export(&aether_fuzz::parsed(USER.as_bytes()).expect("a program"), &options)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    check(&SEAL.mend(bytes));
});
