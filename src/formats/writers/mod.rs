//! The writers for other tools' notations. Each writes plain productions, and says in a comment what its
//! notation cannot.

pub(super) mod antlr;
pub(super) mod bnf;
mod characters;
mod draft;
pub(super) mod lark;
pub(super) mod nltk;
