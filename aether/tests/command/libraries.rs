//! Learning a library, and its cache. The installation is a small one of our own, so no Aldor is needed.

use crate::support::{Outcome, Sandbox, entries};
use crate::{assert_contains, sandbox};
use aether::{Libraries, Options};
use ast_import::SourceOptions;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};

const CHECK: &str = "ALDORROOT=root AETHER_CACHE=cache aether check p.as";
const TREE: &str = "root/share/aldor/lib/toy/coins.abn";

/// A sandbox with the library `toy`, and a program that uses its export `heads`.
fn installed() -> Sandbox {
    let sandbox = sandbox();
    sandbox.run("mkdir -p root/lib root/share/aldor/lib/toy").exits(0);
    install(&sandbox, "heads");
    let program = "#library ToyLib \"toy\"\nimport from ToyLib;\nside: Coin == heads;\n";
    fs::write(sandbox.path("p.as"), program).unwrap();
    sandbox
}

/// Writes a library whose one domain, `Coin`, has one export.
fn install(sandbox: &Sandbox, export: &str) {
    let category = format!("(|With| () (|Declare| |{export}| |%|))");
    let tree = format!("((|Define| (|Declare| |Coin| {category}) (|Add| () ())) () ())");
    fs::write(sandbox.path(TREE), tree).unwrap();
    let mut archive = ar::Builder::new(fs::File::create(sandbox.path("root/lib/libtoy.al")).unwrap());
    archive.append(&ar::Header::new(b"coins.ao".to_vec(), export.len() as u64), export.as_bytes()).unwrap();
}

fn cache_file(sandbox: &Sandbox, extension: &str) -> PathBuf {
    let mut files = entries(&sandbox.path("cache"));
    files.retain(|path| path.extension().is_some_and(|own| own == extension));
    assert_eq!(files.len(), 1, "{files:?}");
    files.remove(0)
}

#[track_caller]
fn assert_verified(outcome: Outcome) {
    assert_eq!(outcome.exits(0).stderr, "p.as: 2 verified, 0 unchecked, 0 rejected\n");
}

#[track_caller]
fn assert_asks_for_aldor(outcome: Outcome) {
    let report = outcome.exits(0).stderr;
    for part in [" 0 rejected", "install Aldor", "`aldor` on PATH", "ALDORROOT"] {
        assert_contains(&report, part);
    }
}

#[test]
fn with_no_installation_a_library_is_unchecked_and_nothing_is_cached() {
    let sandbox = installed();
    sandbox.run("rm -r root").exits(0);
    assert_asks_for_aldor(sandbox.run(CHECK));
    sandbox.run(&format!("{CHECK} --strict")).exits(1);
    assert!(!sandbox.path("cache").exists());
}

#[test]
fn a_library_with_a_damaged_part_is_unchecked_until_it_is_mended() {
    for damage in
        [format!("rm {TREE}"), format!("echo '((' > {TREE}"), "echo junk > root/lib/libtoy.al".into()]
    {
        let sandbox = installed();
        sandbox.run(&damage).exits(0);
        assert_asks_for_aldor(sandbox.run(CHECK));
        install(&sandbox, "heads");
        assert_verified(sandbox.run(CHECK));
    }
}

#[test]
fn a_second_check_reads_only_the_cache() {
    let sandbox = installed();
    assert_verified(sandbox.run(CHECK));
    let identities =
        || ["library", "stamp"].map(|kind| fs::metadata(cache_file(&sandbox, kind)).unwrap().ino());
    let before = identities();
    fs::remove_file(sandbox.path(TREE)).unwrap();
    assert_verified(sandbox.run(CHECK));
    assert_eq!(identities(), before);
}

#[test]
fn a_cache_file_that_is_cut_or_damaged_is_rebuilt() {
    let sandbox = installed();
    assert_verified(sandbox.run(CHECK));
    for path in ["library", "stamp"].map(|kind| cache_file(&sandbox, kind)) {
        let whole = fs::read(&path).unwrap();
        // The heading, the checksum and the body each get their turn.
        for place in (0..whole.len()).step_by(whole.len() / 12).chain([35, whole.len() - 1]) {
            let mut flipped = whole.clone();
            flipped[place] ^= 1;
            for damaged in [&whole[..place], &flipped] {
                fs::write(&path, damaged).unwrap();
                assert_verified(sandbox.run(CHECK));
                assert!(fs::read(&path).unwrap() == whole, "{} at byte {place}", path.display());
            }
        }
    }
}

#[test]
fn a_changed_library_is_learnt_again_even_with_its_old_size_and_date() {
    let sandbox = installed();
    assert_verified(sandbox.run(CHECK));
    let old = cache_file(&sandbox, "library");
    sandbox.run("touch -r root/lib/libtoy.al date").exits(0);
    install(&sandbox, "tails");
    sandbox.run("touch -r date root/lib/libtoy.al").exits(0);
    assert_contains(&sandbox.run(CHECK).exits(1).stderr, "`heads`");

    // Nor is the old library believed under the new one's name.
    let stale = sandbox.path("stale");
    fs::rename(old, &stale).unwrap();
    fs::rename(stale, cache_file(&sandbox, "library")).unwrap();
    sandbox.run("sed s/heads/tails/ p.as > q.as && mv q.as p.as").exits(0);
    assert_verified(sandbox.run(CHECK));
}

#[test]
fn a_read_only_cache_is_used() {
    let sandbox = installed();
    assert_verified(sandbox.run(CHECK));
    sandbox.run(&format!("rm {TREE}; chmod -R a-w cache")).exits(0);
    let outcome = sandbox.run(CHECK);
    sandbox.run("chmod -R u+w cache").exits(0);
    assert_verified(outcome);
}

#[test]
fn a_cache_that_cannot_be_written_changes_no_verdict() {
    // The superuser may write a read-only folder, but not the other two.
    for obstacle in ["mkdir -m 555 cache", "touch cache", "trap '' XFSZ; ulimit -f 0"] {
        assert_verified(installed().run(&format!("{obstacle}; {CHECK}")));
    }
}

#[test]
fn learning_reports_its_progress_and_keeps_nothing_when_it_is_cancelled() {
    let (sandbox, mut options) = (installed(), Options::default());
    let ((sender, heard), mut cancel) = (mpsc::channel(), Some(options.cancel.clone()));
    let libraries = Libraries::new(Some(sandbox.path("root")), Some(sandbox.path("cache")));
    options.libraries = Arc::new(libraries.with_progress(move |name, done, members| {
        sender.send(format!("{name} {done}/{members}")).unwrap();
        if let Some(first_time) = cancel.take() {
            first_time.store(true, Ordering::Relaxed);
        }
    }));
    let source = sandbox.read("p.as");
    let tree =
        ast_import::read_source(source.as_bytes(), "p.as".as_ref(), &SourceOptions::default()).unwrap();
    aether::check(&tree, &options);
    assert_eq!(Vec::from_iter(heard.try_iter()), ["toy 0/1", "toy 1/1"]);
    assert_eq!(entries(&sandbox.path("cache")), [cache_file(&sandbox, "stamp")]);

    options.cancel.store(false, Ordering::Relaxed);
    for calls in [2, 0] {
        assert_eq!(aether::check(&tree, &options).verified, 2);
        assert_eq!(heard.try_iter().count(), calls);
    }
    fs::remove_file(sandbox.path(TREE)).unwrap();
    assert_verified(sandbox.run(CHECK));
}

#[test]
fn parallel_checks_share_one_cache() {
    let sandbox = installed();
    let line = format!("for i in 1 2 3 4 5 6 7 8; do {CHECK} 2> report$i & done; wait; cat report?");
    assert_eq!(sandbox.run(&line).stdout, "p.as: 2 verified, 0 unchecked, 0 rejected\n".repeat(8));
    assert_eq!(entries(&sandbox.path("cache")).len(), 2);
    fs::remove_file(sandbox.path(TREE)).unwrap();
    assert_verified(sandbox.run(CHECK));
}

#[cfg(target_os = "linux")]
#[test]
fn the_cache_is_in_the_users_cache_folder_by_default() {
    let sandbox = installed();
    let check = "ALDORROOT=root HOME=$PWD/home aether check p.as";
    assert_verified(sandbox.run(&format!("unset AETHER_CACHE XDG_CACHE_HOME; {check}")));
    assert_verified(sandbox.run(&format!("unset AETHER_CACHE; XDG_CACHE_HOME=$PWD/xdg {check}")));
    for folder in ["home/.cache/aether", "xdg/aether"] {
        assert_eq!(entries(&sandbox.path(folder)).len(), 2);
    }
}

#[test]
fn a_failed_condition_on_the_programs_own_domain_is_left_to_the_stock_compiler() {
    let sandbox = installed();
    let category = "(|With| () (|If| (|Test| (|Has| |T| |Marked|)) (|Declare| |empty| |%|) ()))";
    let definitions = format!(
        "(|Define| (|Declare| |Marked| |Category|) (|With| () ())) (|Define| (|Declare| |Plain| (|With| () ())) (|Add| () ()))
         (|Define| |Box| (|Lambda| (|Comma| (|Declare| |T| |Type|)) {category} (|Add| () ())))"
    );
    fs::write(sandbox.path(TREE), format!("((|Sequence| {definitions}) () ())")).unwrap();
    let check = |element: &str, flag: &str| {
        let program = format!(
            "#library ToyLib \"toy\"\nimport from ToyLib;\nOwn: with {{}} == add {{}}\nb: Box {element} == empty;\n"
        );
        fs::write(sandbox.path("p.as"), program).unwrap();
        sandbox.run(&format!("{CHECK} {flag}"))
    };
    assert_contains(
        &check("Own", "").exits(0).stderr,
        "1 unchecked: `empty` is exported only under a condition",
    );
    check("Own", "--strict").exits(1);
    check("Plain", "").exits(1);
}
