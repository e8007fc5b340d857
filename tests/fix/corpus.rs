//! The real tools take the corpus's files after the edits, with no more conflicts or complaints than before.

use std::fs;
use std::path::Path;

use crate::support::sandbox::Sandbox;
use crate::support::{self, bison::bison, files_in, tools};

/// Larger ANTLR grammars would take its tool minutes.
const MOST_ANTLR_BYTES: u64 = 8000;

#[test]
fn bison_takes_each_edited_file() {
    let Some(corpus) = support::corpus().filter(|_| support::tool("bison")) else { return };
    let mut changed = 0;
    for file in files_in(&corpus.join("yacc")) {
        let original = fs::read(&file).unwrap();
        let sandbox = Sandbox::new().with("g.y", &original);
        sandbox.run(&["fix", "g.y"]).exits(0);
        sandbox.run(&["minimize", "g.y", "--in-place"]).exits(0);
        if fs::read(sandbox.path("g.y")).unwrap() != original {
            let [before, after] = [&file, &sandbox.path("g.y")].map(|it| bison(it));
            assert!(
                after.0 >= before.0 && after.1[1] <= before.1[1] && after.1[2] <= before.1[2],
                "{file:?}: {before:?} {after:?}"
            );
            changed += 1;
        }
    }
    assert!(changed > 20, "{changed}");
}

#[test]
fn antlr_takes_each_edited_file() {
    let Some((corpus, jar)) = support::corpus().zip(support::antlr_jar()) else { return };
    let (mut sandbox, mut lines, mut names) = (Sandbox::new(), String::new(), Vec::new());
    let is_combined = |file: &Path| {
        let text = String::from_utf8_lossy(&fs::read(file).unwrap()).into_owned();
        text.lines().any(|it| it.starts_with("grammar ")) && !text.lines().any(|it| it.starts_with("import "))
    };
    for file in files_in(&corpus.join("antlr"))
        .iter()
        .filter(|it| it.metadata().unwrap().len() <= MOST_ANTLR_BYTES && is_combined(it))
    {
        let (name, original) =
            (format!("new/{}", file.file_name().unwrap().display()), fs::read(file).unwrap());
        sandbox = sandbox.with(&name, &original);
        sandbox.run(&["fix", &name]).exits(0);
        sandbox.run(&["minimize", &name, "--in-place"]).exits(0);
        if fs::read(sandbox.path(&name)).unwrap() != original {
            [file, &sandbox.path(&name)]
                .iter()
                .for_each(|it| lines += &format!("{}\t{}\n", sandbox.path("out").display(), it.display()));
            names.push(name);
        }
    }
    let answers = tools::java(&jar, "CheckWithAntlr.java", lines);
    assert!(names.len() > 20 && answers.len() == 2 * names.len(), "{names:?}");
    for (name, pair) in names.iter().zip(answers.chunks(2)) {
        assert!(pair[1].split(',').all(|it| pair[0].contains(it)), "{name}: {pair:?}");
    }
}
