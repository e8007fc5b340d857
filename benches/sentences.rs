//! Parsing long lists, and parsing and generating on a large grammar and on its Chomsky normal form.

mod support;

use grammalog::sentences::{Generator, Parser, Sentence};
use grammalog::{Budget, Format, Grammar, Source};

use support::{best_ms, corpus, grammalog, small_and_large_ms};

const SAMPLES: usize = 200;

fn main() {
    println!("| List: parse, count and tree | 10,000 tokens | 100,000 tokens | Ratio |\n|---|---|---|---|");
    for list in ["L -> L x | x", "L -> x L | x", "L -> x L | ε"] {
        let grammar = Grammar::from_text(list, Format::Plain).unwrap();
        let parser = Parser::new(&grammar, Budget::default()).unwrap();
        let inputs = [10_000, 100_000].map(|length| "x ".repeat(length));
        let [short, long] = small_and_large_ms(&inputs, |input| {
            let forest = parser.parse(input).unwrap().unwrap();
            (forest.count().unwrap(), forest.tree().unwrap())
        });
        println!("| `{}` | {short:.1} ms | {long:.1} ms | {:.1} |", list.replace('|', "\\|"), long / short);
    }

    println!("\n| Grammar | Productions | Building the parser | Generating a sentence | Parsing one |");
    println!("|---|---|---|---|---|");
    let path = corpus("yacc/postgres.y");
    measure("postgres.y", &Grammar::from_source(&Source::from_file(&path).unwrap(), None).unwrap());
    let cnf = grammalog().args(["transform", "cnf"]).arg(path).output().unwrap().stdout;
    measure("its CNF", &Grammar::from_text(&String::from_utf8(cnf).unwrap(), Format::Plain).unwrap());
}

fn measure(name: &str, grammar: &Grammar) {
    let build = || Parser::new(grammar, Budget::default()).unwrap();
    let building = best_ms(3, build);
    let parser = build();
    let generator = Generator::new(&parser).unwrap();
    let sample = || generator.random(0, 40).take(SAMPLES).map(Result::unwrap).collect::<Vec<Sentence>>();
    let sentences = sample();
    let generating = best_ms(3, sample) / SAMPLES as f64;
    let parsing =
        best_ms(3, || assert!(sentences.iter().all(|it| parser.accepts(it).unwrap()))) / SAMPLES as f64;
    let productions = grammar.productions().len();
    println!("| {name} | {productions} | {building:.0} ms | {generating:.3} ms | {parsing:.3} ms |");
}
