//! One cause has one finding, and what authors do on purpose has none.

use grammalog::{Analysis, Budget, Finding, Grammar, Rules};

fn read(format: &str, text: &str) -> Grammar {
    Grammar::from_text(text, format.parse().unwrap()).unwrap()
}

fn findings_of(grammar: &Grammar) -> Vec<Finding> {
    Analysis::new(grammar, &Rules::builtin(), Budget::default()).findings().unwrap()
}

fn brief(finding: &Finding) -> String {
    format!("{} {} {}", finding.severity().name(), finding.code(), finding.symbol())
}

fn findings(format: &str, text: &str) -> Vec<String> {
    findings_of(&read(format, text)).iter().map(brief).collect()
}

/// The grammar has only the finding `expected`, and its message has `words`.
#[track_caller]
fn assert_only(format: &str, text: &str, expected: &str, words: &str) {
    let found = findings_of(&read(format, text));
    assert_eq!(Vec::from_iter(found.iter().map(brief)), [expected]);
    assert!(found[0].message().contains(words), "{}", found[0].message());
}

const COMMANDS: &str =
    "open = \"OPEN\" SP name\nclose = \"CLOSE\"\nping = \"PING\"\nstamp = \"At\" DIGIT\nname = 1*ALPHA\n";

#[test]
fn the_other_roots_of_a_protocol_share_a_note_until_the_start_is_named() {
    assert_only(
        "abnf",
        COMMANDS,
        "note unreachable close",
        "`close`, `ping`, `stamp`; the start symbol is taken to be `open`",
    );
    let named = read("abnf", COMMANDS).with_starts(&["open", "ping"]).unwrap();
    assert_eq!(
        Vec::from_iter(findings_of(&named).iter().map(brief)),
        ["warning unreachable close", "warning unreachable stamp"]
    );
}

#[test]
fn a_rule_that_is_only_added_to_is_used_elsewhere() {
    assert_eq!(findings("abnf", "top = \"a\" more\nmore = \"b\"\ncapability =/ \"X\"\n"), [""; 0]);
}

#[test]
fn a_fuzzers_grammar_may_be_ambiguous() {
    let rules = r#"{"<start>": [["a"], ["a"], ["<start>"]], "<spare>": [["b"]]}"#;
    assert_eq!(findings("fuzzer-json", rules), ["warning unreachable spare"]);
}

#[test]
fn settling_one_member_of_a_crowd_leaves_the_others() {
    let text = COMMANDS.replace("close =", "; grammalog: allow unreachable\nclose =");
    assert_only("abnf", &text, "note unreachable ping", "2 more rules");
}

#[test]
fn a_name_from_another_rfc_is_a_warning_that_says_how_to_supply_it() {
    assert_only("abnf", "owner = \"Owner:\" SP mailbox CRLF\n", "warning undefined mailbox", "`--with FILE`");
}

#[test]
fn an_undefined_name_is_the_only_finding_about_what_needs_it() {
    assert_only(
        "w3c-ebnf",
        "script ::= line*\nline ::= 'set' pair end\nend ::= ';'",
        "error undefined pair",
        "1 more",
    );
    assert_only("yacc", "%%\ns: a b;\nb: 'x';", "error undefined a", "1 more");
}

#[test]
fn a_misspelling_is_one_finding_with_a_suggestion() {
    assert_only(
        "yacc",
        "%%\ns: 'a' statment;\nstatement: 'x' t;\nt: 'y';",
        "error undefined statment",
        "did you mean `statement`?",
    );
    assert_only(
        "yacc",
        "%token NUMBER\n%%\ns: 'a' | NUMBR;",
        "error undefined NUMBR",
        "did you mean `NUMBER`?",
    );
}

#[test]
fn a_list_is_no_suggestion_for_its_own_item() {
    let found = findings_of(&read("yacc", "%%\nitems: item | items item;"));
    assert!(matches!(&found[..], [only] if !only.message().contains("did you mean")), "{found:?}");
}

#[test]
fn many_missing_names_share_a_finding_which_a_misspelling_stays_out_of() {
    let text = "top = alfa bravo charlie delta elemnt\nelement = \"x\"\n";
    assert_eq!(findings("abnf", text), ["warning undefined alfa", "warning undefined elemnt"]);
    let names = String::from_iter((0..12).map(|n| format!(" n{n}")));
    assert_only("yacc", &format!("%%\ns:{names};"), "error undefined n0", "`n8`, `n9` and 2 more;");
}

#[test]
fn many_unused_tokens_share_a_finding_and_those_for_errors_have_none() {
    assert_eq!(findings("yacc", "%token A B C BAD_CHAR\n%%\ns: 'x';").len(), 3);
    assert_only("yacc", "%token A B C D\n%%\ns: 'x';", "warning unused-token A", "4 tokens");
    assert_only("yacc", "%left '+'\n%%\ns: 'x';", "warning unused-token '+'", "no rule uses it");
    assert_eq!(findings("antlr", "grammar G;\ns: A;\nA: 'a';\nErrorChar: .;"), [""; 0]);
    assert_only("antlr", "grammar G;\ns: N;\nN: D D;\nD: [0-9];", "warning unused-token D", "fragment");
    assert_only("antlr", "grammar G;\ns: N;\nN: D+;\nD: [0-9];", "warning hidden-token D", "never matches");
}

#[test]
fn an_informal_grammar_need_not_use_its_comments() {
    let rules = "s ::= 'a' t\nt ::= 'b'\nline_comment ::= '#' 'c'*\nspare ::= 'd'";
    assert_eq!(findings("w3c-ebnf", rules), ["warning unreachable spare"]);
    assert_eq!(findings("yacc", "%%\ns: 'a';\ncomment: '#';"), ["warning unreachable comment"]);
}

#[test]
fn many_copies_in_one_rule_share_a_finding() {
    assert_only("plain", "s -> a | b | a | b | a | b", "warning duplicate-production s", "3 more");
    assert_eq!(findings("abnf", "s = \"a\"\ns = \"a\"\n"), ["warning redefined s"]);
}

#[test]
fn a_fault_that_a_document_repeats_is_one_finding() {
    let rules =
        |body: &str| String::from_iter(["a", "b", "c", "d"].map(|it| format!("{it} = {body} \"{it}\"\n")));
    assert_only("abnf", &format!("s = a b c d\n{}", rules("*[DIGIT]")), "warning empty-loop a", "4 rules");
    assert_only(
        "abnf",
        &format!("s = a b c d\n{}{}", rules("SP"), rules("CR")),
        "warning redefined a",
        "4 rules",
    );
}

#[test]
fn many_conflicts_share_a_finding() {
    let operators = "%%\ne: e '+' e | e '-' e | e '*' e | e '/' e | 'n';";
    assert_only("yacc", operators, "warning conflict e", "3 more alternatives");
    let rules = String::from_iter(["a", "b", "c", "d"].map(|it| format!("{it}: {it} {it} | '{it}';\n")));
    assert_only("yacc", &format!("%%\ns: a | b | c | d;\n{rules}"), "warning conflict a", "4 rules");
    let idle = "%left '+' '-'\n%%\ns: s '+' 'n' | s '-' 'n' | 'n';";
    assert_only("yacc", idle, "note unused-precedence '+'", "`'+'`, `'-'`");
}

#[test]
fn a_copy_of_an_alternative_with_a_predicate_can_still_match() {
    assert_eq!(findings("antlr", "grammar G;\ns: {a()}? 'x' | {b()}? 'x';"), [""; 0]);
    assert_eq!(findings("antlr", "grammar G;\ns: 'x' | {b()}? 'x';"), ["warning duplicate-production s"]);
}

#[test]
fn a_table_of_operators_may_be_complete() {
    assert_eq!(findings("yacc", "%left '+' '-'\n%%\ne: e '+' e | '-' 'n';"), [""; 0]);
}

#[test]
fn short_rules_may_have_several_names_unless_they_compete() {
    let names = "host ::= [a-z]+\nuser ::= [a-z]+\n";
    assert_eq!(findings("gbnf", &format!("root ::= host \"@\" user\n{names}")), [""; 0]);
    assert_eq!(findings("gbnf", &format!("root ::= host | user\n{names}")), ["note same-trees host"]);
    assert_eq!(findings("w3c-ebnf", &format!("root ::= host | user\n{names}")), [""; 0]);
    let long = String::from_iter(('a'..='z').map(|it| format!(" '{it}'")));
    assert_only(
        "w3c-ebnf",
        &format!("s ::= one two\none ::={long}\ntwo ::={long}"),
        "note same-trees one",
        "`two`",
    );
}

#[test]
fn a_document_has_one_finding_for_what_it_leaves_to_others_and_none_for_its_entry_points() {
    let text = "# Fields\n\n```abnf\nrange = from \"-\" to\nsize = 1*DIGIT\nunit = 1*ALPHA\n```\n";
    let grammar = grammalog::Grammar::from_source(&grammalog::Source::new("fields.md", text), None).unwrap();
    let findings = crate::support::analyse(&grammar).findings().unwrap();
    assert_eq!(Vec::from_iter(findings.iter().map(|it| it.code())), ["undefined"]);
    assert!(findings[0].message().contains("`from`, `to`"));
}

#[test]
fn copies_in_many_rules_share_a_finding() {
    let rules =
        |count| String::from_iter((0..count).map(|at| format!("r{at} -> x | x | r{} y\n", (at + 1) % count)));
    assert_eq!(findings("plain", &rules(5)).iter().filter(|it| it.contains("duplicate")).count(), 5);
    assert_eq!(findings("plain", &rules(6)).iter().filter(|it| it.contains("duplicate")).count(), 1);
}
