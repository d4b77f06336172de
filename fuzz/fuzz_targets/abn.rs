//! Reads an annotated tree, as an installation keeps for each member of a library.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(tree) = ast_import::read_annotated(bytes) {
        aether_fuzz::write_all(&tree);
    }
});
