//! All that an edit does not touch stays as it was: the encoding, the line ends, and the file itself.

use std::fs;
use std::process::Command;

use crate::support::{self, sandbox::Sandbox};
use crate::{TIDIED, TIDY};

/// Ways to store a text that starts with a comment.
fn encodings() -> Vec<fn(&str) -> Vec<u8>> {
    vec![
        |it| it.replace('\n', "\r\n").into(),
        |it| it.replace('\n', "\r").into(),
        |it| it.replacen('\n', "\r\n", 3).into(),
        |it| format!("\u{feff}/* größe 😀 */{it}").into(),
        |it| [b"/* gr\xf6\xdfe */", it.as_bytes()].concat(),
        |it| [b"/* \xc3\xb6 \xff\xfe \xe2\x82 */", it.as_bytes()].concat(),
        |it| {
            format!("\u{feff}/* 😀 */{}", it.replace('\n', "\r\n"))
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |it| it.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |it| format!("{it}\x1a").into(),
    ]
}

#[test]
fn the_encoding_and_the_line_ends_stay() {
    for (number, encode) in encodings().into_iter().enumerate() {
        let sandbox = Sandbox::new().with("g.y", encode(TIDY));
        sandbox.run(&["fix", "g.y"]).exits(0);
        assert_eq!(fs::read(sandbox.path("g.y")).unwrap(), encode(TIDIED), "encoding {number}");
    }
}

#[test]
fn a_new_line_ends_as_those_around_it() {
    let (before, after) = ("\n%left A\n%%\ns : A ;\n", "\n%token A\n%%\ns : A ;\n");
    for encode in encodings() {
        let sandbox = Sandbox::new().with("g.y", encode(before));
        sandbox.run(&["fix", "g.y"]).exits(0);
        assert_eq!(fs::read(sandbox.path("g.y")).unwrap(), encode(after));
    }
}

#[test]
fn git_applies_the_diff_and_the_file_is_not_written() {
    let has_git = support::tool("git");
    let without_last_line_end: fn(&str) -> Vec<u8> = |it| format!("{it}// end").into();
    for encode in [encodings()[0], encodings()[4], without_last_line_end] {
        let sandbox = Sandbox::new().with("a folder/g.y", encode(TIDY));
        let diff = sandbox.command(&["fix", "a folder/g.y", "--diff"]).output().unwrap();
        assert_eq!(
            (diff.status.code(), fs::read(sandbox.path("a folder/g.y")).unwrap()),
            (Some(0), encode(TIDY))
        );
        if has_git {
            let sandbox = sandbox.with("edit.diff", diff.stdout);
            let applied = Command::new("git")
                .args(["apply", "-p0", "edit.diff"])
                .current_dir(sandbox.path(""))
                .output();
            assert_eq!(fs::read(sandbox.path("a folder/g.y")).unwrap(), encode(TIDIED), "{applied:?}");
        }
    }
    Sandbox::new().with("g.y", TIDIED).run(&["fix", "g.y", "--diff"]).exits(0).prints("");
}

#[test]
fn standard_input_is_edited_to_standard_output() {
    Sandbox::new().pipe(TIDY, &["fix", "-"]).exits(0).prints(TIDIED);
}

#[cfg(unix)]
#[test]
fn a_link_stays_a_link_and_the_file_keeps_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let sandbox = Sandbox::new().with("real/g.y", TIDY);
    fs::set_permissions(sandbox.path("real/g.y"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real/g.y", sandbox.path("link.y")).unwrap();
    sandbox.run(&["fix", "link.y", "real/g.y"]).exits(0);
    assert!(sandbox.path("link.y").is_symlink());
    assert_eq!(sandbox.read("real/g.y"), TIDIED);
    assert_eq!(sandbox.path("real/g.y").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(sandbox.path("real")).unwrap().count(), 1);
}

/// A pipe in the place of a `--with` file holds the command up after it has read the grammar.
#[cfg(unix)]
#[test]
fn a_file_that_has_changed_meanwhile_is_left_alone() {
    use std::io::Write;
    use std::process::Stdio;
    let sandbox = Sandbox::new().with("g.y", TIDY);
    assert!(Command::new("mkfifo").arg(sandbox.path("more.y")).status().unwrap().success());
    let child = sandbox.command(&["fix", "g.y", "--with", "more.y"]).stderr(Stdio::piped()).spawn().unwrap();
    let (pipe, changed) = (sandbox.path("more.y"), TIDY.replace("warn", "complain"));
    let mut opened = fs::File::create(&pipe).unwrap();
    fs::write(sandbox.path("g.y"), &changed).unwrap();
    fs::remove_file(&pipe).unwrap();
    fs::write(&pipe, "%%\nother : 'x' ;\n").unwrap();
    opened.write_all(b"%%\nother : 'x' ;\n").unwrap();
    drop(opened);
    crate::Run::from(child.wait_with_output().unwrap()).exits(2).says("it has changed since it was read");
    assert_eq!(sandbox.read("g.y"), changed);
}
