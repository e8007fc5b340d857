//! The files beside a grammar that may use its names: scanners, included code, and grammars that import it.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use petgraph::graphmap::UnGraphMap;
use petgraph::visit::{Dfs, Walker};
use rustc_hash::FxHashMap;

use super::code::{without_prefixes, words};
use crate::Source;

/// The extensions of the inputs of scanner generators.
const SCANNERS: [&str; 12] =
    ["l", "ll", "lex", "flex", "jflex", "lpp", "lxx", "re", "x", "mll", "rex", "jisonlex"];

/// The extensions of the grammars that can import one another.
const IMPORTERS: [&str; 2] = ["g4", "lark"];

/// What the folders hold. Each is read once, however many of its grammars are edited.
#[derive(Default)]
pub(crate) struct Folders(Mutex<FxHashMap<PathBuf, Arc<OnceLock<Folder>>>>);

#[derive(Default)]
struct Folder {
    scanners: Arc<Users>,
    /// The name of a file, and that of one which it may import.
    imports: Vec<[String; 2]>,
}

/// Words, each with the name of a file that has it.
type Users = FxHashMap<String, Arc<str>>;

#[derive(Default)]
pub(super) struct Neighbours {
    scanners: Arc<Users>,
    included: Users,
    importers: Users,
}

impl Neighbours {
    pub fn of(source: &Source, folders: &Folders) -> Neighbours {
        let Some((path, name)) = source.path().and_then(|it| Some((it, it.file_name()?.to_str()?))) else {
            return Neighbours::default();
        };
        let place = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let slot = Arc::clone(
            folders.0.lock().unwrap_or_else(PoisonError::into_inner).entry(place.to_owned()).or_default(),
        );
        let folder = slot.get_or_init(|| Folder::read(place));
        let mut neighbours = Neighbours { scanners: Arc::clone(&folder.scanners), ..Neighbours::default() };
        let stem = path.file_stem().unwrap_or_default();
        let includes = source
            .text()
            .lines()
            .filter_map(|it| it.trim_start_matches(['#', ' ']).strip_prefix("include")?.split('"').nth(1));
        for file in
            includes.filter(|&it| Path::new(it).with_extension("h") != Path::new(stem).with_extension("h"))
        {
            // The header that the tool generates has every token.
            let text = text_of(&place.join(file)).filter(|it| {
                !["yytokentype", "YYSTYPE_IS_DECLARED"].iter().any(|word| it.text().contains(word))
            });
            add_words(&mut neighbours.included, file, text.filter(|_| !file.contains(".tab.")));
        }
        // The grammars that one importer brings together can use each other's rules.
        if folder.imports.iter().any(|it| it[1] == name) {
            let graph = UnGraphMap::<&str, ()>::from_edges(folder.imports.iter().map(|[a, b]| (&**a, &**b)));
            for file in
                BTreeSet::from_iter(Dfs::new(&graph, name).iter(&graph)).into_iter().filter(|&it| it != name)
            {
                add_words(&mut neighbours.importers, file, text_of(&place.join(file)));
            }
        }
        neighbours
    }

    pub fn user_of_rule(&self, name: &str) -> Option<&str> {
        self.importers.get(name).map(|it| &**it)
    }

    pub fn user_of_token(&self, name: &str) -> Option<&str> {
        [&*self.scanners, &self.included, &self.importers]
            .into_iter()
            .find_map(|it| it.get(name))
            .map(|it| &**it)
    }
}

impl Folder {
    fn read(place: &Path) -> Folder {
        let entries = fs::read_dir(place).into_iter().flatten().flatten();
        let names = BTreeSet::from_iter(entries.filter_map(|it| it.file_name().into_string().ok()));
        let (mut scanners, mut imports) = (Users::default(), Vec::new());
        for name in &names {
            let extension = name.rsplit_once('.').map_or("", |it| it.1);
            if SCANNERS.contains(&extension) {
                add_words(&mut scanners, name, text_of(&place.join(name)));
            } else if let Some(source) =
                IMPORTERS.contains(&extension).then(|| text_of(&place.join(name))).flatten()
            {
                let (text, end) = (source.text(), if extension == "g4" { ';' } else { '\n' });
                let openers = words(text).filter(|it| {
                    matches!(it.1, "import" | "tokenVocab") && !text[..it.0].ends_with(['\'', '"'])
                });
                let imported = openers.flat_map(|(at, _)| {
                    words(&text[at..]).take(32).take_while(move |it| !text[at..at + it.0].contains(end))
                });
                let files = imported
                    .map(|it| format!("{}.{extension}", it.1))
                    .filter(|it| it != name && names.contains(it));
                imports.extend(files.map(|it| [name.clone(), it]));
            }
        }
        Folder { scanners: Arc::new(scanners), imports }
    }
}

/// The text of a regular file. Reading a pipe or a device might never end.
fn text_of(path: &Path) -> Option<Source> {
    path.is_file().then(|| Source::from_file(path).ok()).flatten()
}

fn add_words(users: &mut Users, file: &str, source: Option<Source>) {
    let file = Arc::from(file);
    for word in source.iter().flat_map(|it| words(it.text())).flat_map(|it| without_prefixes(it.1)) {
        if !users.contains_key(word) {
            users.insert(word.to_owned(), Arc::clone(&file));
        }
    }
}
