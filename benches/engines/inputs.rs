//! The facts that the workloads run on. Ten times the size is ten disjoint copies, so the output is ten times too.

use std::path::{Path, PathBuf};
use std::{env, fs};

use fastrand::Rng;

use crate::support::{corpus, grammalog};

/// The corpus lacks `PlSqlParser.g4`. Unless `GRAMMALOG_PLSQL` is its path, another SQL grammar stands in.
pub fn grammars() -> Vec<PathBuf> {
    let antlr =
        env::var_os("GRAMMALOG_PLSQL").map_or_else(|| corpus("antlr/sql/tsql/TSqlParser.g4"), PathBuf::from);
    vec![corpus("yacc/postgres.y"), corpus("yacc/mysql.y"), antlr, corpus("nltk/commandtalk.cfg")]
}

/// How many numbers each copy of the generated facts has to itself.
const NODES: u32 = 4000;

/// Writes the `.facts` files of `copies` copies of a grammar, or else of generated facts.
pub fn write(input: Option<&Path>, copies: u32, folder: &Path) {
    fs::create_dir_all(folder).unwrap();
    match input {
        Some(file) => grammar(file, copies, folder),
        None => generated(copies, folder),
    }
}

fn grammar(file: &Path, copies: u32, folder: &Path) {
    assert!(grammalog().arg("facts").arg(file).arg("-o").arg(folder).output().unwrap().status.success());
    let productions = fs::read_to_string(folder.join("production.facts")).unwrap().lines().count() as u32;
    // `p` is a production's number, `s` a symbol, and `n` any other number.
    for (name, kinds) in
        [("nonterminal", "s"), ("terminal", "s"), ("start", "s"), ("production", "psn"), ("rhs", "pns")]
    {
        let file = folder.join(format!("{name}.facts"));
        let original = fs::read_to_string(&file).unwrap();
        let mut text = original.clone();
        for (copy, line) in (1..copies).flat_map(|copy| original.lines().map(move |line| (copy, line))) {
            let renamed = line.split('\t').zip(kinds.chars()).map(|(field, kind)| match kind {
                'p' => (field.parse::<u32>().unwrap() + copy * productions).to_string(),
                's' => format!("{field}#{copy}"),
                _ => field.to_owned(),
            });
            text += &(Vec::from_iter(renamed).join("\t") + "\n");
        }
        fs::write(file, text).unwrap();
    }
}

fn generated(copies: u32, folder: &Path) {
    let mut rng = Rng::with_seed(1);
    let mut random =
        |count: u32, nodes: u32| Vec::from_iter((0..count).map(|_| (rng.u32(..nodes), rng.u32(..nodes))));
    let relations = [
        ("edge", random(1400, 700)),
        ("parent", (1..1000).map(|child| (child, (child - 1) / 3)).collect()),
        ("address", random(1000, NODES)),
        ("copy", random(2400, NODES)),
        ("load", random(400, NODES)),
        ("store", random(400, NODES)),
    ];
    for (name, pairs) in relations {
        let shifted =
            (0..copies).flat_map(|copy| pairs.iter().map(move |(a, b)| (a + copy * NODES, b + copy * NODES)));
        fs::write(
            folder.join(format!("{name}.facts")),
            String::from_iter(shifted.map(|(a, b)| format!("{a}\t{b}\n"))),
        )
        .unwrap();
    }
}
