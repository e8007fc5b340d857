//! Generated facts for FlowLog's benchmark programs. Compiled Soufflé needs a few seconds for each.

use std::collections::HashSet;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use fastrand::Rng;

/// The programs that have facts here.
pub const PROGRAMS: [&str; 10] =
    ["tc", "sg", "reach", "bipartite", "andersen", "cspa", "csda", "dyck", "galen", "crdt"];

/// Writes the input files of `program` into `folder`.
pub fn write(program: &str, folder: &Path) {
    fs::create_dir_all(folder).unwrap();
    let mut facts = Facts { rng: Rng::with_seed(1), folder };
    match program {
        "tc" => facts.uniform("Arc", 10_000, [2000, 2000]),
        "sg" => facts.uniform("Arc", 3600, [1400, 1400]),
        "reach" | "bipartite" => {
            facts.uniform("Arc", 3_000_000, [500_000, 500_000]);
            facts.uniform("Source", 3, [500_000]);
        }
        "andersen" => {
            for (file, count) in
                [("addressOf", 30_000), ("assign", 85_000), ("load", 12_000), ("store", 12_000)]
            {
                facts.clustered(file, count, 120_000, 1000);
            }
        }
        "cspa" => {
            facts.clustered("Assign", 7000, 10_000, 250);
            facts.clustered("Dereference", 4000, 10_000, 250);
        }
        "csda" => {
            // Control flows forwards, by short jumps.
            facts.rows("Edge", 1_200_000, |rng, _| {
                let from = rng.u32(..600_000);
                [from, (from + rng.u32(1..4)).min(from | 511)]
            });
            facts.rows("NullEdge", 400_000, |rng, _| [rng.u32(..100_000), rng.u32(..600_000)]);
        }
        "dyck" => facts.rows("Arc", 12_000, |rng, _| {
            let [from, to] = neighbours(rng, 8000, 400);
            [from, to, rng.u32(..2)]
        }),
        "galen" => {
            // `P` is a hierarchy of concepts, and `Q` relates two concepts by one of 30 roles.
            let (concepts, roles) = (12_000, 30);
            facts.rows("P", 15_000, |rng, _| {
                let concept = rng.u32(1..concepts);
                [concept, rng.u32(..concept)]
            });
            facts.uniform("Q", 3500, [concepts, roles, concepts]);
            facts.uniform("U", 700, [concepts, roles, concepts]);
            facts.uniform("C", 2000, [concepts / 20, concepts, concepts]);
            facts.uniform("R", 8, [roles, roles, roles]);
            facts.uniform("S", 10, [roles, roles]);
        }
        "crdt" => {
            // A character is mostly typed after the last one, and over half are deleted again.
            facts.rows("Insert_input", 300_000, |rng, at| {
                let after = if rng.u32(..20) == 0 { rng.u32(..=at) } else { at };
                [at + 1, 0, after, 0]
            });
            facts.rows("Remove_input", 300_000, |rng, _| [rng.u32(1..300_000), 0]);
        }
        _ => panic!("there are no facts for `{program}`"),
    }
}

/// Two of `nodes` that lie in one cluster of `size`.
fn neighbours(rng: &mut Rng, nodes: u32, size: u32) -> [u32; 2] {
    let from = rng.u32(..nodes);
    [from, from - from % size + rng.u32(..size)]
}

struct Facts<'a> {
    rng: Rng,
    folder: &'a Path,
}

impl Facts<'_> {
    fn rows<const N: usize>(&mut self, file: &str, count: u32, row: impl Fn(&mut Rng, u32) -> [u32; N]) {
        // Ascent would count a fact twice if it were given twice.
        let (mut text, mut seen) = (String::new(), HashSet::new());
        for row in (0..count).map(|at| row(&mut self.rng, at)).filter(|&row| seen.insert(row)) {
            writeln!(text, "{}", row.map(|it| it.to_string()).join(",")).unwrap();
        }
        fs::write(self.folder.join(format!("{file}.csv")), text).unwrap();
    }

    /// Rows whose values are below `ends`.
    fn uniform<const N: usize>(&mut self, file: &str, count: u32, ends: [u32; N]) {
        self.rows(file, count, |rng, _| ends.map(|end| rng.u32(..end)));
    }

    /// Edges that stay within their clusters, as most of a program's stay within one module.
    fn clustered(&mut self, file: &str, count: u32, nodes: u32, size: u32) {
        self.rows(file, count, |rng, _| neighbours(rng, nodes, size));
    }
}
