//! From the bytes of a file to its text: the one place that knows encodings and line ends.

use std::io::Read;
use std::path::Path;

use super::{Diagnostic, Source};
use crate::Error;

/// The largest grammar or rule file that is read, in bytes.
pub(crate) const MAX_FILE_BYTES: u64 = 256 << 20;

impl Source {
    /// Reads and decodes the file at `path`.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Source, Error> {
        let path = path.as_ref();
        let file = std::fs::File::open(path).map_err(|cause| Error::io(path, cause))?;
        Ok(Source::from_reader(&path.display().to_string(), file)?.with_path(path))
    }

    /// Reads and decodes a stream, which messages will call `name`.
    pub fn from_reader(name: &str, reader: impl Read) -> Result<Source, Error> {
        let mut bytes = Vec::new();
        reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(|cause| Error::io(name, cause))?;
        if bytes.len() as u64 > MAX_FILE_BYTES {
            let message = format!("the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20);
            return Err(Error::Unrecognised(Diagnostic::error(message).in_file(name)));
        }
        if bytes.contains(&0) {
            return Err(Error::Unrecognised(
                Diagnostic::error("this is a binary file, not text").in_file(name),
            ));
        }
        let text = String::from_utf8(bytes)
            .unwrap_or_else(|error| encoding_rs::WINDOWS_1252.decode(error.as_bytes()).0.into_owned());
        Ok(Source::new(name, text))
    }
}
