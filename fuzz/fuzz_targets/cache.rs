//! Loads libaldor from a cache file whose checksum is right, and checks a program against it.

#![no_main]

use aether::Libraries;
use aether_fuzz::Seal;
use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::sync::{Arc, LazyLock};
use tempfile::TempDir;

/// It meets arithmetic, a domain with a parameter, a conditional export and a loop.
const USER: &str = r#"#include "aldor"
import from Integer, List Integer, String;
Row(n: Integer): with { blank: % } == add { Rep == Integer; blank: % == per n }
wide(r: Row(2 * 3 + 1)): Row(7) == r;
has?(row: List Integer): Boolean == member?(1, row) and "a" = "b";
[n * n for n in [1, 2]@List(Integer)]@List(Integer);
"#;

/// The name and the frame of the file in which aether caches an empty libaldor.
static CACHED: LazyLock<(OsString, Seal)> = LazyLock::new(|| {
    let root = installation();
    check(root.path());
    let mut files = fs::read_dir(root.path()).expect("a folder").flatten();
    let file = files.find(|file| file.path().extension() == Some("library".as_ref())).expect("a cache file");
    (file.file_name(), Seal::of(&fs::read(file.path()).expect("a cache file")))
});

/// An installation with an empty libaldor. Its folder is the cache too.
fn installation() -> TempDir {
    let root = tempfile::tempdir().expect("a folder");
    fs::create_dir(root.path().join("lib")).expect("room");
    fs::write(root.path().join("lib/libaldor.al"), "!<arch>\n").expect("room");
    root
}

fn check(root: &Path) {
    let mut options = aether_fuzz::low_limits();
    options.libraries = Arc::new(Libraries::new(Some(root.into()), Some(root.into())));
    aether_fuzz::check_and_export(&aether_fuzz::parsed(USER.as_bytes()).expect("a program"), &options);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (root, (name, seal)) = (installation(), &*CACHED);
    fs::write(root.path().join(name), seal.mend(bytes)).expect("room");
    check(root.path());
});
