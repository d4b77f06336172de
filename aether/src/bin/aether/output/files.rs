//! Writing to a path, which may be a link, a device or an open file, so that a failure never damages an earlier output.

use crate::input::is_standard_stream;
use aether::replace_file;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

/// Whether `path` is `-` or another name for standard output, such as `/dev/stdout`.
pub fn is_standard_output(path: &Path) -> bool {
    is_standard_stream(path)
        || follow_links(path).ok().and_then(|target| descriptor(&target)).is_some_and(|number| number == 1)
}

/// The open file that `path` stands for, if it is an entry of `/dev/fd` under any name.
fn descriptor(path: &Path) -> Option<u32> {
    let number = path.file_name()?.to_str()?.parse().ok()?;
    (path.parent()?.canonicalize().ok()? == Path::new("/dev/fd").canonicalize().ok()?).then_some(number)
}

/// The end of a chain of symbolic links, which need not exist yet. Stops at an open file's descriptor.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_path_buf();
    for _ in 0..=MAX_LINKS {
        if !path.is_symlink() || descriptor(&path).is_some() {
            return Ok(path);
        }
        path = folder_of(&path).join(path.read_link()?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Replaces the file at `path` in one step, so that nobody ever reads half of it.
pub fn store(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let target = follow_links(path)?;
    // Opening it first makes a read-only file refuse, where a rename alone would replace it.
    let mut existing = match File::options().append(true).open(&target) {
        Ok(file) => file,
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return replace_file(&target, bytes, None),
        Err(cause) => return Err(cause),
    };
    let metadata = existing.metadata()?;
    if metadata.is_file() && descriptor(&target).is_none() {
        drop(existing);
        replace_file(&target, bytes, Some(&metadata))
    } else {
        // A device, a pipe or a file that the shell has opened must stay what it is.
        existing.write_all(bytes)
    }
}
