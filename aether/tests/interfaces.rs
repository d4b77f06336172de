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

/// Checks `client` against a unit with `unit` in it. Gives each message's code.
fn codes_of_client(unit: &str, client: &str, strict: bool) -> Vec<&'static str> {
    let project = Project(TempDir::new().unwrap());
    let common = "#include \"aldor\"\nimport from Integer;\nRow(n: Integer): with == add;
        row(n: Integer): Row(n) == never; use(n: Integer, r: Row(n)): () == {}\n";
    project.build("unit", &format!("{common}{unit}"));
    let mut options = options_in(project.0.path());
    options.strict = strict;
    let report = aether::check(&parsed(&importing("unit.ao", client)), &options);
    report.errors.iter().chain(&report.unchecked_reasons).map(|own| own.code).collect()
}

const TICK: &str = "clock: Integer := 0; tick(): Integer == { free clock := clock + 1; clock }";

#[test]
fn a_client_is_held_to_what_the_types_of_a_unit_rely_on() {
    let domain = |body: &str| {
        format!("{TICK} Own: with {{ get: () -> Integer }} == add {{ get(): Integer == {body} }} via Own;")
    };
    for (unit, harmless, harmful) in [
        (
            "twice(f: () -> Integer): () == use(f(), row f());",
            format!("{TICK} one(): Integer == 1; tick(); twice one;"),
            format!("{TICK} twice tick;"),
        ),
        (
            "via(G: with { get: () -> Integer }): () == use(get()$G, row(get()$G));",
            domain("1"),
            domain("tick()"),
        ),
        (
            "read(r: Record(n: Integer)): () == use(r.n, row(r.n));",
            "put(r: Record(m: Integer)): () == r.m := 1;".into(),
            "put(r: Record(n: Integer)): () == r.n := 1;".into(),
        ),
        (
            "Text(s: String): with == add; size(s: String, t: Text(s + s)): Text(s + s) == t;",
            "same(s: String): String == copy s;".into(),
            "put(s: String, i: MachineInteger, c: Character): () == s(i) := c;".into(),
        ),
        (
            "U == Union(a: Integer, b: String); get(u: U, k: () -> ()): Integer == if u case a then { k(); u.a } else 0;",
            "test(u: U): Boolean == u case a;".into(),
            "put(u: U, s: String): () == u.b := s;".into(),
        ),
    ] {
        assert_eq!(codes_of_client(unit, &harmless, true), [""; 0], "{harmless}");
        assert_eq!(codes_of_client(unit, &harmful, true), ["not-constant"], "{harmful}");
    }
}

#[test]
fn a_unit_whose_types_call_nothing_asks_nothing_of_a_client() {
    let unit =
        "run(f: () -> Integer, r: Record(n: Integer)): Integer == { k == f() + r.n; use(k, row k); k }";
    assert_eq!(
        codes_of_client(
            unit,
            &format!("{TICK} go(r: Record(n: Integer)): Integer == r.n := run(tick, r);"),
            true
        ),
        [""; 0]
    );
}

#[test]
fn a_breach_is_left_to_the_compiler_only_if_no_edit_rests_on_it() {
    let client = format!("{TICK} twice tick;");
    assert_eq!(
        codes_of_client("twice(f: () -> Integer): () == use(f(), row f());", &client, false),
        ["unchecked"]
    );
    assert_eq!(
        codes_of_client("twice(f: () -> Integer): () == use(f() - f(), row 0);", &client, false),
        ["not-constant"]
    );
}

#[test]
fn an_extension_may_not_change_a_test_in_an_imported_type() {
    let unit = "Marked: Category == with {} Other: Category == with {} Plain: with == add;
        size: Row(if Plain has Marked then 1 else 0) == row 0;";
    assert_eq!(codes_of_client(unit, "extend Plain: Other == add; zero: Row(0) == size;", true), [""; 0]);
    assert_eq!(
        codes_of_client(unit, "extend Plain: Marked == add; one: Row(1) == size;", true),
        ["stale-export"]
    );
}

#[test]
fn an_extension_may_not_change_a_signature_that_an_export_wrote_as_it_evaluates() {
    let unit = "Marked: Category == with {} Plain: with == add;
        Kind(b: Boolean): Type == if b then Integer else Boolean;
        Source: with { v: () -> Kind(Plain has Marked) } == add { v(): Kind(Plain has Marked) == false }";
    assert_eq!(codes_of_client(unit, "import from Source; b: Boolean == v();", true), [""; 0]);
    let client = "extend Plain: Marked == add; import from Source; n: Integer == v();";
    assert_eq!(codes_of_client(unit, client, true), ["stale-export"]);
}

/// `twice.aei` was written by a release that recorded no reliances, and is never refreshed.
#[test]
fn what_an_interface_of_version_1_relies_on_is_worked_out() {
    assert!(fs::read(fixtures().join("twice.aei")).unwrap().starts_with(b"aether-interface 1\n"));
    let mut options = options_in(&fixtures());
    options.strict = true;
    let check =
        |client: &str| aether::check(&parsed(&importing("twice.ao", &format!("{TICK} {client}"))), &options);
    assert_verified(&check("one(): Integer == 1; twice one;"));
    assert_eq!(Vec::from_iter(check("twice tick;").errors.iter().map(|own| own.code)), ["not-constant"]);
}

#[test]
fn an_extension_may_not_change_a_test_that_a_type_here_evaluates() {
    let head = "Marked: Category == with {} Plain: with == add;";
    for tester in [
        "Tester: with { q: () -> Boolean } == add { q(): Boolean == Plain has Marked } ask(): Boolean == q()$Tester;",
        "Over(T: Type): with { if T has Marked then Marked } == add; ask(): Boolean == Over(Plain) has Marked;",
    ] {
        let unit = format!("{head} {tester}");
        assert_eq!(codes_of_client(&unit, "zero: Row(if ask() then 1 else 0) == row 0;", true), [""; 0]);
        let client = "extend Plain: Marked == add; one: Row(if ask() then 1 else 0) == row 1;";
        assert_eq!(codes_of_client(&unit, client, true), ["stale-export"]);
    }
}

#[test]
fn an_extension_of_records_may_not_change_an_imported_test() {
    let unit = "Marked: Category == with {} ask(): Boolean == Record(a: Integer) has Marked;";
    assert_eq!(codes_of_client(unit, "zero: Row(if ask() then 1 else 0) == row 0;", true), [""; 0]);
    let client = "extend Record(T: Tuple Type): Marked == add; one: Row(if ask() then 1 else 0) == row 1;";
    assert_eq!(codes_of_client(unit, client, true), ["stale-export"]);
}

#[test]
fn a_domain_whose_name_ends_as_a_librarys_does_is_a_domain() {
    let unit = "SizeLib: with { two: Integer } == add { two: Integer == 2 } size(): Integer == two$SizeLib;";
    assert_eq!(codes_of_client(unit, "r: Row(size()) == row 2;", true), [""; 0]);
}

#[test]
fn a_call_into_another_unit_leaves_out_its_sizes() {
    let project = Project(TempDir::new().unwrap());
    project.build("rows", &(rows() + "grow(n: Integer, r: Row(n)): Row(n + 1) == blank;"));
    assert_verified(&project.check("rows.ao", "longer(r: Row(2)): Row(3) == grow r;"));
    assert_eq!(
        project.check("rows.ao", "longer(r: Row(2)): Row(4) == grow r;").errors[0].code,
        "type-mismatch"
    );
}
