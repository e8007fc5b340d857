//! Compiles any bytes as rules, and evaluates them on a small grammar within a tiny budget.

#![no_main]

use std::sync::LazyLock;
use std::time::Duration;

use grammalog::{Analysis, Budget, Error, Format, Grammar, Rules, Source};

static GRAMMAR: LazyLock<Grammar> = LazyLock::new(|| {
    let text = "expr -> expr '+' term | term\nterm -> NUMBER | '(' expr ')' | ε\nlost -> lost X";
    Grammar::from_text(text, Format::Plain).unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(error) = evaluate(bytes) {
        error.diagnostic().render(false);
    }
});

fn evaluate(bytes: &[u8]) -> Result<(), Error> {
    let source = Source::from_reader("input", bytes)?;
    // The fuzzer must not choose files to read.
    if source.text().contains(".include") {
        return Ok(());
    }
    let rules = Rules::new([source])?;
    let budget = Budget::default().with_timeout(Duration::from_millis(100)).with_max_size(10_000);
    let analysis = Analysis::new(&GRAMMAR, &rules, budget);
    for relation in rules.relations().filter(|relation| !relation.is_builtin()) {
        analysis.rows(relation.name())?;
    }
    analysis.findings().map(drop)
}
