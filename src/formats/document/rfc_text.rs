//! The ABNF in the text of an RFC or an Internet-Draft. Nothing marks it, and examples and formulas have
//! `name = …` too. So a rule counts if it has ABNF's own marks, or is tied to a rule that counts.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Canvas, Excerpt};
use crate::formats::abnf::{is_core_rule, is_page_footer, names_used};
use crate::{Diagnostic, Format, Source};

/// How many lines that are not blank the front page's heading is looked for in.
const HEADING_LINES: usize = 12;

static HEAD: LazyLock<Regex> = LazyLock::new(|| regex(r"\A([A-Za-z][A-Za-z0-9_-]*)[ \t]*(=|\z)"));

/// What formulas and examples do not have: a code, a repetition, `=/`, or a choice of strings.
static MARKS: LazyLock<Regex> = LazyLock::new(|| {
    regex(r#"%[xdb][0-9A-Fa-f]|%[si]"|=/ |[ (\[=][0-9]*[*#][0-9]*[A-Za-z(\["<]|"\s+[/|]\s|\s[/|]\s+""#)
});

fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).expect("the pattern is valid")
}

/// Whether the text opens with the heading of an RFC or a draft, or has their pages and does not open with a rule.
pub(super) fn sniff(text: &str) -> bool {
    let lines = || text.lines().map(str::trim).filter(|it| !it.is_empty());
    let is_heading = |line: &str| {
        let starts = |it: &&str| line.get(..it.len()).is_some_and(|start| start.eq_ignore_ascii_case(it));
        ["Request for Comments", "Internet-Draft", "Internet Draft", "Network Working Group", "RFC #"]
            .iter()
            .any(starts)
    };
    let opens_with_rule = || lines().find(|it| !it.starts_with(';')).is_some_and(|it| it.contains('='));
    lines().take(HEADING_LINES).any(is_heading)
        || text.contains("[Page ") && lines().any(is_page_footer) && !opens_with_rule()
}

/// A line of the body that is not blank.
struct Line<'s> {
    range: Range<usize>,
    text: &'s str,
    indentation: usize,
    /// A blank line comes before it on its page.
    opens_paragraph: bool,
    opens_page: bool,
}

/// The lines of `text`, less the footer and the header of each page.
fn lines(text: &str) -> Vec<Line<'_>> {
    let (mut lines, mut at) = (Vec::new(), 0);
    let (mut opens_paragraph, mut opens_page, mut awaits_header) = (true, false, false);
    for whole in text.split_inclusive('\n') {
        let (range, text) = (at..at + whole.len(), whole.trim());
        let margin = whole[..whole.len() - whole.trim_start().len()].chars();
        let indentation = margin.map(|c| usize::from(c == ' ') + 8 * usize::from(c == '\t')).sum();
        at = range.end;
        if is_page_footer(text) || whole.contains('\x0c') && text.is_empty() {
            (opens_page, awaits_header) = (true, true);
        } else if text.is_empty() {
            opens_paragraph = true;
        } else if !(std::mem::take(&mut awaits_header) && indentation == 0 && !text.contains('=')) {
            lines.push(Line {
                range,
                text,
                indentation,
                opens_paragraph: opens_paragraph && !opens_page,
                opens_page,
            });
            (opens_paragraph, opens_page) = (false, false);
        }
    }
    lines
}

/// Lines that look like a rule.
struct Candidate {
    /// In lower case, as are those that it `uses`.
    name: String,
    lines: Range<usize>,
    /// Unless it is malformed.
    uses: Option<Vec<String>>,
    has_marks: bool,
    /// It is written `name=value`, as examples are.
    is_tight: bool,
    /// It is aligned with the candidate before it, and only comments and blank lines come between.
    follows_on: bool,
}

/// `line` without its comment, and with nothing within its strings.
fn code(line: &str) -> String {
    let mut in_string = false;
    let outside = line.chars().filter(|&c| {
        in_string ^= c == '"';
        !in_string || c == '"'
    });
    outside.take_while(|&c| c != ';').collect()
}

/// How many of `lines` the rule that starts them has.
fn extent(lines: &[Line<'_>]) -> usize {
    let (mut depth, mut is_unfinished) = (0_isize, false);
    let is_past = |(at, line): (usize, &Line<'_>)| {
        let is_open = depth > 0 || is_unfinished;
        let is_deeper = line.indentation > lines[0].indentation;
        let is_joined = line.text.starts_with(['/', '|', ';']) || line.text.starts_with("=/");
        let goes_on = match () {
            _ if at == 0 => true,
            _ if name_of(&lines[at..]).is_some() => false,
            _ if line.opens_paragraph => is_deeper && (is_open || is_joined),
            _ if line.opens_page => {
                is_deeper && (is_open || is_joined || line.indentation > lines[0].indentation + 3)
            }
            _ => is_deeper || line.indentation == lines[0].indentation && (is_open || is_joined),
        };
        let code = code(line.text);
        depth += code.matches(['(', '[']).count() as isize - code.matches([')', ']']).count() as isize;
        if let Some(last) = code.trim_end().chars().next_back() {
            is_unfinished = matches!(last, '/' | '|' | '=');
        }
        !goes_on
    };
    lines.iter().enumerate().position(is_past).unwrap_or(lines.len())
}

/// The name of the rule that starts `lines`. Its `=` may be on the next line.
fn name_of<'s>(lines: &[Line<'s>]) -> Option<&'s str> {
    let head = HEAD.captures(lines[0].text)?;
    let rest = &lines[0].text[head.get(0)?.end()..];
    let is_head = match &head[2] {
        "=" => !rest.starts_with(['=', '>']),
        _ => {
            lines.get(1).is_some_and(|it| it.text.starts_with("= ") && it.indentation > lines[0].indentation)
        }
    };
    Some(head.get(1)?.as_str()).filter(|_| is_head)
}

fn candidates(lines: &[Line<'_>]) -> Vec<Candidate> {
    let (mut found, mut at) = (Vec::<Candidate>::new(), 0);
    while at < lines.len() {
        let Some(name) = name_of(&lines[at..]) else {
            at += 1;
            continue;
        };
        let own = &lines[at..at + extent(&lines[at..])];
        let text = String::from_iter(own.iter().flat_map(|it| [it.text, "\n "]));
        let code = String::from_iter(own.iter().map(|it| code(it.text) + " "));
        let follows = |last: &Candidate| {
            lines[last.lines.start].indentation == lines[at].indentation
                && lines[last.lines.end..at].iter().all(|it| it.text.starts_with(';'))
        };
        found.push(Candidate {
            name: name.to_ascii_lowercase(),
            lines: at..at + own.len(),
            uses: names_used(&Source::new("", text)),
            has_marks: MARKS.is_match(&code),
            is_tight: code[name.len()..].strip_prefix('=').is_some_and(|it| !it.starts_with([' ', '/'])),
            follows_on: found.last().is_some_and(follows),
        });
        at += own.len();
    }
    found
}

/// Which of the `candidates` are rules.
fn rules_among(candidates: &[Candidate], lines: &[Line<'_>]) -> Vec<bool> {
    let is_sure = |it: &Candidate| {
        let Some(uses) = it.uses.as_ref().filter(|_| !it.is_tight) else { return false };
        let has_string = lines[it.lines.clone()].iter().any(|it| code(it.text).contains('"'));
        it.has_marks
            || uses.iter().any(|it| is_core_rule(it)) && uses.iter().all(|it| it != "bit" && it != "octet")
            || has_string && !uses.is_empty()
    };
    let mut accepted = Vec::from_iter(candidates.iter().map(is_sure));
    let sure = FxHashSet::from_iter(candidates.iter().filter(|it| is_sure(it)).map(|it| &*it.name));
    let valid = FxHashSet::from_iter(
        candidates.iter().filter(|it| it.uses.is_some() && !it.is_tight).map(|it| &*it.name),
    );
    // The candidates that count once a rule uses a name, and those that count once a rule defines it.
    let (mut definers, mut users) =
        (FxHashMap::<&str, Vec<usize>>::default(), FxHashMap::<&str, Vec<usize>>::default());
    for (at, it) in candidates.iter().enumerate().filter(|(_, it)| !sure.contains(&*it.name)) {
        let is_only_chance = !valid.contains(&*it.name) && it.has_marks;
        if it.uses.is_some() && !it.is_tight || is_only_chance {
            definers.entry(&it.name).or_default().push(at);
        }
        let uses = it.uses.as_deref().filter(|_| !it.is_tight).unwrap_or_default();
        if 2 * uses.iter().filter(|it| valid.contains(&***it)).count() >= uses.len() {
            uses.iter().for_each(|name| users.entry(name).or_default().push(at));
        }
    }
    let mut pending = Vec::from_iter((0..candidates.len()).filter(|&at| accepted[at]));
    while let Some(at) = pending.pop() {
        let rule = &candidates[at];
        let used = rule.uses.iter().flatten().filter_map(|name| definers.remove(&**name)).flatten();
        let before = rule.follows_on.then(|| at - 1);
        let after = candidates.get(at + 1).filter(|it| it.follows_on).map(|_| at + 1);
        let fits = |&at: &usize| {
            let it = &candidates[at];
            !it.is_tight && (it.uses.is_some() || it.has_marks)
        };
        let neighbours = before.into_iter().chain(after).filter(fits);
        for next in used.chain(users.remove(&*rule.name).into_iter().flatten()).chain(neighbours) {
            if !std::mem::replace(&mut accepted[next], true) {
                pending.push(next);
            }
        }
    }
    accepted
}

pub(super) fn excerpt(source: &Source) -> Option<Excerpt> {
    let lines = lines(source.text());
    let candidates = candidates(&lines);
    let mut accepted = rules_among(&candidates, &lines);
    if !accepted.contains(&true) && source.text().contains("BNF") {
        // All that a small extension defines may be a keyword.
        let is_string = |it: &Candidate| lines[it.lines.start].text.contains('"');
        accepted = candidates.iter().map(|it| it.uses.is_some() && !it.is_tight && is_string(it)).collect();
    }
    if !accepted.contains(&true) {
        return None;
    }
    let rules = || candidates.iter().zip(&accepted).filter(|it| *it.1).map(|it| it.0);
    let mut missing = FxHashSet::from_iter(rules().flat_map(|it| it.uses.iter().flatten()));
    rules().for_each(|it| _ = missing.remove(&it.name));
    let mut canvas = Canvas::new(source);
    let mut doubtful = Vec::new();
    for (candidate, &is_rule) in candidates.iter().zip(&accepted) {
        if is_rule {
            lines[candidate.lines.clone()].iter().for_each(|it| canvas.keep(it.range.clone()));
        } else if !candidate.is_tight
            && (candidate.has_marks || candidate.uses.is_some() || missing.contains(&candidate.name))
        {
            doubtful.push(&lines[candidate.lines.start]);
        }
    }
    let note = |first: &&Line<'_>| {
        let others =
            if doubtful.len() > 1 { format!(" (the first of {})", doubtful.len()) } else { String::new() };
        let message = format!(
            "this looks like a rule, but is passed over: it is not ABNF, or nothing ties it to the other rules{others}"
        );
        Diagnostic::note(message).at(source.locate(first.range.start + first.indentation..first.range.end))
    };
    let notes = doubtful.first().map(note).into_iter().collect();
    Some(Excerpt { source: canvas.finish(), format: Format::Abnf, notes })
}
