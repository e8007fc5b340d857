//! Tells Yacc's relatives apart by their content. Several of them share the extension `.y`.

use crate::Format;
use crate::formats::scanner::prefix_len;

/// The tool other than Yacc that `text` is for, if it shows one. A malformed grammar still does. Less
/// evidence is needed if its name says that it `is_of_family`.
pub(in crate::formats) fn relative(text: &str, is_of_family: bool) -> Option<Format> {
    let lines = || text.lines().map(str::trim_start);
    let has_line = |start: &str| text.contains(start) && lines().any(|it| it.starts_with(start));
    if text.contains("%tokentype")
        && lines().any(|it| it.trim_start_matches(['>', ' ', '\t']).starts_with("%tokentype"))
    {
        Some(Format::Happy)
    } else if has_line("%%") {
        let declarations = || lines().take_while(|it| !it.starts_with("%%"));
        let is_jison =
            |line: &str| matches!(line.split_whitespace().next(), Some("%lex" | "%ebnf" | "%options"));
        let is_typed_start =
            |line: &str| line.strip_prefix("%start").is_some_and(|it| it.trim_start().starts_with('<'));
        let is_menhir = || text.trim_start().starts_with("(*") || declarations().any(is_typed_start);
        // Without a lexer, a file for Jison shows itself by JavaScript and by declaring no tokens.
        let has_any = |words: &[&str]| words.iter().any(|it| text.contains(it));
        let is_javascript = || {
            is_of_family
                && !has_any(&["%token", "%term", "#include", "#define"])
                && has_any(&["yytext", " yy.", "$$ = [", "function(", "function ("])
        };
        let is_jison = || declarations().any(is_jison) || is_javascript();
        is_menhir().then_some(Format::Menhir).or_else(|| is_jison().then_some(Format::Jison))
    } else if first_word(text) == Some("class")
        && lines().any(|it| it.split_whitespace().next() == Some("rule"))
    {
        Some(Format::Racc)
    } else if text.contains("pub") && lines().any(is_lalrpop_header) {
        Some(Format::Lalrpop)
    } else if text.contains("::=") {
        let is_cup = has_line("terminal") && (has_line("non terminal") || has_line("nonterminal"));
        let is_lemon = || (is_of_family || lines().any(is_lemon_directive)) && lines().any(is_lemon_rule);
        is_cup.then_some(Format::Cup).or_else(|| is_lemon().then_some(Format::Lemon))
    } else {
        None
    }
}

/// The first word that is not in one of Racc's comments.
fn first_word(mut text: &str) -> Option<&str> {
    loop {
        text = match text.trim_start() {
            rest if rest.starts_with('#') => rest.split_once('\n')?.1,
            rest if rest.starts_with("/*") => rest.split_once("*/")?.1,
            rest => return rest.split_whitespace().next(),
        };
    }
}

fn is_lalrpop_header(line: &str) -> bool {
    line.strip_prefix("grammar")
        .is_some_and(|it| it.starts_with([';', '<']) || it.starts_with('(') && it.ends_with(");"))
}

fn is_lemon_directive(line: &str) -> bool {
    ["%include", "%token_type", "%token_prefix", "%name", "%start_symbol", "%type", "%syntax_error"]
        .iter()
        .any(|it| line.starts_with(it))
}

/// Whether `line` starts as `sum(A) ::=` does.
fn is_lemon_rule(line: &str) -> bool {
    let head = prefix_len(line, |c| c.is_alphanumeric() || "_() \t".contains(c));
    line.starts_with(char::is_lowercase) && line[head..].starts_with("::=")
}
