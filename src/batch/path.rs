//! Paths as text, with nothing lost where they are not UTF-8.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::hex;

/// A path in which each byte that is not UTF-8 is a NUL, which no file's name has, and two hexadecimal digits.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) struct PathText(String);

impl PathText {
    pub fn new(path: &Path) -> PathText {
        let mut text = String::new();
        for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
            text += &chunk.valid().replace('\0', "\x0000");
            text.extend(chunk.invalid().iter().map(|&byte| format!("\0{}", hex(&[byte]))));
        }
        PathText(text)
    }

    pub fn to_path(&self) -> PathBuf {
        let mut pieces = self.0.split('\0');
        let mut bytes = Vec::from(pieces.next().unwrap_or_default());
        for (digits, rest) in pieces.filter_map(|piece| piece.split_at_checked(2)) {
            bytes.extend(u8::from_str_radix(digits, 16));
            bytes.extend(rest.bytes());
        }
        path_from(bytes)
    }

    /// What the column `grammar` holds.
    pub fn name(&self) -> String {
        self.0.replace('\0', "\\x")
    }
}

#[cfg(unix)]
pub(super) fn path_from(bytes: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
}

#[cfg(not(unix))]
pub(super) fn path_from(bytes: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&bytes).into_owned().into()
}
