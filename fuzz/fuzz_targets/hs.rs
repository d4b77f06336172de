//! Reads a `.hs` dump, then writes and checks what was read: a dump can hold trees that no source gives.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(tree) = ast_import::read(bytes, ast_import::Format::Hs) {
        aether_fuzz::write_all(&tree);
        aether_fuzz::check_and_export(&tree, &aether_fuzz::low_limits());
    }
});
