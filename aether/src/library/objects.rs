//! The compiled units in an `.ao` file or in an archive.

use super::units;
use ast_import::ObjectFile;
use std::fs::{self, File};
use std::io::{BufReader, Read};
use std::path::Path;
use xxhash_rust::xxh3::xxh3_128;

/// A compiled unit, in a file of its own or in an archive.
pub struct Object {
    pub name: String,
    pub hash: u128,
    /// The interface, if the archive has it too.
    pub enclosed: Option<Vec<u8>>,
    bytes: Vec<u8>,
}

impl Object {
    /// Its sections, unless it is damaged.
    pub fn file(&self) -> Option<ObjectFile<'_>> {
        ObjectFile::read(&self.bytes)
    }

    /// Whether it refers to the object of the unit `name`.
    pub fn refers_to(&self, name: &str) -> bool {
        let is_it = |file: &[u8]| {
            ast_import::path_of(file).file_name().is_some_and(|own| *own == *format!("{name}.ao"))
        };
        self.file().is_some_and(|file| file.files().into_iter().any(is_it))
    }
}

/// The objects in an `.ao` file or an archive. One that cannot be read counts as an object with no interface.
pub fn read_objects(file: &Path) -> Vec<Object> {
    let bytes = fs::read(file).unwrap_or_default();
    let contents = |entry: &mut dyn Read| {
        let mut contents = Vec::new();
        entry.read_to_end(&mut contents).ok().map(|_| contents)
    };
    let members = bytes.starts_with(b"!<arch>").then(|| members(&bytes[..], contents)).flatten();
    let Some(members) = members else {
        let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        return vec![Object { name, hash: xxh3_128(&bytes), enclosed: None, bytes }];
    };
    let object = |(file, bytes): &(String, Vec<u8>)| {
        let name = file.strip_suffix(".ao")?.to_owned();
        let interface = format!("{name}.{}", units::EXTENSION);
        let enclosed = members.iter().find(|member| member.0 == interface).map(|member| member.1.clone());
        Some(Object { name, hash: xxh3_128(bytes), enclosed, bytes: bytes.clone() })
    };
    members.iter().filter_map(object).collect()
}

/// The names of the units in an archive, in order.
pub fn unit_names(archive: &Path) -> Option<Vec<String>> {
    let members = members(BufReader::new(File::open(archive).ok()?), |_| Some(()))?;
    Some(members.iter().filter_map(|(file, ())| file.strip_suffix(".ao").map(str::to_owned)).collect())
}

/// Each file of an archive by its name, with what `read` makes of it.
fn members<T>(archive: impl Read, read: impl Fn(&mut dyn Read) -> Option<T>) -> Option<Vec<(String, T)>> {
    let (mut archive, mut members) = (ar::Archive::new(archive), Vec::new());
    while let Some(entry) = archive.next_entry() {
        let mut entry = entry.ok()?;
        members.push((String::from_utf8_lossy(entry.header().identifier()).into_owned(), read(&mut entry)?));
    }
    Some(members)
}
