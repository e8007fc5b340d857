//! The speed of fingerprints and of the inclusion test, and the memory that an exponential grammar takes.

mod support;

use grammalog::{Analysis, Budget, Error, Format, Grammar, Rules};
use support::{best_ms, command_ms, corpus, grammalog, peak_mb, show_mb};

fn analyse(grammar: &Grammar) -> Analysis<'_> {
    Analysis::new(grammar, &Rules::builtin(), Budget::default())
}

fn main() -> Result<(), Error> {
    println!("| Work | Time | Memory |\n|---|---|---|");
    for (name, file) in [
        ("fingerprint", "yacc/postgres.y"),
        ("fingerprint", "yacc/mysql.y"),
        ("fingerprint", "nltk/commandtalk.cfg"),
        ("matrix", "yacc/postgres.y"),
    ] {
        let mut command = grammalog();
        command.arg(name).arg(corpus(file));
        println!(
            "| `{name} {file}` | {:.0} ms | {} |",
            command_ms(5, &mut command),
            show_mb(peak_mb(&command))
        );
    }

    let postgres = Grammar::from_file(corpus("yacc/postgres.y"))?;
    let edited = Grammar::from_text(&format!("{postgres}a_expr -> a_expr '?' a_expr\n"), Format::Plain)?;
    let both_ways = || {
        let (old, new) = (analyse(&postgres), analyse(&edited));
        assert!(matches!(
            (old.tree_missing_from(&new), new.tree_missing_from(&old)),
            (Ok(None), Ok(Some(_)))
        ));
    };
    println!(
        "| Inclusion of `postgres.y` and an edited copy, both ways | {:.0} ms | |",
        best_ms(5, both_ways)
    );

    let levels = String::from_iter((1..40).map(|i| format!("n{i} -> a n{0} | b n{0}\n", i + 1)));
    let file = tempfile::NamedTempFile::new().expect("there is a folder for temporary files");
    std::fs::write(&file, levels + "n40 -> a any\nany -> a any | b any | c").expect("it can be written");
    let mut command = grammalog();
    command.arg("fingerprint").arg(file.path());
    let ms = best_ms(1, || assert!(command.output().is_ok_and(|it| it.status.code() == Some(3))));
    println!("| `fingerprint` of 2⁴⁰ subsets, to exit 3 | {ms:.0} ms | {} |", show_mb(peak_mb(&command)));
    Ok(())
}
