//! No part of the library or of the command imports one above it, and the command's files form no circle.
#![cfg(test)]

#[path = "layers/imports.rs"]
mod imports;

use imports::{Crate, Names};
use petgraph::algo::tarjan_scc;
use petgraph::graph::{Graph, NodeIndex};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Top-level modules, lowest first. Those of one layer may not import each other. The crate's root is above them all.
type Layers<'a> = &'a [&'a [&'a str]];

const LIBRARY: Layers = &[
    &["ids", "names", "reliance", "report"],
    &["library"],
    &["prelude"],
    &["options"],
    &["blocks"],
    &["problem"],
    &["core"],
    &["check"],
    &["stock", "totality", "inference"],
    &["audit", "oracle", "rewrite"],
    &["messages"],
    &["analysis"],
];

const COMMAND: Layers =
    &[&["memory", "place"], &["failure"], &["input"], &["output"], &["commands"], &["arguments"]];

fn read(folder: &str) -> Crate {
    let sources = Crate::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder));
    assert!(!sources.imports().is_empty(), "nothing was read in {folder}");
    sources
}

fn name(module: &Names) -> String {
    if module.is_empty() { "crate".into() } else { module.join("::") }
}

/// The modules that `layers` lacks, and then the imports that go against it.
fn breaches(sources: &Crate, layers: Layers) -> Vec<String> {
    let height = |module: &Names| match module.first() {
        Some(top) => layers.iter().position(|layer| layer.contains(&top.as_str())),
        None => Some(layers.len()),
    };
    let unknown: BTreeSet<_> =
        sources.files().filter(|file| height(file).is_none()).map(|file| &file[0]).collect();
    let against = sources.imports().into_iter().filter(|(file, target)| {
        file.first() != target.first()
            && height(file).zip(height(target)).is_some_and(|(own, other)| own <= other)
    });
    (unknown.into_iter().map(|top| format!("{top} is in no layer")))
        .chain(against.map(|(file, target)| format!("{} imports {}", name(file), name(target))))
        .collect()
}

/// Each set of files that import each other, directly or not.
fn circles(sources: &Crate) -> Vec<String> {
    let mut graph = Graph::new();
    let nodes: BTreeMap<_, _> = sources.files().map(|file| (file, graph.add_node(name(file)))).collect();
    for (file, target) in sources.imports() {
        graph.add_edge(nodes[file], nodes[target], ());
    }
    let describe = |mut circle: Vec<NodeIndex>| {
        circle.sort();
        Vec::from_iter(circle.into_iter().map(|node| graph[node].as_str())).join(", ")
    };
    tarjan_scc(&graph).into_iter().filter(|files| files.len() > 1).map(describe).collect()
}

#[track_caller]
fn assert_none(faults: &[String]) {
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]

fn the_library_keeps_its_layers() {
    assert_none(&breaches(&read("src"), LIBRARY));
}

#[test]
fn the_command_keeps_its_layers() {
    assert_none(&breaches(&read("src/bin/aether"), COMMAND));
}

#[test]
fn the_commands_files_form_no_circle() {
    assert_none(&circles(&read("src/bin/aether")));
}

const SAMPLE: Layers = &[&["low"], &["middle", "beside"], &["high"]];

/// A crate in the layers of [`SAMPLE`], with `text` as `middle/part.rs`.
fn sample(text: &str) -> Crate {
    Crate::of([
        (
            "lib.rs",
            "mod low; mod middle; mod beside; mod high; pub use high::{Top, top as renamed}; pub use low::Base; struct Own;",
        ),
        ("low.rs", ""),
        ("middle/mod.rs", "mod part; mod other; pub use part::Part;"),
        ("middle/part.rs", text),
        ("middle/other.rs", ""),
        ("beside.rs", ""),
        ("high.rs", "use crate::middle::Part;"),
    ])
}

#[test]
fn an_import_from_above_is_caught_however_it_is_written() {
    for text in [
        "use crate::high::Top;",
        "use crate::high;",
        "use crate::high::*;",
        "use crate::{low::Base, high::{self as other}};",
        "use super::super::high::Top;",
        "use crate::Top;",
        "use crate::{Base, renamed};",
        "use crate as root; fn f() { root::high::top() }",
        "fn f() { crate::high::top() }",
        "fn f() { use crate::high::top; }",
        "fn f(_: Vec<crate::Top>) {}",
        "impl super::super::Top {}",
        "fn f() { assert!(matches!(x, Some(crate::high::Top::One))) }",
        "macro_rules! m { () => { use $crate::{high::Top}; } }",
        "#[command(help = crate::high::HELP)] struct S;",
        "mod tests { use super::super::super::high::Top; }",
    ] {
        assert_eq!(breaches(&sample(text), SAMPLE), ["middle::part imports high"], "{text}");
    }
}

#[test]
fn a_module_of_the_same_layer_and_an_item_of_the_root_are_out_of_reach() {
    assert_eq!(breaches(&sample("use crate::beside::Next;"), SAMPLE), ["middle::part imports beside"]);
    assert_eq!(breaches(&sample("use crate::Own;"), SAMPLE), ["middle::part imports crate"]);
}

#[test]
fn a_glob_of_the_root_imports_every_module() {
    let expected = ["middle::part imports beside", "middle::part imports high"];
    assert_eq!(breaches(&sample("use crate::*;"), SAMPLE), expected);
}

#[test]
fn what_imports_nothing_from_above_passes() {
    for text in [
        "use crate::{Base, low, middle::other}; use super::other::Thing;",
        "use elsewhere::high; use which::which; fn f() { high::top(); which::inner() }",
        "/// See [`crate::high::Top`].\nconst TEXT: &str = \"crate::high::Top\";",
        "pub(crate) fn f(high: u8) {} pub(in crate::middle) struct S;",
        "mod tests { use super::super::other; }",
    ] {
        assert_none(&breaches(&sample(text), SAMPLE));
    }
}

#[test]
fn a_module_that_the_table_lacks_is_caught() {
    assert_eq!(breaches(&sample(""), &[&["low"], &["middle"], &["high"]]), ["beside is in no layer"]);
}

#[test]
fn a_circle_is_caught_even_through_a_re_export() {
    assert_none(&circles(&sample("use super::other::Thing; mod tests { use super::*; }")));
    assert_eq!(circles(&sample("use super::Helper;")), ["middle, middle::part"]);
    assert_eq!(circles(&sample("fn f() { crate::high::top() }")), ["high, middle, middle::part"]);
}
