//! Which of several writers a file belongs to. The choice is part of the stored format.

use std::path::{Component, Path};
use std::str::FromStr;

use sha2::{Digest, Sha256};

/// One of `count` shares of a corpus.
#[derive(Clone, Copy)]
pub(crate) struct Shard {
    /// From 0.
    pub(super) index: u32,
    pub(super) count: u32,
}

impl Shard {
    pub(super) fn owns(self, path: &Path) -> bool {
        if self.count == 1 {
            return true;
        }
        let mut hash = Sha256::new();
        for component in path.components().filter(|it| !matches!(it, Component::CurDir | Component::RootDir))
        {
            hash.update("/");
            hash.update(component.as_os_str().as_encoded_bytes());
        }
        let number = hash.finalize()[..8].iter().fold(0, |number, &byte| number << 8 | u64::from(byte));
        number % u64::from(self.count) == u64::from(self.index)
    }
}

/// Reads `I/N`. `N/N` is `0/N`, so that schedulers may count from 0 or from 1.
impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, &'static str> {
        let numbers = text.split_once('/').map(|(index, count)| (index.parse::<u32>(), count.parse()));
        match numbers {
            Some((Ok(index), Ok(count))) if count > 0 && index <= count => {
                Ok(Shard { index: index % count, count })
            }
            _ => Err("expected I/N, such as 2/8, with N at least 1 and I at most N"),
        }
    }
}
