//! A hash of the minimal automaton. Users store it, so its input, which docs/structure.md specifies, never
//! changes without a new version.

use std::fmt;

use sha2::{Digest, Sha256};

use super::Reduced;
use super::automaton::Label;

/// What structurally equivalent grammars share, and no others do. It displays as a version, a colon and
/// hexadecimal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fingerprint([u8; 32]);

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("1:")?;
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

impl Reduced<'_> {
    pub fn fingerprint(&self) -> Fingerprint {
        let (terminals, automaton) = (&self.trie.terminals, &self.automaton);
        let bytes = |number: usize| (number as u32).to_be_bytes();
        let mut hash = Sha256::new();
        hash.update(bytes(terminals.len()));
        for terminal in terminals {
            hash.update(bytes(terminal.key.len()));
            hash.update(&terminal.key);
        }
        hash.update(bytes(automaton.classes().len()));
        automaton.accepting.iter().for_each(|&it| hash.update(bytes(it.into())));
        hash.update(bytes(automaton.states().len()));
        for state in automaton.states() {
            let steps = automaton.steps_from(state);
            hash.update(bytes(automaton.yields[state.index()].map_or(0, |class| class.index() + 1)));
            hash.update(bytes(steps.len()));
            for step in steps {
                hash.update(bytes(match step.label {
                    Label::Terminal(terminal) => terminal as usize,
                    Label::Class(class) => terminals.len() + class.index(),
                }));
                hash.update(bytes(step.to.index()));
            }
        }
        Fingerprint(hash.finalize().into())
    }
}
