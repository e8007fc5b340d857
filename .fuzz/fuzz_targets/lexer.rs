//! Reads a grammar with a lexer, runs the lints on its tokens, and parses the file's last line as text.

#![no_main]

use std::sync::LazyLock;
use std::time::Duration;

use grammalog::sentences::{Mode, Parser};
use grammalog::{Analysis, Budget, Error, Grammar, Rules, Source};

static RULES: LazyLock<Rules> = LazyLock::new(Rules::builtin);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(error) = parse(bytes) {
        error.diagnostic().render(false);
    }
});

fn parse(bytes: &[u8]) -> Result<(), Error> {
    let source = Source::from_reader("input", bytes)?;
    let Some((written, text)) = source.text().trim_end().rsplit_once('\n') else { return Ok(()) };
    let grammar = Grammar::from_source(&Source::new("input", written), None)?;
    let budget = Budget::default().with_timeout(Duration::from_millis(200)).with_max_size(20_000);
    Analysis::new(&grammar, &RULES, budget).rows("hidden_token")?;
    Parser::new(&grammar, budget)?.with_mode(Mode::Text).parse(text).map(drop)
}
