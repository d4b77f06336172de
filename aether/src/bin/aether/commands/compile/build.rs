//! The steps of one compilation: check each source, run the compiler once, and write what goes beside its outputs.

use super::command_line::{CommandLine, StockOption};
use super::compiler::Compiler;
use super::dependencies::Rules;
use super::relay::Relay;
use super::request::Request;
use super::sources::format_of;
use super::warnings::Needless;
use super::{handover, outputs, search, signals};
use crate::commands::settings::Settings;
use crate::failure::Failure;
use crate::input::{Contents, Input};
use crate::output::{Checked, MessageFormat, Messages, render, standard_output};
use aether::{Export, Options, Report};
use ast_import::{Format, SourceOptions, Tag, Tree};
use pretend_export::WriteOptions;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{fs, io};

/// One file of the command line.
pub(super) struct Unit<'a> {
    pub path: &'a Path,
    /// The program, if the file is one that aether can read.
    pub input: Option<Input>,
    /// How it was read, and how it is checked.
    reading: SourceOptions,
    options: Options,
    /// Absent if it is compiled as it was written, although aether would change or refuse it.
    pub export: Option<Export>,
    /// The report, if it has unchecked units and has not been shown.
    unchecked: Option<Report>,
    /// Whether every unit of the program is verified.
    pub is_verified: bool,
    /// What the compiler is given. A file that aether refuses has none.
    pub compiled: Option<PathBuf>,
}

impl Unit<'_> {
    pub fn is_edited(&self) -> bool {
        self.export.as_ref().is_some_and(|export| !export.edits.is_empty())
    }
}

pub(super) struct Build<'a> {
    pub line: &'a CommandLine,
    pub compiler: &'a Compiler,
    settings: &'a Settings,
    warn_only: bool,
    /// How the next file is read, and checked.
    reading: SourceOptions,
    options: Options,
    pub messages: &'a mut Messages,
}

/// Compiles the files of `line`, and gives the compiler's exit status.
pub fn run(
    request: &Request,
    settings: &Settings,
    line: &CommandLine,
    compiler: &Compiler,
    messages: &mut Messages,
) -> Result<u8, Failure> {
    let _cleanup = signals::watch().map_err(|cause| Failure::Compiler { name: "aldor".into(), cause })?;
    let options = search::shared_options(line, settings, compiler.installation.as_deref());
    let (reading, warn_only) =
        (search::source_options(line, compiler.installation.as_deref()), request.warn_only);
    let mut build = Build { line, compiler, settings, warn_only, reading, options, messages };
    let mut units = line.files.iter().map(|path| build.read(path)).collect::<Result<Vec<_>, _>>()?;
    let mut early_objects = Vec::new();
    for index in 0..units.len() {
        build.prepare(&mut units[index], index)?;
        early_objects.extend(build.compile_early(&units[index], &units[index + 1..])?);
    }
    for object in early_objects {
        let _ = (fs::remove_file(object.with_extension("aei")), fs::remove_file(object));
    }
    let before: Vec<_> = units.iter().map(|unit| modified(&line.output("ao", unit.path))).collect();
    let status = build.compile(&mut units)?;
    for (unit, before) in units.iter().zip(before) {
        let object = line.output("ao", unit.path);
        let after = modified(&object);
        // A failure may be another file's, or the program's as it ran.
        let is_built = status == 0 || after.is_some() && after != before;
        if before.is_some() && after.is_none() {
            let _ = fs::remove_file(object.with_extension("aei"));
        } else if is_built && line.keeps_objects() {
            build.write_interface(unit)?;
        }
        if !is_built {
            build.explain_failure(unit)?;
        }
    }
    if let Some(path) = request.dep_file.as_ref().filter(|_| status == 0 && is_whole(&units)) {
        build.rules(&units).write(path)?;
    }
    // Exiting frees the trees faster.
    std::mem::forget(units);
    Ok(status)
}

fn is_whole(units: &[Unit]) -> bool {
    units.iter().all(|unit| unit.compiled.is_some())
}

fn modified(path: &Path) -> Option<SystemTime> {
    fs::metadata(path).and_then(|found| found.modified()).ok()
}

impl Build<'_> {
    fn read<'a>(&mut self, path: &'a Path) -> Result<Unit<'a>, Failure> {
        let mut unit = Unit {
            path,
            input: None,
            reading: self.reading.clone(),
            options: self.options.clone(),
            export: None,
            unchecked: None,
            is_verified: false,
            compiled: Some(path.into()),
        };
        let Some(format) = format_of(path) else { return Ok(unit) };
        let _span = tracing::info_span!("read", file = ?path).entered();
        let wants_dump = self.line.has(b'F', &["hs"]);
        match Contents::load(path, Some(format))
            .and_then(|contents| contents.parse_with_libraries(&mut unit.reading, &self.options))
        {
            Ok(input) => {
                unit.options = search::options_for(&input, self.line, &self.options);
                search::keep_folders(&input.tree, &mut self.reading, &mut self.options);
                if wants_dump && format != Format::Hs {
                    write_dump(&input, &self.line.output("hs", path))?;
                }
                unit.input = Some(input);
            }
            Err(failure)
                if (self.options.strict && !self.warn_only) || wants_dump || format == Format::Hs =>
            {
                self.messages.failure(&failure);
                unit.compiled = None;
            }
            // The compiler has its own words for a bad file, and reads a few that aether does not.
            Err(failure) => tracing::debug!(%failure, "left to the compiler"),
        }
        Ok(unit)
    }

    /// Checks `unit`, and settles what the compiler is given for it.
    fn prepare(&mut self, unit: &mut Unit, index: usize) -> Result<(), Failure> {
        if index > 0 {
            Self::read_again(unit);
        }
        let Some(input) = &unit.input else { return Ok(()) };
        if self.line.checks_types() {
            let (report, export) = aether::export(&input.tree, &unit.options);
            match self.settings.message_format {
                _ if self.warn_only && export.is_none() => self.messages.report_as_warnings(input, &report),
                MessageFormat::Human => self.messages.report_errors(input, &report),
                MessageFormat::Json => self.messages.report(input, &report),
            }
            if export.is_none() && !self.warn_only {
                unit.compiled = None;
                return Ok(());
            }
            let is_shown = self.settings.message_format == MessageFormat::Json || export.is_none();
            (unit.is_verified, unit.export) = (export.is_some() && report.unchecked == 0, export);
            unit.unchecked = (report.unchecked > 0 && !is_shown).then_some(report);
        }
        let edited = unit.export.as_ref().filter(|_| unit.is_edited()).map(|export| &export.tree);
        if let Some(text) = self.stand_in(unit, edited)? {
            unit.compiled = Some(handover::write(&text, unit.path, index)?);
        }
        Ok(())
    }

    /// An earlier file of the command may since have become a library that exports macros.
    fn read_again(unit: &mut Unit) {
        let has_others =
            |input: &Input| aether::library_macros(&input.tree, &unit.options) != unit.reading.library_macros;
        if format_of(unit.path) == Some(Format::As) && unit.input.as_ref().is_some_and(has_others) {
            let contents = Contents::load(unit.path, Some(Format::As));
            unit.reading.library_macros.clear();
            unit.input =
                contents.and_then(|own| own.parse_with_libraries(&mut unit.reading, &unit.options)).ok();
        }
    }

    /// The text that the compiler gets in place of the file of `unit`, if it cannot take that.
    pub(super) fn stand_in(&self, unit: &Unit, edited: Option<&Tree>) -> Result<Option<Vec<u8>>, Failure> {
        let (Some(input), path) = (&unit.input, unit.path) else { return Ok(None) };
        let format = format_of(path);
        let is_unreadable = match format {
            Some(Format::As) => handover::needs_decoding(&input.tree),
            Some(Format::Ap) => input.tree.has_tag(Tag::For) || input.tree.has_tag(Tag::Generate),
            _ => true,
        };
        if edited.is_none() && !is_unreadable {
            return Ok(None);
        }
        if format == Some(Format::As)
            && let Some(text) = handover::source(path, edited, &unit.reading)
        {
            return Ok(Some(text));
        }
        let is_for_people = self.settings.message_format == MessageFormat::Human;
        if input.tree.exports_macros() && self.line.keeps_objects() && is_for_people {
            let _ = writeln!(
                io::stderr(),
                "warning: {} is rewritten as a whole, so its object exports no macros; `aether fix` says why",
                path.display()
            );
        }
        handover::whole_tree(edited.unwrap_or(&input.tree), path).map(Some)
    }

    /// Makes the object and the interface of `unit` now, if one of the `later` files needs them to be checked.
    /// Gives the object if it is not to be kept.
    fn compile_early(&self, unit: &Unit, later: &[Unit]) -> Result<Option<PathBuf>, Failure> {
        let (Some(_), Some(compiled), true) = (&unit.input, &unit.compiled, self.line.checks_types()) else {
            return Ok(None);
        };
        let object = self.line.output("ao", unit.path);
        let names_it = |file: &[u8]| {
            let file = file.rsplit(|byte| b"=:".contains(byte)).next().unwrap_or(file);
            ast_import::path_of(file).file_name() == object.file_name()
        };
        let is_needed = later.iter().filter_map(|unit| unit.input.as_ref()).any(|input| {
            input.tree.libraries().iter().any(|library| names_it(&library.file))
                || self.options.linked_libraries.iter().any(|library| names_it(library.as_bytes()))
        });
        let is_kept = self.line.keeps_objects();
        // The compiler never replaces an object that it is not asked to keep.
        if !is_needed || !is_kept && object.exists() {
            return Ok(None);
        }
        let mut line =
            self.line.without(|own| own.letter == b'K' || outputs::is_goal(own) && !own.is(b'F', &["ao"]));
        (line.files, line.program_arguments) = (vec![compiled.clone()], Vec::new());
        if self.compiler.run_silently(&line)? == 0 {
            self.write_interface(unit)?;
        }
        Ok((!is_kept).then_some(object))
    }

    /// Runs the compiler. What it says of a rewritten file is held back until that file is known to stay.
    fn compile(&mut self, units: &mut [Unit]) -> Result<u8, Failure> {
        let (is_edited, runs) = (units.iter().any(Unit::is_edited), self.line.values(b'G').next().is_some());
        // A program must not run twice.
        if is_edited && runs {
            self.fall_back(units)?;
        }
        let Some((line, relay)) = self.invocation(units) else { return Ok(0) };
        if runs || !is_edited {
            return self.compiler.run(&line, &relay);
        }
        let (status, printed) = self.compiler.run_held(&line, &relay)?;
        if status != 0 && self.fall_back(units)? {
            return self.invocation(units).map_or(Ok(0), |(line, relay)| self.compiler.run(&line, &relay));
        }
        let _ = standard_output::print(&printed);
        Ok(status)
    }

    /// The compiler's command line for `units`, unless there is nothing left for it to do.
    fn invocation(&self, units: &[Unit]) -> Option<(CommandLine, Relay)> {
        let mut line = self.line.without(|own| own.is(b'F', &["hs"]));
        if !is_whole(units) {
            // As after its own errors, the compiler goes on with the other files but links and runs nothing.
            line = line.without(|own| own.letter == b'K' || outputs::needs_every_file(own));
            line.program_arguments.clear();
        }
        line.files = units.iter().filter_map(|unit| unit.compiled.clone()).collect();
        let has_goal = |line: &CommandLine| line.options.iter().any(outputs::is_goal);
        if line.files.is_empty() || has_goal(self.line) && !has_goal(&line) {
            return None;
        }
        let (mut relay, mut needless) = (Relay::default(), Needless::default());
        for unit in units {
            let Some(compiled) = unit.compiled.as_ref().filter(|_| format_of(unit.path).is_some()) else {
                continue;
            };
            needless.add(unit.export.as_ref(), unit.is_verified);
            if let Some(input) = unit.input.as_ref().filter(|_| compiled != unit.path) {
                // With several files, the compiler prints their names.
                relay
                    .stand_ins
                    .extend((line.files.len() > 1).then(|| (compiled.clone(), unit.path.to_path_buf())));
                line.options
                    .extend((!handover::can_quote(&input.tree)).then(|| StockOption::new(b'M', "no-source")));
            }
        }
        relay.needless = needless.apply(&mut line);
        Some((line, relay))
    }

    /// Gives the reasons for the unchecked parts of `unit`, if it is a file that the compiler refuses.
    fn explain_failure(&self, unit: &Unit) -> Result<(), Failure> {
        let (Some(input), Some(report), Some(compiled)) = (&unit.input, &unit.unchecked, &unit.compiled)
        else {
            return Ok(());
        };
        // With no object to look at, only another run tells a file's errors from a failure to link or to run.
        if self.line.keeps_objects() || !self.compiles_alone(compiled)? {
            // The file is counted already, so this goes past `messages`.
            let found = Checked::new(input, report);
            let text = render::report(&found.name, &[], &found.unchecked_reasons, found.counts);
            let _ = io::stderr().write_all(text.as_bytes());
        }
        Ok(())
    }

    fn write_interface(&self, unit: &Unit) -> Result<(), Failure> {
        let object = self.line.output("ao", unit.path);
        let (Some(input), Some(_), Ok(bytes)) = (&unit.input, &unit.compiled, fs::read(&object)) else {
            return Ok(());
        };
        let interface = match &unit.export {
            Some(export) => aether::interface(&input.tree, export, &unit.options, &bytes),
            None => aether::interface_as_written(&input.tree, &unit.options, &bytes),
        };
        outputs::store(&object.with_extension("aei"), &interface)
    }

    fn rules(&self, units: &[Unit]) -> Rules {
        let (mut rules, mut everything) = (Rules::default(), Vec::new());
        for unit in units {
            let mut needed = vec![unit.path.to_path_buf()];
            if let Some(input) = &unit.input {
                let read =
                    search::source_files(&input.tree).filter(|(path, text)| text.is_some() && path.is_file());
                needed.extend(read.map(|(path, _)| path));
                needed.extend(aether::library_files(&input.tree, &unit.options));
            }
            needed.extend_from_slice(&self.line.response_files);
            everything.extend_from_slice(&needed);
            let is_object =
                unit.path.extension().is_some_and(|own| ["o", "a", "al"].iter().any(|kind| own == *kind));
            rules.add(if is_object { Vec::new() } else { self.line.outputs_of(unit.path) }, needed);
        }
        let programs: Vec<_> = units.iter().filter_map(|unit| Some(&unit.input.as_ref()?.tree)).collect();
        everything.extend(search::native_archives(
            &programs,
            &self.options,
            self.compiler.installation.as_deref(),
        ));
        rules.has_interface = self.line.keeps_objects() && units.iter().any(|unit| unit.input.is_some());
        rules.add(self.line.executable().into_iter().collect(), everything);
        rules
    }
}

fn write_dump(input: &Input, path: &Path) -> Result<(), Failure> {
    let dump = pretend_export::write(&input.tree, Format::Hs, &WriteOptions::default()).map_err(|cause| {
        Failure::Unwritable { name: path.display().to_string(), cause: io::Error::other(cause) }
    })?;
    outputs::store(path, &dump)
}
