//! `fix`: makes the edits of an export in the source itself, or prints them as a diff.

mod headers;

use super::settings::Settings;
use crate::failure::Failure;
use crate::input::{Contents, Input, Sources, is_standard_stream};
use crate::output::{Messages, diff, files, standard_output};
use aether::Options;
use ast_import::{Format, Position, Tree};
use pretend_export::Patch;
use std::path::{Path, PathBuf};

/// One run of the command.
pub struct Fix<'a> {
    pub settings: &'a Settings,
    pub options: &'a Options,
    /// Print each patch, and change no file.
    pub as_diff: bool,
}

impl Fix<'_> {
    /// Takes the files in order, since one may include another that has just been fixed.
    pub fn all(&self, files: &[PathBuf], messages: &mut Messages) -> Result<(), Failure> {
        for path in files {
            match self.file(path, messages) {
                Err(failure) if failure.is_closed_pipe() => return Err(failure),
                Err(failure) => messages.failure(&failure),
                Ok(()) => {}
            }
        }
        Ok(())
    }

    /// Short headers are another tree than the one that was proved, so they are used only if they check as they stand.
    fn patch(
        &self,
        contents: &Contents,
        path: &Path,
        input: &Input,
        rewritten: &Tree,
    ) -> Result<Patch, Failure> {
        let mut source_options = self.settings.source_options();
        source_options.library_macros = aether::library_macros(&input.tree, self.options);
        let patch = |tree: &Tree| pretend_export::patch(contents.bytes(), path, &source_options, tree);
        let tidy_patch =
            |is_short| patch(&headers::tidied(rewritten, input.tree.node_count(), is_short)?).ok();
        let mut options = input.options(self.options);
        // Both refuse some of the pretends that edits add.
        (options.strict, options.total) = (false, false);
        let is_finished = |patch: &Patch| {
            ast_import::read_source(&patch.with_original_lines, path, &source_options).is_ok_and(|tree| {
                let (report, export) = aether::export(&tree, &options);
                report.unchecked == 0 && export.is_some_and(|export| export.edits.is_empty())
            })
        };
        match tidy_patch(true).filter(is_finished).or_else(|| tidy_patch(false)) {
            Some(patch) => Ok(patch),
            None => patch(rewritten).map_err(|cause| unfixable(input, cause.to_string(), cause.position)),
        }
    }

    fn file(&self, path: &Path, messages: &mut Messages) -> Result<(), Failure> {
        let _span = tracing::info_span!("fix", file = ?path).entered();
        let refusal = |name: &str, reason: &str| Failure::Unfixable {
            name: name.into(),
            reason: reason.into(),
            place: None,
        };
        if is_standard_stream(path) || path.exists() && !path.is_file() && !path.is_dir() {
            return Err(refusal(&path.display().to_string(), "it is not a regular file"));
        }
        let contents = Contents::load(path, self.settings.format)?;
        if contents.format != Format::As {
            return Err(refusal(&path.display().to_string(), "it is a dump, and only source can be fixed"));
        }
        let input = contents.parse_with_libraries(&mut self.settings.source_options(), self.options)?;
        let (report, export) = aether::export(&input.tree, &input.options(self.options));
        messages.report(&input, &report);
        let Some(export) = export.filter(|export| !export.edits.is_empty()) else { return Ok(()) };
        let patch = self.patch(&contents, path, &input, &export.tree)?;
        tracing::debug!(patch.retries, "patched");
        let fixed = patch.file.ok_or_else(|| refusal(&input.name, "it is not valid UTF-16"))?;
        if self.as_diff {
            standard_output::print(&diff::unified(path, contents.bytes(), &fixed))
                .map_err(Failure::standard_output)?;
        } else if ast_import::load_file(path).is_ok_and(|now| now != contents.bytes()) {
            return Err(refusal(&input.name, "it has changed since it was checked"));
        } else {
            files::store(path, &fixed)
                .map_err(|cause| Failure::Unwritable { name: input.name.clone(), cause })?;
        }
        messages.fixed(&input, &export.edits, !self.as_diff);
        Ok(())
    }
}

fn unfixable(input: &Input, reason: String, position: Option<Position>) -> Failure {
    let place = position.map(|_| Box::new(Sources::new(input).place(position)));
    Failure::Unfixable { name: input.name.clone(), reason, place }
}
