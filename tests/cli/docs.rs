//! The docs are true: their commands print what they show, their excerpts are real, and the catalogue is fresh.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use grammalog::Rules;

use crate::support::sandbox::Sandbox;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The variable that has stale pages rewritten.
const BLESS: &str = "GRAMMALOG_BLESS";

pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

fn pages() -> Vec<PathBuf> {
    let mut pages = files_under(&Path::new(ROOT).join("docs"));
    pages.retain(|path| path.extension().is_some_and(|it| it == "md"));
    pages.push(Path::new(ROOT).join("README.md"));
    pages
}

/// A shell in a copy of `examples/`.
struct Shell {
    sandbox: Sandbox,
    status: i32,
}

impl Shell {
    fn new() -> Shell {
        let copy = |sandbox: Sandbox, file: &PathBuf| {
            sandbox.with(file.strip_prefix(ROOT).unwrap().to_str().unwrap(), fs::read(file).unwrap())
        };
        Shell {
            sandbox: files_under(&Path::new(ROOT).join("examples")).iter().fold(Sandbox::new(), copy),
            status: 0,
        }
    }

    fn run(&mut self, command: &str) -> String {
        let program = Path::new(env!("CARGO_BIN_EXE_grammalog")).parent().unwrap().to_owned();
        let path = env::var_os("PATH").unwrap();
        let output = Command::new("sh")
            .args(["-c", &format!("exec 2>&1; (exit {})\n{command}", self.status)])
            .current_dir(self.sandbox.path("examples/grammars"))
            .env("PATH", env::join_paths([program].into_iter().chain(env::split_paths(&path))).unwrap())
            .env_remove("CLICOLOR_FORCE")
            .stdin(Stdio::null())
            .output()
            .unwrap();
        self.status = output.status.code().unwrap();
        String::from_utf8(output.stdout).unwrap()
    }
}

/// Whether `printed` is what is `shown`, in which `...` stands for any lines.
fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((&"...", rest)) => (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..])),
        Some((line, rest)) => printed.first() == Some(&line.trim_end()) && fits(rest, &printed[1..]),
    }
}

/// Runs the commands of `page`. Gives the page as it should be, and a complaint for each wrong output.
fn replay(page: &str) -> (String, Vec<String>) {
    let (mut fresh, mut complaints) = (Vec::new(), Vec::new());
    let mut shell = None;
    let mut in_console = false;
    let mut lines = page.lines().peekable();
    while let Some(line) = lines.next() {
        fresh.push(line.to_owned());
        if line.starts_with("```") {
            in_console = line == "```console";
        } else if in_console {
            let mut command = line.strip_prefix("$ ").expect("a console block starts with `$ `").to_owned();
            while command.ends_with('\\') || (command.contains("<<'EOF'") && !command.ends_with("\nEOF")) {
                let more = lines.next().expect("the command ends");
                fresh.push(more.to_owned());
                command.extend(["\n", more]);
            }
            let is_output = |line: &&str| !line.starts_with("$ ") && !line.starts_with("```");
            let shown = Vec::from_iter(std::iter::from_fn(|| lines.next_if(is_output)));
            let output = shell.get_or_insert_with(Shell::new).run(&command);
            let printed = Vec::from_iter(output.lines().map(str::trim_end));
            let is_right = fits(&shown, &printed);
            if !is_right {
                complaints.push(format!("$ {command}\n{output}"));
            }
            fresh.extend(if is_right { shown } else { printed }.into_iter().map(str::to_owned));
        }
    }
    (fresh.join("\n") + "\n", complaints)
}

#[test]
fn commands_print_what_the_pages_show() {
    let mut report = String::new();
    for page in pages() {
        let (fresh, complaints) = replay(&fs::read_to_string(&page).unwrap());
        if !complaints.is_empty() && env::var_os(BLESS).is_some() {
            fs::write(page, fresh).unwrap();
        } else {
            report.extend(complaints.iter().map(|it| format!("{} does not show:\n{it}\n", page.display())));
        }
    }
    assert!(report.is_empty(), "{report}{BLESS}=1 rewrites the pages");
}

#[test]
fn a_wrong_output_is_noticed_and_mended() {
    let page = |output: &str| format!("```console\n$ seq 3; false\n{output}$ echo $?\n1\n```\n");
    for right in ["1\n2\n3\n", "1\n...\n", "...\n2\n...\n3\n"] {
        assert_eq!(replay(&page(right)), (page(right), vec![]));
    }
    for wrong in ["", "1\n2\n", "...\n2\n"] {
        assert_eq!(replay(&page(wrong)), (page("1\n2\n3\n"), vec!["$ seq 3; false\n1\n2\n3\n".to_owned()]));
    }
}

#[test]
fn excerpts_are_in_the_files_that_they_name() {
    for page in pages() {
        for block in fs::read_to_string(&page).unwrap().split("\n```").skip(1).step_by(2) {
            let (fence, excerpt) = block.split_once('\n').unwrap();
            let Some((_, file)) = fence.split_once(' ') else { continue };
            let text = fs::read_to_string(Path::new(ROOT).join(file)).unwrap();
            assert!(text.contains(excerpt), "{} shows what {file} does not have:\n{excerpt}", page.display());
        }
    }
}

const CATALOGUE_HEAD: &str = "\
# Relations

<!-- Generated from the `///` comments under rules/. See development.md. -->

What queries and [your own rules](language.md) can read; `grammalog relations` prints the same. A symbol is spelled as
in its grammar, and a literal in single quotes: `\"expr\"`, `\"'+'\"`.

| Relation | A tuple means | Rules |
|---|---|---|
";

#[test]
fn the_catalogue_is_that_of_the_rule_files() {
    let mut files = files_under(&Path::new(ROOT).join("rules"));
    files.retain(|file| file.parent().is_some_and(|folder| folder.ends_with("rules")));
    files.retain(|file| file.extension().is_some_and(|it| it == "dl"));
    let mut fresh = CATALOGUE_HEAD.to_owned();
    for relation in Rules::builtin().relations() {
        let declaration = format!(".decl {}(", relation.name());
        let file =
            files.iter().find(|file| fs::read_to_string(file).unwrap().contains(&declaration)).unwrap();
        let (file, meaning) = (file.file_name().unwrap().display(), relation.doc().replace('|', "\\|"));
        fresh += &format!("| `{relation}` | {meaning} | [{file}](../rules/{file}) |\n");
    }
    assert_fresh("docs/relations.md", &fresh);
}

/// The generated page `name` has the text `fresh`.
pub fn assert_fresh(name: &str, fresh: &str) {
    let page = Path::new(ROOT).join(name);
    if env::var_os(BLESS).is_some() {
        fs::write(&page, fresh).unwrap();
    }
    assert!(fs::read_to_string(page).unwrap() == fresh, "{name} is stale; {BLESS}=1 rewrites it");
}
