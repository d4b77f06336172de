//! `aether eval` and `aether repl`: expressions in the scope of a program.

use crate::arguments::Settings;
use crate::failure::Failure;
use crate::input::{Contents, Input, source_options};
use crate::messages::Messages;
use crate::output;
use aether::{Evaluation, Options};
use ast_import::{Format, NodeId, SourceOptions, Tag, Tree};
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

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
            |file| Contents::load(file, settings),
        )?;
        Ok(Scope { contents, source_options: source_options(settings), options, added: Vec::new() })
    }

    /// The program, followed by what was added and then by `entry`.
    fn with(&self, entry: &[u8]) -> Result<Input, Failure> {
        let mut options = self.source_options.clone();
        let entries = self.added.iter().map(Vec::as_slice).chain([entry]);
        options.trailers = entries.map(<[u8]>::to_vec).collect();
        let mut input = self.contents.parse(&options)?;
        if self.contents.format != Format::As {
            let entries = Contents::of_source(&input.name, b"").parse(&options)?.tree;
            let copy = graft(&entries, entries.root(), &mut input.tree);
            let whole = input.tree.add(Tag::Sequence, &[input.tree.root(), copy], None);
            input.tree.set_root(whole);
        }
        Ok(input)
    }

    /// Prints the value of an expression, or adds a definition.
    pub fn enter(&mut self, entry: &[u8], messages: &mut Messages) -> Result<Entered, Failure> {
        let input = self.with(entry)?;
        let mut printed = io::stdout().lock();
        let (report, evaluation) =
            aether::evaluate(&input.tree, self.options, &mut printed).map_err(Failure::standard_output)?;
        printed.flush().map_err(Failure::standard_output)?;
        messages.report_errors(&input, &report);
        Ok(match evaluation {
            Some(evaluation) => {
                output::print(answer(&evaluation).as_bytes()).map_err(Failure::standard_output)?;
                Entered::Expression
            }
            None if report.accepted() => {
                self.added.push(entry.to_vec());
                Entered::Definitions
            }
            None => Entered::Error,
        })
    }

    /// Reads entries until the input ends. An entry that fails is reported, and changes nothing.
    pub fn converse(&mut self, messages: &mut Messages) -> Result<(), Failure> {
        let input = self.contents.parse(&self.source_options)?;
        let report = aether::check(&input.tree, self.options);
        messages.report_unless_clean(&input, &report);
        if !report.accepted() {
            return Ok(());
        }
        let unreadable =
            |error| Failure::Unreadable { name: "standard input".into(), cause: io::Error::other(error) };
        let mut editor = DefaultEditor::new().map_err(unreadable)?;
        if io::stdin().is_terminal() {
            output::print(HELP.as_bytes()).map_err(Failure::standard_output)?;
        }
        while let Some(entry) = next_entry(&mut editor).map_err(unreadable)? {
            let outcome = match entry.trim() {
                "" => Ok(()),
                ":quit" | ":q" => break,
                ":help" => output::print(HELP.as_bytes()).map_err(Failure::standard_output),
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

/// `value @ type`, which is itself an Aldor expression.
fn answer(Evaluation { value, ty, evaluated_type, .. }: &Evaluation) -> String {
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
