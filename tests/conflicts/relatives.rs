//! Yacc's relatives each use precedence in a way of their own. A grammar has a conflict just if its tool finds one.

use fastrand::Rng;

use crate::support::sandbox::Sandbox;
use crate::{json, support};

const OPERATORS: [&str; 3] = ["A", "B", "C"];

/// A grammar of expressions over the token `N`. Each side is one of `e`, with the token whose precedence it takes.
struct Sums {
    sides: Vec<(String, Option<&'static str>)>,
    levels: Vec<(&'static str, &'static str)>,
}

impl Sums {
    fn random(rng: &mut Rng) -> Sums {
        let mut ranked = Vec::from_iter(OPERATORS.into_iter().filter(|_| rng.usize(..4) > 0));
        rng.shuffle(&mut ranked);
        let mut sides = vec![("N".to_owned(), None)];
        for (at, token) in OPERATORS.into_iter().enumerate().take(rng.usize(1..3)) {
            let other = OPERATORS[(at + rng.usize(1..3)) % 3];
            let shapes =
                [format!("e {token} e"), format!("e {token} {other} N {other} e"), format!("{token} N e")];
            sides.push((shapes[rng.usize(..3)].clone(), ranked.get(rng.usize(..12)).copied()));
        }
        let levels =
            ranked.into_iter().map(|it| (["left", "right", "nonassoc"][rng.usize(..3)], it)).collect();
        Sums { sides, levels }
    }

    /// `pattern` for each level, with the associativity for `$a` and the token for `$t`.
    fn levels(&self, pattern: &str) -> String {
        self.levels.iter().map(|(side, token)| pattern.replace("$a", side).replace("$t", token)).collect()
    }

    /// `pattern` for each side, with the symbols for `$s`, and for `$p` its `prec` with the token for `$t`.
    fn sides(&self, pattern: &str, prec: &str, separator: &str) -> String {
        let side = |(symbols, token): &(String, Option<&str>)| {
            pattern
                .replace("$s", symbols)
                .replace("$p", &token.map_or(String::new(), |it| prec.replace("$t", it)))
        };
        Vec::from_iter(self.sides.iter().map(side)).join(separator)
    }
}

/// Has the `tool` and Grammalog read random grammars as `file`. The tool prints `sign` if it finds a conflict.
#[track_caller]
fn agree(file: &str, tool: &str, sign: &str, write: impl Fn(&Sums) -> String) {
    if !support::tool(tool) {
        return;
    }
    let (mut rng, mut seen) = (Rng::with_seed(1), [0, 0]);
    for _ in 0..24 {
        let text = write(&Sums::random(&mut rng));
        let sandbox = Sandbox::new().with(file, &text);
        let (_, printed) = support::tools::generate(tool, file, &text);
        let has_conflict = printed.contains(sign);
        let found = json(&sandbox, &["conflicts", file]);
        assert_eq!(
            found["shift_reduce"] != 0 || found["reduce_reduce"] != 0,
            has_conflict,
            "{text}\n{printed}"
        );
        seen[usize::from(has_conflict)] += 1;
    }
    assert!(seen.iter().all(|&it| it > 0), "{seen:?}");
}

#[test]
fn menhir() {
    agree("g.mly", "menhir", "arbitrarily resolved", |it| {
        let (levels, sides) = (it.levels("%$a $t\n"), it.sides("| $s {()} $p\n", "%prec $t", ""));
        format!("%token A B C N END\n{levels}%start <unit> s\n%%\ns: e END {{()}}\ne: {sides}")
    });
}

#[test]
fn lemon() {
    agree("g.y", "lemon", "parsing conflict", |it| {
        it.levels("%$a $t.\n") + "s ::= e.\n" + &it.sides("e ::= $s. $p\n", "[$t]", "")
    });
}

#[test]
fn happy() {
    agree("g.y", "happy", "conflicts", |it| {
        let (levels, sides) = (it.levels("%$a $t\n"), it.sides("$s $p {()}\n", "%prec $t", "| "));
        let sides = sides.replace("%prec C", "%shift");
        format!("%name p\n%tokentype {{T}}\n%token A {{A}} B {{B}} C {{C}} N {{N}}\n{levels}%%\ne : {sides}")
    });
}

#[test]
fn racc() {
    agree("g.y", "racc", "conflict", |it| {
        let (levels, sides) = (it.levels("$a $t\n"), it.sides("$s $p\n", "=$t", "| "));
        format!("class P\nprechigh\nleft TOP\n{levels}preclow\nrule\ne : {sides}end\n")
    });
}

#[test]
fn jison() {
    agree("g.jison", "jison", "conflict in grammar", |it| {
        it.levels("%$a $t\n") + "%%\ne : " + &it.sides("$s $p\n", "%prec $t", "| ") + ";"
    });
}

#[test]
fn cup() {
    agree("g.cup", "cup", "conflict found", |it| {
        let (levels, sides) = (it.levels("precedence $a $t;\n"), it.sides("$s $p\n", "%prec $t", "| "));
        format!("terminal A, B, C, N;\nnon terminal e;\n{levels}e ::= {sides};")
    });
}

#[test]
fn ply() {
    if support::python_module("ply") {
        agree("g.py", "python3", "conflict", |it| {
            let (levels, sides) = (it.levels("('$a', '$t'), "), it.sides("$s $p\n", "%prec $t", "| "));
            format!(
                "import ply.yacc\ntokens = ('A', 'B', 'C', 'N')\nprecedence = [{levels}]\n\
                 def p_e(p):\n    '''e : {sides}'''\nply.yacc.yacc(write_tables=False)\n"
            )
        });
    }
}

#[test]
fn lalrpop() {
    agree("g.lalrpop", "lalrpop", "detected", |it| {
        let side = |(at, (symbols, _)): (usize, &(String, _))| {
            let side = it.levels.get(at).map_or("all", |it| it.0).replace("nonassoc", "none");
            let terms =
                symbols.split(' ').map(|it| if it == "e" { "e ".to_owned() } else { format!("\"{it}\" ") });
            format!(
                "#[precedence(level=\"{at}\")] #[assoc(side=\"{side}\")] {} => (),\n",
                String::from_iter(terms)
            )
        };
        let sides = String::from_iter(it.sides.iter().enumerate().skip(1).map(side));
        format!("grammar;\npub e: () = {{\n#[precedence(level=\"0\")] \"N\" => (),\n{sides}}};")
    });
}

#[test]
fn a_level_that_chooses_between_two_reductions_is_part_of_the_grammar() {
    let rules = "s ::= a X.\ns ::= b X Y.\na ::= N. [LOW]\nb ::= N. [HIGH]\n";
    let sandbox = Sandbox::new()
        .with("a.lemon", format!("%left LOW.\n%left HIGH.\n{rules}"))
        .with("b.lemon", format!("%left HIGH.\n%left LOW.\n{rules}"));
    sandbox.run(&["conflicts", "a.lemon"]).exits(0);
    sandbox.run(&["parse", "a.lemon", "N X"]).exits(1);
    sandbox.run(&["parse", "b.lemon", "N X"]).exits(0);
    let verdicts = json(&sandbox, &["compare", "a.lemon", "b.lemon"]);
    assert!(verdicts["precedence"] != "equal" && verdicts["language"] != "equal", "{verdicts}");
}

#[test]
fn menhir_gets_lr1_only_where_lalr1_adds_a_conflict() {
    let declarations = "%token A B C D E\n%start <unit> s\n%%\ne: E {}\nf: E {}\ns: A x = e C {} | A f D {}";
    let split = format!("{declarations} | B e D {{}} | B f C {{}}");
    let sandbox = Sandbox::new()
        .with("merged.mly", declarations)
        .with("split.mly", &split)
        .with("ocamlyacc.mly", split.replace("x = ", ""));
    sandbox.run(&["conflicts", "merged.mly"]).exits(0).shows("LALR(1): ");
    assert!(sandbox.run(&["conflicts", "split.mly"]).exits(0).stdout.starts_with("LR(1): "));
    sandbox.run(&["conflicts", "ocamlyacc.mly"]).exits(1).shows("2 reduce/reduce");
}
