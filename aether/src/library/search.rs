//! Finds the file that a `#library` line names, and the interfaces of the user's objects in it.

use super::installed;
use super::objects::Object;
use super::units::{self, Compiled, Stored, StoredImport};
use super::{Contents, Distrust, Imported, Libraries, Unlearnt, linked_library};
use ast_import::Tree;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

/// Where to look for the libraries of one program.
#[derive(Clone, Copy)]
pub struct Lookup<'a> {
    pub libraries: &'a Libraries,
    /// The folders that `-Y` gives.
    pub folders: &'a [PathBuf],
    /// The libraries that `-l` gives.
    pub linked: &'a [String],
    /// The name under which the program is compiled.
    pub unit_name: Option<&'a str>,
    /// Whether `-X` is given.
    pub sees_later_members: bool,
    /// Stops the learning of a library, which then counts as missing for this program only.
    pub cancel: &'a AtomicBool,
}

/// One search, on behalf of one program.
pub struct Search<'a> {
    lookup: Lookup<'a>,
    program: &'a Tree,
    /// The objects whose imports are being looked for.
    open: Vec<u128>,
    /// Whether a library is missing only because its learning was stopped.
    was_cancelled: bool,
}

impl<'a> Search<'a> {
    pub fn new(program: &'a Tree, lookup: Lookup<'a>) -> Self {
        Search { lookup, program, open: Vec::new(), was_cancelled: false }
    }

    /// The library `key`, as the program itself imports it.
    pub fn import(&mut self, name: &[u8], key: &str) -> Imported {
        self.resolve(name, key, None)
    }

    /// `earlier` has the folder of the unit that imports it, and what the key stood for when that was compiled.
    fn resolve(&mut self, name: &[u8], key: &str, earlier: Option<(&Path, &[u128])>) -> Imported {
        let found = self.locate(key, self.in_force(key, earlier.is_some()), earlier.map(|earlier| earlier.0));
        let contents = match &found {
            None => self.installed(key),
            Some((file, member)) => {
                let all = self.lookup.libraries.objects_in(file);
                let chosen: Vec<&Object> = match (earlier, member) {
                    (Some((_, hashes)), _) => all.iter().filter(|own| hashes.contains(&own.hash)).collect(),
                    (None, Some(member)) => all.iter().filter(|own| own.name == *member).collect(),
                    (None, None) => self.visible_members(&all),
                };
                self.members(&chosen, file).unwrap_or_else(Contents::Untrusted)
            }
        };
        Imported { name: name.to_vec(), key: key.to_owned(), file: found.map(|found| found.0), contents }
    }

    /// A unit takes the place of the member that has its name. It sees those before it and those that it referred to,
    /// or with `-X` all that do not need it.
    fn visible_members<'o>(&self, all: &'o [Object]) -> Vec<&'o Object> {
        let Some(place) = all.iter().position(|own| Some(own.name.as_str()) == self.lookup.unit_name) else {
            return all.iter().collect();
        };
        let (mut visible, mut hidden) = (Vec::from_iter(&all[..place]), vec![&all[place]]);
        for later in &all[place + 1..] {
            let is_seen = (self.lookup.sees_later_members || all[place].refers_to(&later.name))
                && !hidden.iter().any(|own| later.refers_to(&own.name));
            if is_seen { &mut visible } else { &mut hidden }.push(later);
        }
        visible
    }

    /// What is known of the `objects` in the file `home`. One with no usable interface is known by its names.
    fn members(&mut self, objects: &[&Object], home: &Path) -> Result<Contents, Distrust> {
        let (mut units, mut unlearnt) = (Vec::new(), Vec::new());
        for object in objects {
            match self.unit(object, home) {
                Ok(unit) => units.push(unit),
                Err(cause) => match object.file().and_then(|file| file.names()) {
                    Some(names) => unlearnt.push(Unlearnt { object: object.hash, names, cause }),
                    None => return Err(cause),
                },
            }
        }
        Ok(Contents::Units(units, unlearnt))
    }

    /// The user's file for `key`, and the macros that its objects export.
    pub fn macros(&self, key: &str) -> Option<(PathBuf, Vec<Vec<u8>>)> {
        let (file, member) = self.locate(key, self.in_force(key, false), None)?;
        let all = self.lookup.libraries.objects_in(&file);
        let objects = all.iter().filter(|own| member.as_ref().is_none_or(|member| own.name == *member));
        Some((file, objects.filter_map(|own| Some(own.file()?.macros()?.to_vec())).collect()))
    }

    fn installed(&mut self, key: &str) -> Contents {
        let loaded = self.lookup.libraries.installed(key, self.lookup.cancel);
        self.was_cancelled |= matches!(loaded, Err(installed::Unlearnt::Cancelled));
        loaded.map_or(Contents::Missing, Contents::Installed)
    }

    /// The `#libraryDir` folders with which the compiler looks for `key`. It opens a file at the first line that
    /// names it, those of `-l` before any line, and those that units import after every line.
    fn in_force(&self, key: &str, is_for_a_unit: bool) -> &'a [Vec<u8>] {
        match self.program.libraries().iter().find(|line| line.file == key.as_bytes()) {
            Some(line) => &line.folders,
            None if is_for_a_unit => self.program.library_folders(),
            None => &[],
        }
    }

    /// The folders to search, where `in_force` has those of the `#libraryDir` lines.
    fn folders(&self, in_force: &[Vec<u8>], also: Option<&Path>) -> Vec<PathBuf> {
        let written = in_force.iter().rev().map(|folder| ast_import::path_of(folder));
        let given = written.chain(self.lookup.folders.iter().cloned());
        given.chain([PathBuf::new()]).chain(also.map(Path::to_path_buf)).collect()
    }

    /// The user's file for `key`, with the member that is meant if that is one of an archive.
    fn locate(
        &self,
        key: &str,
        in_force: &[Vec<u8>],
        also: Option<&Path>,
    ) -> Option<(PathBuf, Option<String>)> {
        let path = Path::new(key);
        let is_bare = path.extension().is_none() && !key.contains('/');
        let name = if is_bare { format!("lib{key}.al") } else { key.to_owned() };
        let mut files = self.folders(in_force, also).into_iter().map(|folder| folder.join(&name));
        if let Some(file) = files.find(|file| file.is_file()) {
            return (!self.lookup.libraries.is_installed(&file)).then_some((file, None));
        }
        let member = path.file_name()?.to_str()?.strip_suffix(".ao")?;
        let declared =
            self.program.libraries().iter().rev().filter_map(|line| str::from_utf8(&line.file).ok());
        let named = declared.chain(self.lookup.linked.iter().map(|own| linked_library(own).1));
        let archives = named
            .filter(|own| !own.ends_with(".ao"))
            .filter_map(|own| self.locate(own, self.in_force(own, false), also));
        archives.map(|(archive, _)| (archive, Some(member.to_owned()))).find(|(archive, _)| {
            self.lookup.libraries.objects_in(archive).iter().any(|own| own.name == member)
        })
    }

    /// The unit of `object`, which lies in `home`, if it has an interface that is whole and up to date.
    fn unit(&mut self, object: &Object, home: &Path) -> Result<Arc<Compiled>, Distrust> {
        if let Some(known) = self.lookup.libraries.known_unit(home, object.hash) {
            return Ok(known);
        }
        let unusable = || Distrust { unit: object.name.clone(), changed_import: None };
        let (folder, name) =
            (home.parent().ok_or_else(unusable)?, format!("{}.{}", object.name, units::EXTENSION));
        let beside = [folder.to_path_buf()]
            .into_iter()
            .chain(self.folders(self.program.library_folders(), None))
            .map(|folder| folder.join(&name));
        let enclosed = object.enclosed.iter().map(|bytes| (bytes.clone(), None));
        let ((stored, reliances), file) = enclosed
            .chain(beside.filter_map(|file| Some((ast_import::load_file(&file).ok()?, Some(file)))))
            .find_map(|(bytes, file)| Some((Stored::from_bytes(&bytes, object.hash)?, file)))
            .filter(|_| !self.open.contains(&object.hash))
            .ok_or_else(unusable)?;
        self.open.push(object.hash);
        let imports: Result<Vec<Imported>, _> = ast_import::with_stack(|| {
            stored.imports.iter().map(|import| self.unchanged(object, import, folder)).collect()
        });
        self.open.pop();
        let (tree, rewriting) = (stored.tree.unpack().ok_or_else(unusable)?, stored.rewriting);
        let (name, reliances) = (object.name.clone(), reliances.map_or_else(OnceLock::new, OnceLock::from));
        let unit =
            Compiled { name, reliances, object: object.hash, tree, imports: imports?, rewriting, file };
        if self.was_cancelled {
            // Later checks must not inherit its missing imports.
            return Ok(Arc::new(unit));
        }
        Ok(self.lookup.libraries.remember_unit(home, unit))
    }

    /// A unit's proofs hold only of the objects that it was checked against.
    fn unchanged(
        &mut self,
        importer: &Object,
        import: &StoredImport,
        folder: &Path,
    ) -> Result<Imported, Distrust> {
        let mut now = self.resolve(&import.name, &import.key, Some((folder, &import.objects)));
        if let Contents::Untrusted(cause) = now.contents {
            return Err(cause);
        }
        if now.objects().len() != import.objects.len() {
            return Err(Distrust { unit: importer.name.clone(), changed_import: Some(import.key.clone()) });
        }
        if import.objects.is_empty() && now.file.is_some() {
            now.contents = Contents::Missing;
        }
        Ok(now)
    }
}
