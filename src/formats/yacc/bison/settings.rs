//! The directives that change which conflicts Bison finds, or which it accepts.

use crate::grammar::{LrType, ParserSettings};

/// A number in decimal or hexadecimal.
pub(super) fn number(text: &str) -> Option<u32> {
    match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}

/// Records `directive` with its `arguments`, and says whether it is a setting.
pub(super) fn apply(directive: &str, arguments: &[&str], settings: &mut ParserSettings) -> bool {
    let arguments = Vec::from_iter(arguments.iter().map(|it| it.trim_matches(['"', '{', '}', ' '])));
    match (directive, &arguments[..]) {
        ("%expect", [count]) => settings.expect = number(count),
        ("%expect-rr", [count]) => settings.expect_rr = number(count),
        ("%glr-parser" | "%nondeterministic-parser", _) => settings.glr = true,
        ("%skeleton", [name]) if name.starts_with("glr") => settings.glr = true,
        ("%default-prec", _) => settings.no_default_prec = false,
        ("%no-default-prec", _) => settings.no_default_prec = true,
        ("%define", ["lr.type", name]) => {
            settings.lr_type = LrType::ALL.into_iter().find(|it| it.name() == *name)
        }
        ("%define", [name, value @ ..])
            if name.replace('_', "-").starts_with("lr.keep-unreachable-state") =>
        {
            settings.keep_unreachable_states = value != ["false"];
        }
        _ => return false,
    }
    true
}

/// The lines that declare `settings`.
pub(super) fn declarations(settings: &ParserSettings) -> String {
    let flag = |is_set: bool, line: &str| is_set.then(|| line.to_owned());
    let lines = [
        flag(settings.glr, "%glr-parser"),
        settings.lr_type.map(|it| format!("%define lr.type {}", it.name())),
        flag(settings.keep_unreachable_states, "%define lr.keep-unreachable-state true"),
        flag(settings.no_default_prec, "%no-default-prec"),
        settings.expect.map(|count| format!("%expect {count}")),
        settings.expect_rr.map(|count| format!("%expect-rr {count}")),
    ];
    lines.into_iter().flatten().map(|line| line + "\n").collect()
}
