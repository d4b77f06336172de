//! The primitives, the kept defaults and the list of pure operations, against the compiled library.
//!
//! `AETHER_PRIMITIVES=SEED` chooses other random values. See `docs/testing.md`.

mod bench;
mod builtins;
mod containers;
mod purity;
mod rows;
mod samples;
mod scripts;
mod values;

#[expect(dead_code, reason = "only the pure operations can be tested by running them twice")]
#[path = "../../../src/core/conduct/list.rs"]
mod list;
#[expect(dead_code, reason = "the operations are only listed here, and none is built")]
#[path = "../../../src/core/reduce/primitives/table.rs"]
mod table;

use crate::{needing_compiler, trial};
use bench::Library;
use libtest_mimic::Trial;

/// One test of each kind for each library that it applies to.
pub fn trials() -> Vec<Trial> {
    use Library::*;
    let compared = |kind: &'static str, test: fn(Library), libraries: [Library; 3]| {
        libraries.map(|library| {
            let name = format!("primitives::{kind}::{library:?}").to_lowercase();
            needing_compiler(trial(name, move || test(library)))
        })
    };
    let listed = trial("primitives::every_entry_has_a_row".into(), every_entry_has_a_row);
    (compared("values", values::agree, [Prelude, Aldor, Algebra]).into_iter())
        .chain(compared("scripts", scripts::agree, [Prelude, Aldor, Algebra]))
        .chain(compared("purity", purity::holds, [Aldor, Algebra, Axllib]))
        .chain(compared("containers", containers::agree, [Prelude, Aldor, Algebra]))
        .chain([
            needing_compiler(trial(
                "primitives::containers::are_left_alone".into(),
                containers::are_left_alone,
            )),
            needing_compiler(trial("primitives::builtins::agree".into(), builtins::agree)),
            trial(
                "primitives::builtins::every_operation_has_a_row".into(),
                builtins::every_operation_has_a_row,
            ),
            listed,
        ])
        .collect()
}

/// Each export that aether computes, with its domain and its number of parameters.
fn computed() -> Vec<(&'static str, &'static str, usize)> {
    let exports =
        table::PRIMITIVES.iter().map(|row| row.0).chain(table::KEPT_DEFAULTS.iter().map(|row| row.0));
    exports.flat_map(|(name, arity, domains)| domains.split(' ').map(move |own| (own, name, arity))).collect()
}

fn every_entry_has_a_row() {
    let (aldor, axllib) = (rows::of(Library::Algebra), rows::of(Library::Axllib));
    let mut missing = Vec::new();
    for export @ (domain, name, arity) in computed() {
        if !aldor.iter().any(|row| row.export() == export) && !scripts::covers(domain, name, arity) {
            missing.push(format!("{name}${domain} with {arity} parameters"));
        }
    }
    for (rows, groups) in
        [(&aldor, [list::PURE, list::READS_TEXT]), (&axllib, [list::AXLLIB_PURE, list::AXLLIB_READS_TEXT])]
    {
        for (domains, names, parameters) in groups.concat() {
            for (domain, name) in rows::pairs(domains, names) {
                let wanted: Vec<_> = parameters.split(' ').map(|own| rows::resolved(own, domain)).collect();
                if !rows.iter().any(|row| (row.domain, row.name) == (domain, name) && row.domains() == wanted)
                {
                    missing.push(format!("{name}${domain} on {parameters}"));
                }
            }
        }
    }
    assert!(missing.is_empty(), "no row tests {missing:#?}");
}
