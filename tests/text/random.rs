//! Small random grammars with lexers over `a`, `b`, `c` and the space, in the notations of ANTLR and Lark.

use fastrand::Rng;
use grammalog::{Format, Grammar};

const SENTENCES: [&str; 5] = ["(A | B C)+", "A B? C", "(A B)* C", "A | B A | C C", "C (A | B)* C"];

#[derive(Clone)]
pub struct Lexed {
    sentences: &'static str,
    /// Each token as ANTLR writes it, and as a regular expression.
    tokens: [[String; 2]; 3],
    skips_spaces: bool,
}

impl Lexed {
    pub fn new(seed: u64) -> Lexed {
        let mut random = Rng::with_seed(seed);
        let tokens = [(); 3].map(|()| token(&mut random));
        Lexed { sentences: SENTENCES[random.usize(..SENTENCES.len())], tokens, skips_spaces: random.bool() }
    }

    /// The same with one token made anew.
    pub fn edited(&self, seed: u64) -> Lexed {
        let (mut edited, mut random) = (self.clone(), Rng::with_seed(!seed));
        edited.tokens[random.usize(..3)] = token(&mut random);
        edited
    }

    pub fn text(&self, format: Format) -> String {
        let Lexed { sentences, tokens: [a, b, c], skips_spaces } = self;
        let skip = |rule| if *skips_spaces { rule } else { "" };
        match format {
            Format::Antlr => {
                let skip = skip("S : ' '+ -> skip ;");
                format!(
                    "grammar G; s : ({sentences}) EOF ; A : {} ; B : {} ; C : {} ; {skip}",
                    a[0], b[0], c[0]
                )
            }
            _ => format!(
                "start: {sentences}\nA: /{}/\nB: /{}/\nC: /{}/\n{}\n",
                a[1],
                b[1],
                c[1],
                skip("%ignore \" \"")
            ),
        }
    }

    pub fn grammar(&self, format: Format) -> Grammar {
        crate::read(&self.text(format), format)
    }
}

/// It is never empty, since it starts with a character.
fn token(random: &mut Rng) -> [String; 2] {
    let depth = random.usize(..3);
    let (first, rest) =
        (expression(random, 0), if depth > 0 { expression(random, depth) } else { Default::default() });
    [format!("{} {}", first[0], rest[0]), format!("{}{}", first[1], rest[1])]
}

fn expression(random: &mut Rng, depth: usize) -> [String; 2] {
    if depth == 0 {
        let leaves =
            [["'a'", "a"], ["'b'", "b"], ["'c'", "c"], ["[ab]", "[ab]"], ["'bc'", "bc"], ["~[a ]", "[^a ]"]];
        return leaves[random.usize(..leaves.len())].map(str::to_owned);
    }
    let (x, y, leaf) = (expression(random, depth - 1), expression(random, depth - 1), expression(random, 0));
    let operator = ["*", "+", "?", "*?", "+?", "??"][random.usize(..6)];
    match random.usize(..4) {
        0 => [format!("{} {}", x[0], y[0]), format!("{}{}", x[1], y[1])],
        1 => [format!("({} | {})", x[0], y[0]), format!("(?:{}|{})", x[1], y[1])],
        2 => [format!("({}){operator}", leaf[0]), format!("(?:{}){operator}", leaf[1])],
        _ => [format!("({}){operator} {}", leaf[0], y[0]), format!("(?:{}){operator}{}", leaf[1], y[1])],
    }
}
