//! A unified diff of two versions of a file, for `patch -p1` and `git apply`. It is exact for any bytes.

use similar::{Algorithm, DiffOp, DiffTag};
use std::ops::Range;
use std::path::Path;
use std::{env, fs};

/// How many unchanged lines stand around a change.
const CONTEXT: usize = 3;

/// The diff that turns `old`, the contents of `path`, into `new`.
pub fn unified(path: &Path, old: &[u8], new: &[u8]) -> Vec<u8> {
    // Those tools end a line only at a line feed.
    let [old, new] = [old, new].map(|text| text.split_inclusive(|&byte| byte == b'\n').collect::<Vec<_>>());
    let hunks =
        similar::group_diff_ops(similar::capture_diff_slices(Algorithm::Patience, &old, &new), CONTEXT);
    let name = relative_name(path);
    let mut diff = [b"--- ", &label(b"a/", &name)[..], b"\n+++ ", &label(b"b/", &name), b"\n"].concat();
    for hunk in &hunks {
        let (from, to) = (lines(hunk, DiffOp::old_range), lines(hunk, DiffOp::new_range));
        diff.extend(format!("@@ -{from} +{to} @@\n").bytes());
        for (tag, removed, added) in hunk.iter().map(DiffOp::as_tag_tuple) {
            if tag == DiffTag::Equal {
                add_lines(&mut diff, b' ', &old[removed]);
            } else {
                add_lines(&mut diff, b'-', &old[removed]);
                add_lines(&mut diff, b'+', &new[added]);
            }
        }
    }
    if hunks.is_empty() { Vec::new() } else { diff }
}

/// The first line and the count. An empty range is named by the line before it.
fn lines(hunk: &[DiffOp], side: fn(&DiffOp) -> Range<usize>) -> String {
    let count: usize = hunk.iter().map(|change| side(change).len()).sum();
    format!("{},{count}", hunk.first().map_or(0, |first| side(first).start) + usize::from(count > 0))
}

fn add_lines(diff: &mut Vec<u8>, sign: u8, lines: &[&[u8]]) {
    for line in lines {
        diff.push(sign);
        diff.extend_from_slice(line);
        if !line.ends_with(b"\n") {
            diff.extend_from_slice(b"\n\\ No newline at end of file\n");
        }
    }
}

/// The tools refuse links, `..` and absolute paths, so the file is named as it lies under the working directory.
fn relative_name(path: &Path) -> Vec<u8> {
    let real = fs::canonicalize(path).ok().zip(env::current_dir().and_then(fs::canonicalize).ok());
    let below = real.as_ref().and_then(|(file, folder)| file.strip_prefix(folder).ok());
    let name = below.unwrap_or(path.strip_prefix("/").unwrap_or(path));
    name.iter().map(|part| part.as_encoded_bytes()).collect::<Vec<_>>().join(&b'/')
}

/// A name as git writes it: in quotes if it has odd bytes, and before a tab if it has a space.
fn label(prefix: &[u8], name: &[u8]) -> Vec<u8> {
    let is_odd = |byte: &u8| byte.is_ascii_control() || matches!(byte, b'"' | b'\\');
    if !name.iter().any(is_odd) {
        return [prefix, name, if name.contains(&b' ') { b"\t" } else { b"" }].concat();
    }
    let escaped = |byte: &u8| if is_odd(byte) { format!("\\{byte:03o}").into_bytes() } else { vec![*byte] };
    [b"\"", prefix, &name.iter().flat_map(escaped).collect::<Vec<_>>(), b"\""].concat()
}
