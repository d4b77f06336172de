//! Reads Aldor source, and writes what was read.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(tree) = aether_fuzz::parsed(bytes) {
        aether_fuzz::write_all(&tree);
    }
});
