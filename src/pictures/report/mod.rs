//! The report: one HTML file, whose script (under `page/`) draws everything from packed data.
//!
//! The file has a block of data for each grammar, then an index with a row for each file, then the script.
//! A block is JSON, deflated, in Base64: no user's text is ever markup, and nothing is parsed until it is opened.

mod entry;
mod facts;
mod message;
mod parsers;

use base64::prelude::{BASE64_STANDARD, Engine};
use rustc_hash::FxHashMap;
use serde::Serialize;
use sha2::{Digest, Sha256};

pub(crate) use entry::Entry;
use entry::Row;

use crate::Diagnostic;
use crate::structure::Fingerprint;

const STYLE: &str = include_str!("../page/style.css");
const SCRIPT: &str = concat!(
    "'use strict';\n",
    include_str!("../page/widgets.js"),
    include_str!("../page/railroad.js"),
    include_str!("../page/corpus.js"),
    include_str!("../page/grammar.js"),
    include_str!("../page/main.js"),
);

/// The bytes that the grammars' blocks may take together. Once they have, a grammar gets only its row.
const MOST_BYTES: usize = 20_000_000;

/// A report that is written a piece at a time. Only its index is kept in memory.
#[derive(Default)]
pub(crate) struct Page {
    rows: Vec<Row>,
    groups: FxHashMap<Fingerprint, usize>,
    bytes: usize,
}

impl Page {
    /// The piece for one more grammar. That of the first begins the page.
    pub fn add(&mut self, entry: Entry) -> String {
        let Entry { mut row, fingerprint, details } = entry;
        let (number, next_group) = (self.rows.len(), self.groups.len());
        row.group = fingerprint.map(|it| *self.groups.entry(it).or_insert(next_group));
        self.rows.push(row);
        if self.bytes >= MOST_BYTES {
            return String::new();
        }
        let opening = if self.bytes == 0 { opening() } else { String::new() };
        self.bytes += details.len();
        opening + &block(&format!("grammar-{number}"), &details)
    }

    /// Adds a row for the file that `error` kept from being read.
    pub fn add_unread(&mut self, error: &Diagnostic) {
        self.rows.push(Row::unread(error));
    }

    /// The last piece, unless there is no page for want of a grammar. The page opens on the table if it is of
    /// a corpus, and else on its only grammar.
    pub fn closing(&self, is_corpus: bool) -> Option<String> {
        #[derive(Serialize)]
        struct Index<'a> {
            corpus: bool,
            rows: &'a [Row],
        }
        let index = block("index", &pack(&Index { corpus: is_corpus, rows: &self.rows }));
        (self.bytes > 0).then(|| format!("{index}<script>{SCRIPT}</script>\n</body>\n</html>\n"))
    }
}

fn opening() -> String {
    // A browser hashes the text after it has made each line end a line feed.
    let hash = |text: &str| BASE64_STANDARD.encode(Sha256::digest(text.replace("\r\n", "\n")));
    format!(
        include_str!("../page/opening.html"),
        script_hash = hash(SCRIPT),
        style_hash = hash(STYLE),
        style = STYLE,
        version = env!("CARGO_PKG_VERSION"),
    )
}

fn pack(data: &impl Serialize) -> String {
    let json = serde_json::to_vec(data).expect("strings and numbers are valid JSON");
    BASE64_STANDARD.encode(miniz_oxide::deflate::compress_to_vec_zlib(&json, 6))
}

fn block(id: &str, packed: &str) -> String {
    format!("<script type=\"text/plain\" id=\"{id}\">{packed}</script>\n")
}
