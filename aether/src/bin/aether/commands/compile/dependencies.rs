//! The rules that `--dep-file` writes for make.

use super::outputs;
use crate::failure::Failure;
use indexmap::IndexSet;
use std::io;
use std::path::{Path, PathBuf};

/// Rules without recipes.
#[derive(Default)]
pub struct Rules {
    rules: Vec<(Vec<PathBuf>, IndexSet<PathBuf>)>,
    /// Whether an interface was written. `scripts/aether.mk` misses one only where the file says so.
    pub has_interface: bool,
}

impl Rules {
    /// Says that `targets` are made from `needed`.
    pub fn add(&mut self, targets: Vec<PathBuf>, needed: impl IntoIterator<Item = PathBuf>) {
        // To make, `./a` and `a` are one file only in some places.
        let plain = |path: PathBuf| path.strip_prefix(".").map_or_else(|_| path.clone(), Path::to_path_buf);
        let targets: Vec<_> = targets.into_iter().map(plain).collect();
        let needed = needed.into_iter().map(plain).filter(|path| !targets.contains(path)).collect();
        if !targets.is_empty() {
            self.rules.push((targets, needed));
        }
    }

    /// Writes the rules, and an empty one for each needed file, so that make does not stop once that is removed.
    pub fn write(&self, path: &Path) -> Result<(), Failure> {
        let text =
            self.text().map_err(|cause| Failure::Unwritable { name: path.display().to_string(), cause })?;
        outputs::store(path, &text)
    }

    fn text(&self) -> io::Result<Vec<u8>> {
        let mut text = Vec::new();
        for (targets, needed) in &self.rules {
            let targets = targets.iter().map(|path| escaped(path, true)).collect::<io::Result<Vec<_>>>()?;
            text.extend(targets.join(&b' '));
            text.push(b':');
            for path in needed {
                text.extend(b" \\\n  ");
                text.extend(escaped(path, false)?);
            }
            text.push(b'\n');
        }
        // The first is the input itself, whose loss should stop make.
        for path in self.rules.iter().flat_map(|(_, needed)| needed.iter().skip(1)).collect::<IndexSet<_>>() {
            text.extend(escaped(path, true)?);
            text.extend(b":\n");
        }
        if self.has_interface {
            text.extend(b"# An interface was written.\n");
        }
        Ok(text)
    }
}

/// `path` as GNU make reads it, before the colon of a rule or after.
fn escaped(path: &Path, is_target: bool) -> io::Result<Vec<u8>> {
    let name = path.as_os_str().as_encoded_bytes();
    // Make takes `a(b)` for a member of an archive, however it is written.
    if name.ends_with(b")") && name.contains(&b'(') {
        return Err(io::Error::other(format!("make cannot name {path:?}")));
    }
    let mut text = Vec::new();
    for (at, &byte) in name.iter().enumerate() {
        match byte {
            b'\n' | b'\t' | b';' => return Err(io::Error::other(format!("make cannot name {path:?}"))),
            b'$' => text.extend(b"$$"),
            b'=' => text.extend(b"$(if ,,=)"),
            b'%' if !is_target => text.push(byte),
            b'|' if is_target => text.push(byte),
            b' ' | b'#' | b':' | b'%' | b'|' | b'*' | b'?' | b'[' => {
                // Backslashes are special only in front of a special character.
                text.extend(name[..at].iter().rev().take_while(|&&earlier| earlier == b'\\'));
                text.extend([b'\\', byte]);
            }
            _ => text.push(byte),
        }
    }
    // `&:` would group the targets.
    text.extend((is_target && name.ends_with(b"&")).then_some(b' '));
    Ok(text)
}
