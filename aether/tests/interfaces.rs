//! Separate compilation. Any bytes serve as an object, since only their hash is read.

#![cfg(test)]

use aether::{Options, Report};
use ast_import::{SourceOptions, Tree};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use tempfile::TempDir;

const WIDE: &str = "wide(r: Row(width 3)): Row(7) == r;";

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/interfaces")
}

fn rows() -> String {
    fs::read_to_string(fixtures().join("rows.as")).unwrap()
}

fn parsed(source: &str) -> Tree {
    ast_import::read_source(source.as_bytes(), Path::new("unit.as"), &SourceOptions::default()).unwrap()
}

fn importing(file: &str, body: &str) -> String {
    format!("#include \"aldor\"\n#library Other \"{file}\"\nimport from Other;\nimport from Integer;\n{body}")
}

fn options_in(folder: &Path) -> Options {
    let mut options = Options::default();
    options.library_folders.push(folder.into());
    options
}

struct Project(TempDir);

impl Project {
    fn with_rows() -> Self {
        let project = Project(TempDir::new().unwrap());
        project.build("rows", &rows());
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn build(&self, name: &str, source: &str) {
        let (tree, options) = (parsed(source), options_in(self.0.path()));
        let export = aether::export(&tree, &options).1.unwrap();
        fs::write(self.path(&format!("{name}.ao")), source).unwrap();
        let interface = aether::interface(&tree, &export, &options, source.as_bytes());
        fs::write(self.path(&format!("{name}.aei")), interface).unwrap();
    }

    /// Moves files into an archive.
    fn archive(&self, name: &str, members: &[&str]) {
        let mut builder = ar::Builder::new(File::create(self.path(name)).unwrap());
        for member in members {
            builder.append_path(self.path(member)).unwrap();
            fs::remove_file(self.path(member)).unwrap();
        }
    }

    fn check(&self, file: &str, body: &str) -> Report {
        aether::check(&parsed(&importing(file, body)), &options_in(self.0.path()))
    }
}

#[track_caller]
fn assert_verified(report: &Report) {
    assert_eq!((report.unchecked, report.rejected), (0, 0), "{report:?}");
}

#[track_caller]
fn assert_untrusted(report: &Report, object: &str) {
    assert_eq!(report.rejected, 0, "{report:?}");
    let reason = &report.unchecked_reasons[0].message;
    assert!(reason.contains(&format!("no up-to-date interface for `{object}`")), "{reason}");
}

#[test]
fn a_type_function_of_another_unit_evaluates() {
    let project = Project::with_rows();
    assert_verified(&project.check("rows.ao", WIDE));
    assert_eq!(
        project.check("rows.ao", "wide(r: Row(width 3)): Row(8) == r;").errors[0].code,
        "type-mismatch"
    );
}

#[test]
fn a_record_is_erased_only_if_its_own_unit_was() {
    let reading = format!("{WIDE}\nrow(p: Sized): Row(p.n) == p.r;");
    for (more, is_erased) in [("", false), (WIDE, true)] {
        let project = Project(TempDir::new().unwrap());
        let sized = "Sized == Record(n: Integer, r: Row n);";
        project.build("rows", &format!("{}{sized}\n{}", rows(), more.replace("wide", "own")));
        let export = aether::export(&parsed(&importing("rows.ao", &reading)), &options_in(project.0.path()))
            .1
            .unwrap();
        assert_eq!(export.tree.find_symbol(b"Pointer").is_some(), is_erased);
    }
}

#[test]
fn a_type_that_the_importer_cannot_name_is_not_exported() {
    let project = Project::with_rows();
    project.build("pages", &importing("rows.ao", "make(): Row(1 + 2) == blank; take(r: Row 3): () == {}"));
    let program = parsed(&importing("pages.ao", "take(make());"));
    let errors = aether::export(&program, &options_in(project.0.path())).0.errors;
    assert!(errors[0].message.contains("import the unit that defines it"), "{errors:?}");
}

#[test]
fn a_local_name_stays_in_its_unit() {
    assert_eq!(Project::with_rows().check("rows.ao", "n: Integer == secret;").errors[0].code, "unknown-name");
}

#[test]
fn the_effects_of_another_unit_are_followed() {
    let report = Project::with_rows().check("rows.ao", "same(r: Row(next())): Row(next()) == r;");
    assert_eq!(report.unchecked_reasons[0].code, "unchecked");
    assert!(report.unchecked_reasons[0].message.contains("has effects"), "{report:?}");
}

#[test]
fn a_unit_sees_what_it_imports_and_its_importer_does_not() {
    let project = Project::with_rows();
    project.build("pages", &importing("rows.ao", "Page(n: Integer): Type == Row(width n);"));
    assert_verified(&project.check("pages.ao", "same(p: Page(1 + 1)): Page(2) == p;"));
    assert_eq!(project.check("pages.ao", "n: Integer == width 1;").errors[0].code, "unknown-name");
    let files = aether::library_files(&parsed(&importing("pages.ao", "")), &options_in(project.0.path()));
    assert_eq!(files, ["pages.ao", "rows.ao", "rows.aei", "pages.aei"].map(|name| project.path(name)));
}

#[test]
fn an_archive_has_its_interfaces_beside_it_or_in_it() {
    for members in [&["rows.ao"][..], &["rows.ao", "rows.aei"]] {
        let project = Project::with_rows();
        project.archive("libsheets.al", members);
        assert_verified(&project.check("sheets", WIDE));
        assert_verified(&project.check("libsheets.al", WIDE));
        let mut options = options_in(project.0.path());
        options.linked_libraries.push("sheets".into());
        assert_verified(&aether::check(&parsed(&importing("rows.ao", WIDE)), &options));
    }
}

#[test]
fn a_library_may_be_named_on_the_command_line() {
    let project = Project::with_rows();
    let mut options = options_in(project.0.path());
    options.linked_libraries.push("Other=rows.ao".into());
    let source = format!("#include \"aldor\"\nimport from Other;\nimport from Integer;\n{WIDE}");
    assert_verified(&aether::check(&parsed(&source), &options));
}

#[test]
fn an_object_with_no_interface_is_unchecked() {
    let project = Project::with_rows();
    fs::remove_file(project.path("rows.aei")).unwrap();
    assert_untrusted(&project.check("rows.ao", WIDE), "rows.ao");
}

#[test]
fn the_interface_of_another_object_is_not_trusted() {
    let project = Project::with_rows();
    fs::write(project.path("rows.ao"), "compiled again, without aether").unwrap();
    assert_untrusted(&project.check("rows.ao", WIDE), "rows.ao");
}

#[test]
fn an_interface_is_not_trusted_once_what_it_imports_has_changed() {
    let project = Project::with_rows();
    project.build("pages", &importing("rows.ao", WIDE));
    project.build("rows", &rows().replace("2 * n", "3 * n"));
    let report = project.check("pages.ao", "n: Integer == 1;");
    assert_untrusted(&report, "pages.ao");
    assert!(report.unchecked_reasons[0].message.contains("`rows.ao`, which that imports, has changed"));
}

#[test]
fn a_damaged_interface_is_not_trusted() {
    let project = Project::with_rows();
    let whole = fs::read(project.path("rows.aei")).unwrap();
    for place in (0..whole.len()).step_by(37) {
        let mut flipped = whole.clone();
        flipped[place] ^= 1;
        for damaged in [&flipped, &whole[..place]] {
            fs::write(project.path("rows.aei"), damaged).unwrap();
            assert_untrusted(&project.check("rows.ao", WIDE), "rows.ao");
        }
    }
}

/// `rows.aei` was written once, and is never refreshed.
#[test]
fn an_interface_of_version_1_still_opens() {
    assert!(fs::read(fixtures().join("rows.aei")).unwrap().starts_with(b"aether-interface 1\n"));
    assert_verified(&aether::check(&parsed(&importing("rows.ao", WIDE)), &options_in(&fixtures())));
}
