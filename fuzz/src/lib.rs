//! What the fuzz targets share.

use aether::{Options, Report};
use ast_import::{Format, SourceOptions, Tree};
use pretend_export::WriteOptions;
use std::path::Path;
use xxhash_rust::xxh3::xxh3_128;

/// The tree of `source`, unless it is wrong or may name a file outside the current folder.
pub fn parsed(source: &[u8]) -> Option<Tree> {
    let text = ast_import::decode(source);
    let mut lines = text.split(|byte| b"\r\n".contains(byte));
    if lines.any(|line| {
        line.starts_with(b"#") && (line.contains(&b'/') || line.windows(2).any(|pair| pair == b".."))
    }) {
        return None;
    }
    ast_import::read_source(source, Path::new("unit.as"), &SourceOptions::default()).ok()
}

/// Writes `tree` in each format. A writer may refuse a tree, but a dump that it writes must be readable.
pub fn write_all(tree: &Tree) {
    for format in [Format::Ap, Format::Hs, Format::As] {
        let written = pretend_export::write(tree, format, &WriteOptions::default());
        if let (Ok(dump), Format::Ap | Format::Hs) = (written, format) {
            assert_eq!(ast_import::read(&dump, format).err(), None, "{format:?}");
        }
    }
}

/// Options under which a program that never ends is soon refused.
pub fn low_limits() -> Options {
    let mut options = Options::default();
    options.max_eval_depth = 200;
    options.max_eval_steps = 2_000;
    options.max_ade_depth = 20;
    options
}

/// Checks and exports `tree`. There must be an export exactly if the program is accepted.
pub fn check_and_export(tree: &Tree, options: &Options) -> Report {
    let (report, export) = aether::export(tree, options);
    assert_eq!(report.accepted(), export.is_some(), "{report:?}");
    if let Some(export) = export {
        write_all(&export.tree);
    }
    report
}

/// A cache or interface file that the program wrote, as the frame for other contents.
pub struct Seal {
    heading: Vec<u8>,
    /// The hash of the archive or object that the file describes, with which its body starts.
    subject: Vec<u8>,
}

impl Seal {
    const CHECKSUM_BYTES: usize = 16;
    const SUBJECT_BYTES: usize = 17;

    /// The frame of `file`.
    pub fn of(file: &[u8]) -> Self {
        let heading = file.split_inclusive(|&byte| byte == b'\n').next().expect("a heading");
        let subject = &file[heading.len() + Self::CHECKSUM_BYTES..][..Self::SUBJECT_BYTES];
        Seal { heading: heading.into(), subject: subject.into() }
    }

    /// `file` with the heading, checksum and subject that get it past the loader's first checks. What is too
    /// short to have them is left as it is, to meet those checks.
    pub fn mend(&self, file: &[u8]) -> Vec<u8> {
        let Some(contents) = file.get(self.heading.len() + Self::CHECKSUM_BYTES + Self::SUBJECT_BYTES..)
        else {
            return file.into();
        };
        let body = [&self.subject, contents].concat();
        [&self.heading, &xxh3_128(&body).to_le_bytes()[..], &body].concat()
    }
}
