//! The cache of what has been learnt. A file in it is named by the content of its library.
//!
//! Hashing an archive takes longer than a small check, so a stamp remembers the hash for as long as the archive's
//! size and times stay the same. Files appear whole, by renaming, so parallel builds need no lock.

use super::interface::Interface;
use super::replace::replace_file;
use super::storage;
use ast_import::load_file;
use std::fs::{self, Metadata};
use std::path::Path;
use xxhash_rust::xxh3::xxh3_128;

/// The number changes with the layout of an [`Interface`], and with what is kept of a library.
const HEADING: &str = concat!("aether-library-cache 2 ", env!("CARGO_PKG_VERSION"), "\n");

/// The interface of `archive` from the cache in `folder`, or else from `learn`.
pub fn cached<Cause>(
    folder: Option<&Path>,
    name: &str,
    archive: &Path,
    learn: impl FnOnce() -> Result<Interface, Cause>,
) -> Result<Interface, Cause> {
    let Some((folder, content)) = folder.and_then(|folder| Some((folder, content_hash(folder, archive)?)))
    else {
        return learn();
    };
    let path = folder.join(format!("{name}-{content:032x}.library"));
    let stored = load_file(&path).ok().and_then(|file| storage::unseal::<(u128, Interface)>(HEADING, &file));
    if let Some((_, interface)) = stored.filter(|stored| stored.0 == content) {
        return Ok(interface);
    }
    let interface = learn()?;
    store(&path, &storage::seal(HEADING, &(content, &interface)));
    Ok(interface)
}

fn content_hash(folder: &Path, archive: &Path) -> Option<u128> {
    let stamp = stamp(&fs::metadata(archive).ok()?);
    let path = folder.join(format!("{:032x}.stamp", xxh3_128(archive.as_os_str().as_encoded_bytes())));
    let stored = load_file(&path).ok().and_then(|file| storage::unseal::<(String, u128)>(HEADING, &file));
    if let Some((_, content)) = stored.filter(|stored| stored.0 == stamp) {
        return Some(content);
    }
    let content = xxh3_128(&fs::read(archive).ok()?);
    store(&path, &storage::seal(HEADING, &(stamp, content)));
    Some(content)
}

/// A cache that cannot be written only makes the next run slower.
fn store(path: &Path, bytes: &[u8]) {
    if let Err(cause) =
        path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| replace_file(path, bytes, None))
    {
        tracing::debug!(?path, %cause, "the cache is not written");
    }
}

/// The time of the last change of status is one that no program can set back.
#[cfg(unix)]
pub fn stamp(file: &Metadata) -> String {
    use std::os::unix::fs::MetadataExt;
    format!("{:?}", (file.len(), file.ino(), file.modified().ok(), file.ctime(), file.ctime_nsec()))
}

#[cfg(not(unix))]
pub fn stamp(file: &Metadata) -> String {
    format!("{:?}", (file.len(), file.modified().ok()))
}
