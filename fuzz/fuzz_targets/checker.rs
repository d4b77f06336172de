//! Checks and exports source. One length in four is checked in proof mode.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};

fuzz_target!(|bytes: &[u8]| -> Corpus {
    let Some(tree) = aether_fuzz::parsed(bytes) else { return Corpus::Reject };
    let mut options = aether_fuzz::low_limits();
    options.total = bytes.len().is_multiple_of(4);
    aether_fuzz::check_and_export(&tree, &options);
    Corpus::Keep
});
