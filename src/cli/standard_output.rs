//! Standard output. Where its reader is likely to misread UTF-8, JSON goes out in ASCII, which means the same.
//!
//! Once the reader has closed the pipe, what is written is dropped. A command so always comes to its own exit code.

use std::io::{self, IsTerminal, Write};

use crate::system;

pub struct StandardOutput {
    escaper: Option<Escaper>,
    is_closed: bool,
}

impl StandardOutput {
    pub fn new(is_json: bool) -> Self {
        let escapes = is_json && system::MISREADS_UTF8 && !io::stdout().is_terminal();
        Self { escaper: if escapes { Some(Escaper::default()) } else { None }, is_closed: false }
    }

    /// Whether the reader is known to have gone.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Finds that out even where there is nothing to write.
    pub fn look_for_reader(&mut self) {
        self.is_closed |= system::has_reader_gone();
    }

    fn unless_closed(&mut self, write: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
        if self.is_closed {
            return Ok(());
        }
        let written = write();
        self.is_closed = written.as_ref().is_err_and(system::is_closed_pipe);
        if self.is_closed { Ok(()) } else { written }
    }
}

impl Write for StandardOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let escaped = self.escaper.as_mut().map(|escaper| escaper.escaped(bytes)).transpose()?;
        self.unless_closed(|| io::stdout().write_all(escaped.as_deref().unwrap_or(bytes)))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unless_closed(|| io::stdout().flush())
    }
}

/// In JSON only a string holds other characters than ASCII, and there each may be written as `\uXXXX`.
#[derive(Default)]
struct Escaper {
    /// The bytes of a character whose end is still to come.
    started: Vec<u8>,
}

impl Escaper {
    fn escaped(&mut self, bytes: &[u8]) -> io::Result<Vec<u8>> {
        let mut ascii = Vec::with_capacity(bytes.len());
        for &byte in bytes {
            if byte.is_ascii() {
                ascii.push(byte);
                continue;
            }
            self.started.push(byte);
            match str::from_utf8(&self.started) {
                Ok(character) => {
                    for unit in character.encode_utf16() {
                        write!(ascii, "\\u{unit:04x}")?;
                    }
                    self.started.clear();
                }
                Err(error) if error.error_len().is_some() => return Err(io::Error::other(error)),
                Err(_) => {}
            }
        }
        Ok(ascii)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escaped_json_means_the_same_wherever_it_is_cut() {
        let json = r#"["é\\", "炉🔥"]"#.as_bytes();
        for cut in 0..json.len() {
            let mut escaper = Escaper::default();
            let ascii = [&json[..cut], &json[cut..]].map(|part| escaper.escaped(part).unwrap()).concat();
            assert!(ascii.is_ascii());
            assert_eq!(serde_json::from_slice::<Vec<String>>(&ascii).unwrap(), ["é\\", "炉🔥"]);
        }
    }
}
