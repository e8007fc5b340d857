//! From the bytes of a file to its text: the one place that knows encodings.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::doubt::Doubt;
use super::{Diagnostic, Source};
use crate::Error;
use crate::budget::checkpoint_before;

/// The largest grammar or rule file that is read, in bytes.
pub(crate) const MAX_FILE_BYTES: u64 = 128 << 20;

/// How many bytes are looked at to tell UTF-16 and UTF-32 that have no byte-order mark.
const BYTES_SNIFFED: usize = 4096;

/// How the files that are most often taken for text begin.
const SIGNATURES: [(&[u8], &str); 5] = [
    (b"PK\x03\x04", "a zip archive or an office document"),
    (b"\xd0\xcf\x11\xe0", "an office document"),
    (b"{\\rtf", "an RTF document"),
    (b"%PDF-", "a PDF document"),
    (b"\x1f\x8b", "compressed with gzip"),
];

impl Source {
    /// Reads and decodes the file at `path`.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Source, Error> {
        let path = path.as_ref();
        Ok(Source::from_bytes(&path.display().to_string(), read_bytes(path)?)?.with_path(path))
    }

    /// Reads a stream of UTF-8, UTF-16 or Windows-1252, which messages will call `name`.
    pub fn from_reader(name: &str, reader: impl Read) -> Result<Source, Error> {
        Source::from_bytes(name, read_to_limit(name.as_ref(), reader)?)
    }

    /// `bytes` as text, if decoding them would neither change nor refuse anything.
    pub(crate) fn verbatim(bytes: &[u8]) -> Option<&str> {
        let is_plain = memchr::memchr3(b'\0', b'\r', b'\x1a', bytes).is_none()
            && !SIGNATURES.iter().any(|(signature, _)| bytes.starts_with(signature));
        str::from_utf8(bytes).ok().filter(|text| is_plain && !text.starts_with('\u{feff}'))
    }

    pub(crate) fn from_bytes(name: &str, bytes: Vec<u8>) -> Result<Source, Error> {
        let not_text = |message: &str| Error::Unrecognised(Diagnostic::error(message).in_file(name));
        if let Some((_, kind)) = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)) {
            return Err(not_text(&format!("this file is {kind}, not plain text")));
        }
        if is_utf32(&bytes) {
            let message = "the file is in UTF-32, which is not supported; save it as UTF-8";
            return Err(Error::io(name, io::Error::new(ErrorKind::InvalidData, message)));
        }
        let kept = Source::verbatim(&bytes).is_none().then(|| bytes.clone());
        let (mut text, doubt) = decode(bytes);
        // DOS ends a file with Ctrl-Z, and may pad it.
        text.truncate(text.trim_end_matches('\0').strip_suffix('\x1a').map_or(text.len(), str::len));
        text.truncate(text.trim_end_matches('\x1a').len());
        if text.contains('\0') {
            return Err(not_text("this is a binary file, not text: it has NUL bytes"));
        }
        Ok(Source::new(name, text).decoded_from(kept, doubt))
    }
}

/// The bytes of the file at `path`, unless they are too many.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let file = File::open(path).map_err(|cause| Error::io(path, cause))?;
    read_expecting(path, &file, file.metadata().map_or(0, |it| it.len()))
}

pub(crate) fn read_to_limit(path: &Path, reader: impl Read) -> Result<Vec<u8>, Error> {
    read_expecting(path, reader, 0)
}

/// The bytes of the file at `path`, which probably has this `length`.
pub(crate) fn read_expecting(path: &Path, reader: impl Read, length: u64) -> Result<Vec<u8>, Error> {
    if length > MAX_FILE_BYTES {
        return Err(too_large(path));
    }
    checkpoint_before(length as usize);
    // With room to spare, the file takes one read, and its end another.
    let mut bytes = Vec::with_capacity(length as usize + 64);
    reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(|cause| Error::io(path, cause))?;
    if bytes.len() as u64 > MAX_FILE_BYTES { Err(too_large(path)) } else { Ok(bytes) }
}

/// The folder of the file at `path`, which is `.` for a bare name.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether the size that the file system gives for `path` is past the limit.
pub(crate) fn is_too_large(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.len() > MAX_FILE_BYTES)
}

fn too_large(path: &Path) -> Error {
    let message = format!("the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20);
    Error::io(path, io::Error::new(ErrorKind::FileTooLarge, message))
}

fn marked_or_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(bytes))
}

pub(super) fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    let is_code_page =
        || str::from_utf8(bytes).is_err() && bytes.utf8_chunks().all(|it| it.valid().is_ascii());
    marked_or_utf16(bytes).unwrap_or_else(|| if is_code_page() { WINDOWS_1252 } else { UTF_8 })
}

fn decode(mut bytes: Vec<u8>) -> (String, Option<Doubt>) {
    if marked_or_utf16(&bytes).is_none() {
        bytes = match String::from_utf8(bytes) {
            Ok(text) => return (text, None),
            Err(error) => error.into_bytes(),
        };
    }
    let encoding = encoding_of(&bytes);
    let (text, damaged) = encoding.decode_with_bom_removal(&bytes);
    let doubt = damaged.then_some(Doubt::Damaged(encoding.name()));
    (text.into_owned(), doubt.or((encoding == WINDOWS_1252).then_some(Doubt::CodePage)))
}

/// Grammars are largely ASCII, so in UTF-16 many of their high bytes are zero, and few of their low ones.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = bytes[..bytes.len().min(BYTES_SNIFFED)].chunks_exact(2);
    let [first, second] = [0, 1].map(|at| units.clone().filter(|unit| unit[at] == 0).count());
    let encoding = if first > second { UTF_16BE } else { UTF_16LE };
    let (high, low) = (first.max(second), first.min(second));
    (high > 4 * low && 8 * high >= units.len()).then_some(encoding)
}

fn is_utf32(bytes: &[u8]) -> bool {
    let (units, _) = bytes[..bytes.len().min(BYTES_SNIFFED)].as_chunks::<4>();
    let is_text = |code| char::from_u32(code).is_some_and(|c| c.is_whitespace() || !c.is_control());
    let orders = [u32::from_le_bytes, u32::from_be_bytes];
    !units.is_empty() && orders.iter().any(|code| units.iter().all(|&unit| is_text(code(unit))))
}
