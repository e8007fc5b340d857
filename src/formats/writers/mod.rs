//! The writers for other tools' notations. Each writes what its notation can say, and reports the rest as lost.
//!
//! | File | Does |
//! |---|---|
//! | `draft` | What each symbol is to a writer, and the layout of rules and comments |
//! | `operators` | Puts `?`, `*`, `+` and groups back in the place of helpers |
//! | `definitions`, `characters` | Token definitions, in terms that every lexer has |

pub(super) mod abnf;
pub(super) mod antlr;
pub(super) mod bnf;
mod characters;
mod definitions;
mod draft;
pub(super) mod gbnf;
pub(super) mod lark;
pub(super) mod nltk;
mod operators;
