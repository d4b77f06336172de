//! Naming a file, and loading it without letting it fill the memory.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

const MAX_FILE_BYTES: u64 = 256 << 20;

/// The bytes of the file at `path`. One that is longer than 256 MiB, or has no end, is an error.
pub fn load_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    load(file, length)
}

/// As [`load_file`], for a pipe or another stream.
pub fn load_stream(stream: impl Read) -> io::Result<Vec<u8>> {
    load(stream, 0)
}

fn load(stream: impl Read, expected_length: u64) -> io::Result<Vec<u8>> {
    if expected_length <= MAX_FILE_BYTES {
        let mut bytes = Vec::with_capacity(expected_length as usize);
        if stream.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)? as u64 <= MAX_FILE_BYTES {
            return Ok(bytes);
        }
    }
    let message = format!("the file is longer than the limit of {} MiB", MAX_FILE_BYTES >> 20);
    Err(io::Error::new(io::ErrorKind::FileTooLarge, message))
}

/// The path that a name in a tree stands for, such as [`Tree::file_name`](crate::Tree::file_name).
#[cfg(unix)]
pub fn path_of(bytes: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

/// The path that a name in a tree stands for, such as [`Tree::file_name`](crate::Tree::file_name).
#[cfg(not(unix))]
pub fn path_of(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}
