//! The writers and the printer, checked against the readers and against known text.
#![cfg(test)]

mod any_tree;
#[path = "../common/forms.rs"]
mod forms;
mod printing;
mod round_trip;
mod source_layout;
mod source_round_trip;
mod writing;

use ast_import::{Format, Tree, read};

fn parse(dump: impl AsRef<[u8]>) -> Tree {
    read(dump.as_ref(), Format::Ap).unwrap()
}
