//! `aether eval` and `aether repl`: expressions in the scope of a program.

mod entries;
mod reading;

use super::settings::Settings;
use crate::failure::Failure;
use crate::input::{Contents, Input};
use crate::output::{Messages, standard_output};
use aether::{Diagnostic, Evaluation, Options, Report};
use ast_import::{Format, NodeId, SourceOptions, Tag, Tree};
use entries::{AIDS, Aid, aided, graft, is_expression, replaces};
use reading::next_entry;
use rustyline::DefaultEditor;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::Ordering;

/// The scope of `aether repl` with no file, with libalgebra and without.
const DEFAULT_SCOPES: [&[u8]; 2] = [
    b"#include \"algebra\"\n#include \"aldorio\"\nimport from Integer, List Integer;\n",
    b"#include \"aldor\"\n#include \"aldorio\"\nimport from Integer, List Integer;\n",
];
const DIRECTIVES: [&str; 4] = ["#include", "#library", "#assert", "#pile"];
const HELP: &str = "\
Type an expression to see its normal form and its type. A definition, an import or an assignment is kept, and a name may be
defined again. An entry goes on to the next line while a bracket is open.
  :type EXPRESSION  shows its type, and computes nothing
  :load FILE        starts afresh in the scope of that program
  :help             shows this
  :quit             leaves, as Ctrl-D does
";

/// What an entry turned out to be.
pub enum Entered {
    Expression,
    Definitions,
    Error,
}

/// A program with one more entry.
struct Extended {
    input: Input,
    entry: NodeId,
    /// How many earlier entries it has.
    earlier: usize,
}

/// A program, and the entries that have been added to it.
pub struct Scope<'a> {
    contents: Contents,
    source_options: SourceOptions,
    settings: &'a Settings,
    options: &'a Options,
    added: Vec<(Vec<u8>, Aid)>,
}

impl<'a> Scope<'a> {
    /// The scope of a file, or of the basic libraries alone.
    pub fn new(file: Option<&Path>, settings: &'a Settings, options: &'a Options) -> Result<Self, Failure> {
        let Some(file) = file else {
            let [full, basic] = DEFAULT_SCOPES.map(|text| Contents::of_source("<repl>", text));
            let full = Scope::of(full, settings, options);
            let is_installed =
                full.check().is_ok_and(|(_, report)| report.accepted() && report.unchecked == 0);
            return Ok(if is_installed { full } else { Scope::of(basic, settings, options) });
        };
        Ok(Scope::of(Contents::load(file, settings.format)?, settings, options))
    }

    fn of(contents: Contents, settings: &'a Settings, options: &'a Options) -> Self {
        let mut source_options = settings.source_options();
        // A program that cannot be read is reported when it is first used.
        let _ = contents.parse_with_libraries(&mut source_options, options);
        Scope { contents, source_options, settings, options, added: Vec::new() }
    }

    /// The report on the program alone.
    fn check(&self) -> Result<(Input, Report), Failure> {
        let input = self.contents.parse(&self.source_options)?;
        let report = aether::check(&input.tree, &input.options(self.options));
        Ok((input, report))
    }

    /// The program, followed by what was added and then by `entry`.
    fn with(&self, entry: &[u8], aid: Aid) -> Result<Extended, Failure> {
        let mut options = self.source_options.clone();
        options.trailers = self.added.iter().map(|own| own.0.clone()).chain([entry.to_vec()]).collect();
        let mut input = self.contents.parse(&options)?;
        let mut entries = input.tree.root();
        if self.contents.format != Format::As {
            let source = Contents::of_source(&input.name, b"").parse(&options)?.tree;
            entries = graft(&source, source.root(), &mut input.tree);
        }
        let tree = &mut input.tree;
        // Each text that follows the program makes a pair with all that is before it.
        let (mut before, mut written) = (entries, Vec::new());
        for _ in &options.trailers {
            let (Tag::Sequence, &[earlier, last]) = (tree.tag(before), tree.children(before)) else {
                return Err(Failure::NoExpression);
            };
            before = earlier;
            written.insert(0, last);
        }
        let (mut program, aids) = (
            vec![if entries == tree.root() { before } else { tree.root() }],
            self.added.iter().map(|own| own.1).chain([aid]),
        );
        let is_kept =
            |tree: &Tree, node: NodeId, later: &[NodeId]| later.iter().all(|&own| !replaces(tree, own, node));
        let mut statements = Vec::new();
        while let Some(node) = program.pop() {
            match tree.tag(node) {
                Tag::Sequence => program.extend(tree.children(node)),
                _ => statements.extend(is_kept(tree, node, &written).then_some(node)),
            }
        }
        statements.reverse();
        let first = statements.len();
        for (place, (&node, aid)) in written.iter().zip(aids).enumerate() {
            if is_kept(tree, node, &written[place + 1..]) {
                let is_wrapped = is_expression(tree, node) && tree.tag(node) != Tag::Assign;
                let node = aided(tree, node, aid);
                // In parentheses, the statements of an expression are not the program's own.
                statements.push(if is_wrapped {
                    tree.add(Tag::Paren, &[node], tree.position(node))
                } else {
                    node
                });
            }
        }
        let whole = tree.add(Tag::Sequence, &statements, None);
        tree.set_root(whole);
        let entry = *written.last().ok_or(Failure::NoExpression)?;
        Ok(Extended { input, entry, earlier: statements.len() - first - 1 })
    }

    /// The errors that an entry has brought to a program which had the errors `before`.
    fn new_errors(&self, extended: &Extended, before: &[Diagnostic]) -> Report {
        let mut report = aether::check(&extended.input.tree, &extended.input.options(self.options));
        let line = |error: &Diagnostic| error.position.map(|own| own.line);
        report.errors.retain(|error| {
            before.iter().all(|old| (line(old), &old.message) != (line(error), &error.message))
        });
        // A clash makes the earlier definition ambiguous too, but that one is not at fault.
        if report.errors.iter().any(|error| error.code == "duplicate") {
            report.errors.retain(|error| error.code == "duplicate");
        }
        report
    }

    /// The program with `entry` and the first aid that gives it a meaning. If none does, its errors are reported.
    fn admit(&self, entry: &[u8], messages: &mut Messages) -> Result<Option<(Extended, Aid)>, Failure> {
        let (own, plain) = (self.check()?.1, self.with(entry, AIDS[0])?);
        let report = self.new_errors(&plain, &own.errors);
        standard_output::ensure_reader()?;
        if report.errors.is_empty() && report.unchecked <= own.unchecked {
            return Ok(Some((plain, AIDS[0])));
        }
        for &aid in &AIDS[1..] {
            let extended = self.with(entry, aid)?;
            let aided = self.new_errors(&extended, &own.errors);
            if aided.errors.is_empty() && aided.unchecked <= own.unchecked {
                return Ok(Some((extended, aid)));
            }
        }
        messages.report_errors(&plain.input, &report);
        Ok(report.errors.is_empty().then_some((plain, AIDS[0])))
    }

    /// Prints the value of an expression, which may not be an assignment.
    pub fn evaluate(&mut self, expression: &[u8], messages: &mut Messages) -> Result<Entered, Failure> {
        let Extended { input, entry, .. } = self.with(expression, AIDS[0])?;
        if input.tree.tag(entry) == Tag::Assign {
            return Err(Failure::Assignment);
        }
        self.enter(expression, messages)
    }

    /// Prints the value of an expression, or adds a definition. An expression with effects is added too.
    fn enter(&mut self, text: &[u8], messages: &mut Messages) -> Result<Entered, Failure> {
        let Some((Extended { input, entry, earlier }, aid)) = self.admit(text, messages)? else {
            return Ok(Entered::Error);
        };
        if !is_expression(&input.tree, entry) {
            self.added.push((text.to_vec(), aid));
            return Ok(Entered::Definitions);
        }
        let (mut printed, mut options) =
            (Lines { output: io::stdout().lock(), in_line: false }, input.options(self.options));
        options.replayed = earlier;
        let (report, evaluation) =
            aether::evaluate(&input.tree, &options, &mut printed).map_err(Failure::standard_output)?;
        standard_output::ensure_reader()?;
        let answer = if printed.in_line { "\n" } else { "" }.to_owned()
            + &evaluation.as_ref().map_or(String::new(), answer);
        standard_output::print(answer.as_bytes()).map_err(Failure::standard_output)?;
        let Some(evaluation) = evaluation else {
            messages.report_errors(&input, &report);
            return Ok(Entered::Error);
        };
        self.added.extend(evaluation.has_effects.then(|| (text.to_vec(), aid)));
        Ok(Entered::Expression)
    }

    fn show_type(&self, expression: &[u8], messages: &mut Messages) -> Result<(), Failure> {
        let Some((Extended { input, .. }, _)) = self.admit(expression, messages)? else { return Ok(()) };
        let [ty, evaluated] =
            aether::type_of(&input.tree, &input.options(self.options)).1.ok_or(Failure::NoExpression)?;
        standard_output::print(format!("{}\n", with_evaluated(&ty, &evaluated)).as_bytes())
            .map_err(Failure::standard_output)
    }

    /// Takes the scope of `file`, and reports what is wrong there.
    fn load(&mut self, file: &Path, messages: &mut Messages) -> Result<(), Failure> {
        let scope = Scope::new(Some(file), self.settings, self.options)?;
        let (input, report) = scope.check()?;
        messages.report_unless_clean(&input, &report);
        *self = scope;
        Ok(())
    }

    /// Reads entries until the input ends. An entry that fails is reported, and changes nothing.
    pub fn converse(&mut self, messages: &mut Messages) -> Result<(), Failure> {
        let (input, report) = self.check()?;
        messages.report_unless_clean(&input, &report);
        let unreadable =
            |error| Failure::Unreadable { name: "standard input".into(), cause: io::Error::other(error) };
        let mut editor = DefaultEditor::new().map_err(unreadable)?;
        if io::stdin().is_terminal() {
            // Without the handler, Ctrl-C in a long evaluation would lose the definitions.
            let _ = signal_hook::flag::register(signal_hook::consts::SIGINT, self.options.interrupt.clone());
            standard_output::print(HELP.as_bytes()).map_err(Failure::standard_output)?;
        }
        while let Some(entry) = next_entry(&mut editor).map_err(unreadable)? {
            // Ctrl-C stops only the entry that was under way.
            self.options.interrupt.store(false, Ordering::Relaxed);
            let outcome = match entry.trim().split_once(char::is_whitespace).unwrap_or((entry.trim(), "")) {
                ("", _) => Ok(()),
                (":quit" | ":q", _) => break,
                (":help", _) => standard_output::print(HELP.as_bytes()).map_err(Failure::standard_output),
                (":type" | ":t", expression) => self.show_type(expression.as_bytes(), messages),
                (":load" | ":l", file) => self.load(Path::new(file.trim()), messages),
                // At the start of a line, `#` would begin a directive.
                (word, _) if word.starts_with('#') && !DIRECTIVES.contains(&word) => {
                    self.enter(format!(" {entry}").as_bytes(), messages).map(drop)
                }
                _ => self.enter(entry.as_bytes(), messages).map(drop),
            };
            match outcome {
                Err(failure @ Failure::Unwritable { .. }) => return Err(failure),
                Err(failure) => messages.failure(&failure),
                Ok(()) => {}
            }
        }
        if io::stdin().is_terminal() {
            messages.forgive();
        }
        Ok(())
    }
}

/// Output that knows whether its last line is finished.
struct Lines<W> {
    output: W,
    in_line: bool,
}

impl<W: Write> Write for Lines<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.output.write(bytes)?;
        self.in_line = bytes[..count].last().map_or(self.in_line, |&last| last != b'\n');
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

/// `value @ type`, which is itself an Aldor expression. What is there only for its effect shows nothing.
fn answer(Evaluation { value, ty, evaluated_type, .. }: &Evaluation) -> String {
    if matches!(ty.as_str(), "()" | "TextWriter") {
        return String::new();
    }
    format!("{value} @ {}\n", with_evaluated(ty, evaluated_type))
}

fn with_evaluated(ty: &str, evaluated: &str) -> String {
    if ty == evaluated { ty.to_owned() } else { format!("{ty}  -- {evaluated}") }
}
