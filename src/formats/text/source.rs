//! The one place where input becomes text, and where an offset becomes a line and a column.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::string::FromUtf8Error;

use bytesize::ByteSize;
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::binary;
use crate::error::{Error, Result};
use crate::memory;
use crate::model::{limits, names};

/// The most memory that parsing takes, as a multiple of the file's size.
const PARSED_SIZE_FACTOR: u64 = 16;

#[derive(Debug)]
pub struct Source {
    /// The file's name, or the flag that the text came from.
    pub name: String,
    pub text: String,
    /// `None` for standard input and for flags.
    pub path: Option<PathBuf>,
    /// The bytes of a MAT-file, which has no text.
    pub mat_file: Option<Vec<u8>>,
    is_flag: bool,
}

impl Source {
    pub fn flag(name: &str, text: &str) -> Self {
        Self { name: name.into(), text: text.into(), path: None, mat_file: None, is_flag: true }
    }

    /// Reads a file, or standard input for `-`. `encoding` is for files that neither mark their
    /// encoding nor are UTF-8.
    pub fn read(path: &Path, encoding: Option<&str>) -> Result<Self> {
        Self::read_up_to(path, encoding, limits::FILE_BYTES)
    }

    pub fn read_up_to(path: &Path, encoding: Option<&str>, limit: u64) -> Result<Self> {
        let source = Self::open(path, encoding, limit)?;
        if source.mat_file.is_some() {
            return Err(source.error("a MAT-file can only be a whole net; write this one as CSV, with writematrix"));
        }
        Ok(source)
    }

    /// Reads a file that may be a MAT-file.
    pub fn read_net(path: &Path, encoding: Option<&str>) -> Result<Self> {
        Self::open(path, encoding, limits::FILE_BYTES)
    }

    /// For messages.
    pub fn name_of(path: &Path) -> String {
        if path == Path::new("-") {
            "standard input".into()
        } else {
            names::printable(&path.to_string_lossy()).into_owned()
        }
    }

    fn open(path: &Path, encoding: Option<&str>, limit: u64) -> Result<Self> {
        let file = (path != Path::new("-")).then(|| path.to_owned());
        let name = Self::name_of(path);
        let mut source = Self { name, text: String::new(), path: file, mat_file: None, is_flag: false };
        let bytes = source.load(limit)?;
        if bytes.starts_with(b"MATLAB ") && bytes.contains(&0) {
            source.mat_file = Some(bytes);
        } else if let Some(cause) = binary::refusal(&bytes) {
            return Err(source.error(cause));
        } else {
            source.decode(bytes, encoding)?;
        }
        Ok(source)
    }

    /// A path that this file names, taken from the file's own folder.
    pub fn sibling(&self, relative: &str) -> PathBuf {
        let folder = self.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        let path = folder.join(relative);
        let with_slashes = folder.join(relative.replace('\\', "/"));
        if !path.exists() && with_slashes.exists() { with_slashes } else { path }
    }

    pub fn error(&self, cause: impl Display) -> Error {
        Error::Input(format!("{}: {cause}", self.name))
    }

    pub fn error_at(&self, offset: usize, cause: impl Display) -> Error {
        let end = (0..=offset.min(self.text.len())).rev().find(|&at| self.text.is_char_boundary(at)).unwrap_or(0);
        let before = &self.text[..end];
        let line_break = if self.text.contains('\n') { '\n' } else { '\r' };
        let column = before.rsplit(line_break).next().unwrap_or("").chars().count() + 1;
        let line =
            if self.is_flag { String::new() } else { format!(", line {}", before.matches(line_break).count() + 1) };
        Error::Input(format!("{}{line}, column {column}: {cause}", self.name))
    }

    fn load(&self, limit: u64) -> Result<Vec<u8>> {
        let unreadable = |error: io::Error| self.error(format!("cannot read it: {error}"));
        let (reader, size): (Box<dyn Read>, u64) = match &self.path {
            None => (Box::new(io::stdin()), 0),
            Some(path) => File::open(path)
                .and_then(|file| Ok((file.metadata()?.len(), file)))
                .map(|(size, file)| (Box::new(file) as _, size))
                .map_err(unreadable)?,
        };
        // Small files are not worth asking the system about.
        let affordable = if (1..1 << 20).contains(&size) { limit } else { memory::available() / PARSED_SIZE_FACTOR };
        let mut bytes = Vec::new();
        if size <= limit.min(affordable) {
            bytes.reserve(size as usize + 1);
            reader.take(limit.min(affordable) + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        }
        match size.max(bytes.len() as u64) {
            size if size > limit => {
                Err(Error::Limit(format!("{}: it is larger than the limit of {}", self.name, ByteSize(limit))))
            }
            size if size > affordable => Err(Error::Limit(format!(
                "{}: it is larger than {}, the limit for the memory available",
                self.name,
                ByteSize(affordable)
            ))),
            _ => Ok(bytes),
        }
    }

    fn decode(&mut self, bytes: Vec<u8>, asked: Option<&str>) -> Result<()> {
        // Editors keep an old declaration when they save as UTF-8, and legacy text is almost never valid UTF-8.
        let plain = match marked_encoding(&bytes) {
            None => String::from_utf8(bytes).map_err(FromUtf8Error::into_bytes),
            Some(_) => Err(bytes),
        };
        let mut broken_as = None;
        match plain {
            Ok(text) => self.text = text,
            Err(bytes) => broken_as = self.convert(&bytes, asked)?,
        }
        if let Some(at) = self.text.find('\0') {
            return Err(
                self.error_at(at, "this is a binary file, or text in an unsupported encoding; save it as UTF-8 text")
            );
        }
        if let Some(encoding) = broken_as {
            let cause = format!(
                "the text is not valid {}; save it as UTF-8, or name its encoding, as in --encoding windows-1252",
                encoding.name()
            );
            return Err(self.error_at(self.text.len(), cause));
        }
        // Some Windows tools end a text file with Ctrl-Z.
        self.text.truncate(self.text.trim_end_matches('\x1a').len());
        Ok(())
    }

    /// Takes as much as is valid. If that is not all, it gives the encoding that it went by.
    fn convert(&mut self, bytes: &[u8], asked: Option<&str>) -> Result<Option<&'static Encoding>> {
        let named = |label: &str| {
            Encoding::for_label(label.as_bytes())
                .ok_or_else(|| self.error(format!("unknown encoding {}", names::quoted(label))))
        };
        let (encoding, skip) = match marked_encoding(bytes) {
            Some(marked) => marked,
            None => (asked.or(declared_in_xml(bytes)).map_or(Ok(UTF_8), named)?.output_encoding(), 0),
        };
        let mut decoder = encoding.new_decoder_without_bom_handling();
        self.text.reserve(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0));
        let (ending, _) = decoder.decode_to_string_without_replacement(&bytes[skip..], &mut self.text, true);
        Ok((ending != DecoderResult::InputEmpty).then_some(encoding))
    }
}

/// The encoding that the first bytes give away, and the length of its mark.
fn marked_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    match (Encoding::for_bom(bytes), bytes) {
        (None, [1..=0x7f, 0, ..]) => Some((UTF_16LE, 0)),
        (None, [0, 1..=0x7f, ..]) => Some((UTF_16BE, 0)),
        (marked, _) => marked,
    }
}

fn declared_in_xml(bytes: &[u8]) -> Option<&str> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    std::str::from_utf8(declaration).ok()?.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}

/// A cause, and the offset in some text that it points at.
#[derive(Debug, Clone)]
pub struct Mistake {
    pub offset: usize,
    pub cause: String,
}

impl Mistake {
    pub fn new(offset: usize, cause: impl Into<String>) -> Self {
        Self { offset, cause: cause.into() }
    }

    /// For `map_err` on a bare cause.
    pub fn at(offset: usize) -> impl Fn(String) -> Self {
        move |cause| Self { offset, cause }
    }

    pub fn of_grammar(error: &peg::error::ParseError<peg::str::LineCol>, text: &str) -> Self {
        let offset = error.location.offset;
        let found = text[offset..].split_whitespace().next().map_or("the end".into(), names::quoted);
        let expected: Vec<&str> =
            error.expected.tokens().map(|token| if token == "EOF" { "the end" } else { token }).collect();
        Self::new(offset, format!("expected {}, but found {found}", expected.join(" or ")))
    }

    pub fn in_source(self, source: &Source) -> Error {
        source.error_at(self.offset, self.cause)
    }
}
