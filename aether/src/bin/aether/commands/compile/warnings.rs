//! Which of the compiler's warnings that a function's type "might not be constant" aether has shown to be needless.

use super::command_line::{CommandLine, StockOption};
use aether::Export;
use std::ops::RangeInclusive;

/// The compiler's names for the warning, about a domain and about a category.
const NAMES: [&str; 2] = ["ALDOR_W_GenDomFunNotConst", "ALDOR_W_GenCatFunNotConst"];

/// The headers of the functions that give types, in all the files of one command.
#[derive(Default)]
pub struct Needless {
    constant: Vec<(Vec<u8>, RangeInclusive<u32>)>,
    doubtful: Vec<(Vec<u8>, RangeInclusive<u32>)>,
    /// Some code may have a function that is in neither list.
    has_unknown_code: bool,
}

impl Needless {
    /// Adds a source that the compiler is given. It has no `export` if aether could not read it.
    pub fn add(&mut self, export: Option<&Export>, is_verified: bool) {
        self.has_unknown_code |= !is_verified;
        let Some(export) = export else { return };
        for function in &export.type_functions {
            let (start, end) = (function.header.start(), function.header.end());
            let last = if end.file == start.file { end.line.max(start.line) } else { start.line };
            let list = if function.is_constant { &mut self.constant } else { &mut self.doubtful };
            list.push((export.tree.file_name(start.file).to_vec(), start.line..=last));
        }
    }

    /// Turns the warning off in `line` if it is needless everywhere. Otherwise gives what tells the two kinds apart.
    pub fn apply(self, line: &mut CommandLine) -> Option<Self> {
        let is_chosen = |value: &std::ffi::OsStr| {
            NAMES.iter().any(|name| value.to_string_lossy().to_lowercase().ends_with(&name.to_lowercase()))
        };
        if self.constant.is_empty() || line.values(b'M').any(is_chosen) {
            return None;
        }
        if self.has_unknown_code || !self.doubtful.is_empty() {
            return Some(self);
        }
        line.options.extend(NAMES.map(|name| StockOption::new(b'M', format!("no-{name}"))));
        None
    }

    /// Whether every such warning on this line of this file is needless.
    pub fn covers(&self, file: &[u8], line: u32) -> bool {
        let bare = |name: &[u8]| name.strip_prefix(b"./").unwrap_or(name).to_vec();
        let is_here =
            |own: &(Vec<u8>, RangeInclusive<u32>)| own.1.contains(&line) && bare(&own.0) == bare(file);
        self.constant.iter().any(is_here) && !self.doubtful.iter().any(is_here)
    }
}
