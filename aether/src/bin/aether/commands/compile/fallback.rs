//! The safety net: a source that the compiler takes only as it was written is compiled that way.

use super::build::{Build, Unit};
use super::command_line::StockOption;
use super::{handover, outputs, signals};
use crate::failure::Failure;
use std::path::Path;

impl Build<'_> {
    /// Whether the compiler makes an object of `file`, which is then thrown away.
    pub(super) fn compiles_alone(&self, file: &Path) -> Result<bool, Failure> {
        let Ok(folder) = signals::hold().temporary_folder().map(|folder| folder.to_path_buf()) else {
            return Ok(false);
        };
        let mut line =
            self.line.without(|own| matches!(own.letter, b'K' | b'R' | b'E') || outputs::is_goal(own));
        line.options.extend([StockOption::new(b'R', folder), StockOption::new(b'F', "ao")]);
        (line.files, line.program_arguments) = (vec![file.into()], Vec::new());
        Ok(self.compiler.run_silently(&line)? == 0)
    }

    /// Takes back the edits of each unit that the compiler refuses only with them. Says whether there was one.
    pub(super) fn fall_back(&mut self, units: &mut [Unit]) -> Result<bool, Failure> {
        let (mut has_fallen, count) = (false, units.len());
        for (index, unit) in units.iter_mut().enumerate().filter(|own| own.1.is_edited()) {
            let (Some(input), Some(rewritten)) = (&unit.input, &unit.compiled) else { continue };
            if self.compiles_alone(rewritten)? {
                continue;
            }
            let original = match self.stand_in(unit, None)? {
                Some(text) => handover::write(&text, unit.path, count + index)?,
                None => unit.path.into(),
            };
            if self.compiles_alone(&original)? {
                self.messages.fell_back(input);
                (unit.compiled, unit.export, unit.is_verified, has_fallen) =
                    (Some(original), None, false, true);
            }
        }
        Ok(has_fallen)
    }
}
