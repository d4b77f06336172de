//! Writing a file so that no reader ever sees a part of it.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::Path;

/// Fills a temporary file beside `target` and renames it. On any error the temporary file removes itself.
///
/// `earlier` describes a file at `target` that must not be lost. The new one then takes its permissions and its owner,
/// and is on the disk before it takes its place.
///
/// # Errors
///
/// When the temporary file cannot be made, filled or renamed. `target` is then as it was.
pub fn replace_file(target: &Path, bytes: &[u8], earlier: Option<&Metadata>) -> io::Result<()> {
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let create = |path: &Path| File::create_new(path);
    let mut temporary = tempfile::Builder::new().prefix(".aether-").make_in(folder, create)?;
    let file = temporary.as_file_mut();
    if let Some(earlier) = earlier {
        keep_owner(file, earlier);
        file.set_permissions(earlier.permissions())?;
    }
    file.write_all(bytes)?;
    if earlier.is_some() {
        // Some file systems report a full disk only now, and the earlier output must outlast that.
        file.sync_data()?;
    }
    fs::rename(temporary.path(), target)?;
    temporary.disable_cleanup(true);
    Ok(())
}

/// Keeps the group and the owner as far as the user may give files away.
#[cfg(unix)]
fn keep_owner(file: &File, earlier: &Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    let _ = fchown(file, None, Some(earlier.gid()));
    let _ = fchown(file, Some(earlier.uid()), None);
}

#[cfg(not(unix))]
fn keep_owner(_file: &File, _earlier: &Metadata) {}
