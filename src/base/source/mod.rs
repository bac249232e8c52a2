//! Source files, and places in them.

mod decode;
mod lines;
mod map;

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub(crate) use decode::{Undecodable, find_mojibake};
pub use map::Location;
pub(crate) use map::{SourceFile, SourceMap, Span};

use crate::base::limits::FILE_BYTES;

/// The text of one file of a specification, with the name that diagnostics give it.
///
/// Making a source never fails over its content: bytes that are not text are reported, with
/// their place, when it is translated.
///
/// ```
/// use macro_rule::{Source, Translator};
///
/// let windows_1252 = Source::from_bytes("size.mr", b"(macro-rule (gr\xF6\xDFe x) 0)\r\n");
/// let specification = Translator::new().translate([windows_1252])?;
/// assert_eq!(specification.rules()[0].to_string(), "(größe x) = 0");
/// # Ok::<(), macro_rule::Diagnostics>(())
/// ```
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) name: String,
    /// The text, with `\n` for every line ending. If there is a `fault`, the text stops at it.
    pub(crate) text: String,
    pub(crate) fault: Option<Undecodable>,
    convention: decode::Convention,
    /// The canonical path, by which a file that is named twice is read once.
    pub(crate) identity: Option<PathBuf>,
    /// Where an `include` looks for a file.
    pub(crate) directory: Option<PathBuf>,
}

impl Source {
    /// A source with the given text.
    pub fn new(name: impl Into<String>, text: &str) -> Source {
        Source::from_bytes(name, text.as_bytes())
    }

    /// Decodes UTF-8, UTF-16 with a byte-order mark, or else Windows-1252.
    pub fn from_bytes(name: impl Into<String>, bytes: &[u8]) -> Source {
        Source::decode(name, Cow::Borrowed(bytes))
    }

    fn decode(name: impl Into<String>, bytes: Cow<'_, [u8]>) -> Source {
        let decode::Decoded { text, fault, convention } = decode::decode(bytes);
        Source { name: name.into(), text, fault, convention, identity: None, directory: None }
    }

    /// Reads to the end, or until the input is known to be over the limit on a file's size.
    pub fn from_reader(name: impl Into<String>, reader: impl Read) -> io::Result<Source> {
        let mut bytes = Vec::new();
        reader.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Ok(Source::decode(name, Cow::Owned(bytes)))
    }

    /// Reads a file. Its `include`s will be read from beside it.
    pub fn read(path: impl AsRef<Path>) -> io::Result<Source> {
        let path = path.as_ref();
        let source = Source::from_reader(path.display().to_string(), File::open(path)?)?;
        Ok(source.placed(path, path.canonicalize().ok()))
    }

    /// Lets the source include files, relative to `directory`. Otherwise only a source that was
    /// [`read`](Self::read) may, and any other can include just the bundled library.
    #[must_use]
    pub fn in_directory(self, directory: impl Into<PathBuf>) -> Source {
        Source { directory: Some(directory.into()), ..self }
    }

    /// Makes the source stand for the file at `path`, as an editor's buffer does. It includes files from beside it.
    #[must_use]
    pub fn as_file(self, path: impl AsRef<Path>) -> Source {
        let path = path.as_ref();
        self.placed(path, Some(path.canonicalize().unwrap_or_else(|_| path.to_owned())))
    }

    fn placed(self, path: &Path, identity: Option<PathBuf>) -> Source {
        Source { identity, ..self }.in_directory(path.parent().unwrap_or(path))
    }

    /// Its text, with `\n` at the end of each line. That stops short of any bytes that are not text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether [`text`](Self::text) is all of it: it is not too large, and all its bytes are text.
    pub fn is_whole(&self) -> bool {
        self.fault.is_none()
    }

    /// Its text in the encoding that it came in, and with the line end that its first line had.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.convention.encode(&self.text)
    }

    pub(crate) fn with_text(&self, text: String) -> Source {
        Source { text, ..self.clone() }
    }
}
