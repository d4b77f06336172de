//! `aether eval` and `aether repl`: expressions in the scope of a program.

use super::settings::Settings;
use crate::failure::Failure;
use crate::input::{Contents, Input};
use crate::output::{Messages, standard_output};
use aether::{Evaluation, Options};
use ast_import::{Format, NodeId, SourceOptions, Tag, Tree};
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::Ordering;

/// The scope of `aether repl` with no file.
const DEFAULT_SCOPE: &[u8] = b"#include \"aldor\"\n#include \"aldorio\"\nimport from Integer;\n";
const HELP: &str = "\
Type an expression to see its normal form and its type, or a definition or an import to add it.
An entry goes on to the next line while a bracket is open. :help shows this, and :quit or Ctrl-D leaves.
";

/// What an entry turned out to be.
pub enum Entered {
    Expression,
    Definitions,
    Error,
}

/// A program, and the definitions that have been added to it.
pub struct Scope<'a> {
    contents: Contents,
    source_options: SourceOptions,
    options: &'a Options,
    added: Vec<Vec<u8>>,
}

impl<'a> Scope<'a> {
    /// The scope of a file, or of the basic library alone.
    pub fn new(file: Option<&Path>, settings: &Settings, options: &'a Options) -> Result<Self, Failure> {
        let contents = file.map_or_else(
            || Ok(Contents::of_source("<repl>", DEFAULT_SCOPE)),
            |file| Contents::load(file, settings.format),
        )?;
        let mut source_options = settings.source_options();
        // A program that cannot be read is reported when it is first used.
        let _ = contents.parse_with_libraries(&mut source_options, options);
        Ok(Scope { contents, source_options, options, added: Vec::new() })
    }

    /// The program, followed by what was added and then by `entry`, and the node of that entry.
    fn with(&self, entry: &[u8]) -> Result<(Input, NodeId), Failure> {
        let mut options = self.source_options.clone();
        options.trailers = self.added.iter().cloned().chain([entry.to_vec()]).collect();
        let mut input = self.contents.parse(&options)?;
        let mut entries = input.tree.root();
        if self.contents.format != Format::As {
            let source = Contents::of_source(&input.name, b"").parse(&options)?.tree;
            entries = graft(&source, source.root(), &mut input.tree);
        }
        let tree = &mut input.tree;
        let (&entry, earlier) = tree.children(entries).split_last().ok_or(Failure::NoExpression)?;
        let mut statements = earlier.to_vec();
        if entries != tree.root() {
            statements.insert(0, tree.root());
        }
        // In parentheses, the statements of an expression are not the program's own.
        statements.push(if is_expression(tree, entry) {
            tree.add(Tag::Paren, &[entry], tree.position(entry))
        } else {
            entry
        });
        let whole = tree.add(Tag::Sequence, &statements, None);
        tree.set_root(whole);
        Ok((input, entry))
    }

    /// Prints the value of an expression, or adds a definition.
    pub fn enter(&mut self, entry: &[u8], messages: &mut Messages) -> Result<Entered, Failure> {
        let (input, node) = self.with(entry)?;
        if input.tree.tag(node) == Tag::Assign {
            return Err(Failure::Assignment);
        }
        if !is_expression(&input.tree, node) {
            let mut report = aether::check(&input.tree, &input.options(self.options));
            standard_output::ensure_reader()?;
            // A clash makes the earlier definition ambiguous too, but that one is not at fault.
            if report.errors.iter().any(|error| error.code == "duplicate") {
                report.errors.retain(|error| error.code == "duplicate");
            }
            messages.report_errors(&input, &report);
            self.added.extend(report.accepted().then(|| entry.to_vec()));
            return Ok(if report.accepted() { Entered::Definitions } else { Entered::Error });
        }
        let mut printed = Lines { output: io::stdout().lock(), in_line: false };
        let (report, evaluation) = aether::evaluate(&input.tree, &input.options(self.options), &mut printed)
            .map_err(Failure::standard_output)?;
        standard_output::ensure_reader()?;
        let text = if printed.in_line { "\n" } else { "" }.to_owned()
            + &evaluation.as_ref().map_or(String::new(), answer);
        standard_output::print(text.as_bytes()).map_err(Failure::standard_output)?;
        messages.report_errors(&input, &report);
        Ok(if evaluation.is_some() { Entered::Expression } else { Entered::Error })
    }

    /// Reads entries until the input ends. An entry that fails is reported, and changes nothing.
    pub fn converse(&mut self, messages: &mut Messages) -> Result<(), Failure> {
        let input = self.contents.parse(&self.source_options)?;
        let report = aether::check(&input.tree, &input.options(self.options));
        messages.report_unless_clean(&input, &report);
        if !report.accepted() {
            return Ok(());
        }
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
            let outcome = match entry.trim() {
                "" => Ok(()),
                ":quit" | ":q" => break,
                ":help" => standard_output::print(HELP.as_bytes()).map_err(Failure::standard_output),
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

/// Whether an entry ends in something that has a value, as opposed to a definition or a declaration.
fn is_expression(tree: &Tree, entry: NodeId) -> bool {
    let last = |&node: &NodeId| match (tree.tag(node), tree.children(node)) {
        (Tag::Sequence | Tag::Where, &[.., inner]) | (Tag::Documented, &[inner, _]) => Some(inner),
        _ => None,
    };
    let tag = tree.tag(std::iter::successors(Some(entry), last).last().unwrap_or(entry));
    let defines = matches!(
        tag,
        Tag::Nothing | Tag::Sequence | Tag::Define | Tag::Declare | Tag::Local | Tag::Extend | Tag::Default
    );
    !defines && !matches!(tag, Tag::Import | Tag::Inline | Tag::Export | Tag::ForeignImport | Tag::Builtin)
}

/// `value @ type`, which is itself an Aldor expression. What is there only for its effect shows nothing.
fn answer(Evaluation { value, ty, evaluated_type, .. }: &Evaluation) -> String {
    if matches!(ty.as_str(), "()" | "TextWriter") {
        return String::new();
    }
    let comment = if ty == evaluated_type { String::new() } else { format!("  -- {evaluated_type}") };
    format!("{value} @ {ty}{comment}\n")
}

/// One line, or as many as it takes to close its brackets. Ctrl-C drops what has been typed.
fn next_entry(editor: &mut DefaultEditor) -> Result<Option<String>, ReadlineError> {
    let mut entry = String::new();
    loop {
        let prompt = if entry.is_empty() { "> " } else { ". " };
        match editor.readline(if io::stdin().is_terminal() { prompt } else { "" }) {
            Ok(line) => entry = entry + &line + "\n",
            Err(ReadlineError::Interrupted) => entry.clear(),
            Err(ReadlineError::Eof) => return Ok(Some(entry).filter(|entry| !entry.is_empty())),
            Err(error) => return Err(error),
        }
        if !entry.is_empty() && open_brackets(&entry) <= 0 {
            editor.add_history_entry(entry.trim_end())?;
            return Ok(Some(entry));
        }
    }
}

/// How many more brackets `text` opens than it closes, outside strings and comments.
fn open_brackets(text: &str) -> i64 {
    let (mut open, mut in_string, mut characters) = (0, false, text.chars().peekable());
    while let Some(character) = characters.next() {
        match character {
            '_' => drop(characters.next()),
            '"' => in_string = !in_string,
            '\n' => in_string = false,
            _ if in_string => {}
            '-' | '+' if characters.peek() == Some(&character) => drop(characters.find(|&next| next == '\n')),
            '(' | '[' | '{' => open += 1,
            ')' | ']' | '}' => open -= 1,
            _ => {}
        }
    }
    open
}

/// Copies a subtree into another tree, with its lines.
fn graft(from: &Tree, node: NodeId, into: &mut Tree) -> NodeId {
    let position = from
        .position(node)
        .map(|own| ast_import::Position::new(into.intern_file(from.file_name(own.file)), own.line));
    if let Some(text) = from.symbol(node) {
        return into.add_leaf(from.tag(node), from.text(text), position);
    }
    let children: Vec<NodeId> = from
        .children(node)
        .iter()
        .map(|&child| ast_import::with_stack(|| graft(from, child, into)))
        .collect();
    into.add(from.tag(node), &children, position)
}
