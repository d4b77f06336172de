//! Reads an entry from the terminal.

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;
use std::io::{self, IsTerminal};

/// One line, or as many as it takes to close its brackets. Ctrl-C drops what has been typed.
pub fn next_entry(editor: &mut DefaultEditor) -> Result<Option<String>, ReadlineError> {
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
