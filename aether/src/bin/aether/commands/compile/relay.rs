//! Passing on what the compiler prints, with the user's names for temporary files and without needless warnings.

use super::report::{self, Line};
use super::warnings::Needless;
use std::io::{self, BufRead, Write};
use std::path::{Path, PathBuf};

/// The changes to make to the compiler's standard output.
#[derive(Default)]
pub struct Relay {
    /// Each temporary file of the command line, with the file that it stands for, if the compiler prints their names.
    pub stand_ins: Vec<(PathBuf, PathBuf)>,
    pub needless: Option<Needless>,
}

impl Relay {
    /// Whether there is nothing to change.
    pub fn is_idle(&self) -> bool {
        self.stand_ins.is_empty() && self.needless.is_none()
    }

    /// Copies `printed` to `output`. The messages about one file are held until they are complete.
    pub fn copy(&self, mut printed: impl BufRead, mut output: impl Write) -> io::Result<()> {
        let heading = |path: &Path| [path.as_os_str().as_encoded_bytes(), b":\n"].concat();
        let (mut stand_ins, mut held, mut is_in_block) =
            (self.stand_ins.iter().peekable(), Vec::new(), false);
        while stand_ins.peek().is_some() || self.needless.is_some() {
            let mut text = Vec::new();
            let has_ended = printed.read_until(b'\n', &mut text)? == 0;
            if let Some(needless) = &self.needless {
                let line = Line::new(std::mem::take(&mut text));
                is_in_block = line.opens_block() || is_in_block && !line.is_blank();
                if !has_ended && (is_in_block || line.is_message() || line.is_blank() && !held.is_empty()) {
                    held.push(line);
                    continue;
                }
                output.write_all(&report::without(std::mem::take(&mut held), needless))?;
                text = line.text;
            }
            if has_ended {
                break;
            }
            let stand_in = stand_ins.next_if(|own| text == heading(&own.0));
            output.write_all(&stand_in.map_or(text, |own| heading(&own.1)))?;
        }
        io::copy(&mut printed, &mut output)?;
        output.flush()
    }
}
