//! Gathers the definitions of a Lark file: follows `%import`, and applies `%override` and `%extend`.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use indexmap::map::Entry;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::parser::parse;
use super::syntax::{Body, Definition, Import, Name, Node, Shape, Statement, Verb, is_terminal_name};
use crate::formats::class::whole_class;
use crate::formats::scanner::Scanned;
use crate::formats::tree::{Document, Expr};
use crate::grammar::{TerminalKind, common_names, library_regex};
use crate::text::{Span, closest};
use crate::{Diagnostic, Source};

/// The libraries that are imported without a file.
const BUNDLED: [&str; 4] = ["common", "unicode", "python", "lark"];

/// How many files deep imports may go.
const MAX_DEPTH: usize = 32;

/// How many files, and how many bytes, may be imported. A file counts once for each that imports it.
const MAX_FILES: usize = 1000;
const MAX_BYTES: usize = 64 << 20;

/// A file's own definitions and those that it imports.
#[derive(Default)]
pub(super) struct Module {
    pub definitions: IndexMap<String, Definition, FxBuildHasher>,
    pub ignored: Vec<Node>,
    pub is_llguidance: bool,
}

/// Whether `name`, which may have a module's prefix, is a terminal's.
pub(super) fn names_terminal(name: &str) -> bool {
    name.bytes().rfind(u8::is_ascii_alphabetic).is_some_and(|last| last.is_ascii_uppercase())
}

pub(super) fn link(source: &Source, document: &mut Document<'_>) -> Scanned<Module> {
    let open = Vec::from_iter(source.path().and_then(|path| path.canonicalize().ok()));
    Linker { root: source.clone(), document, open, files: 0, bytes: 0 }.module(source, 0)
}

struct Linker<'d, 's> {
    root: Source,
    document: &'d mut Document<'s>,
    /// The files whose imports are being followed.
    open: Vec<PathBuf>,
    files: usize,
    bytes: usize,
}

impl Linker<'_, '_> {
    fn module(&mut self, source: &Source, number: u32) -> Scanned<Module> {
        let mut module = Module::default();
        let mut imports = IndexMap::<Vec<String>, Import>::new();
        let mut own = Vec::new();
        for statement in parse(source, number)? {
            match statement {
                Statement::Define(verb, name, definition) => own.push((verb, name, definition)),
                Statement::Annotation => self.document.builder.set_annotated(true),
                Statement::Refusal(span, message) => self.document.builder.refuse(span, message),
                Statement::Note(message, span) => self.document.note_each(message, span),
                Statement::Dialect => module.is_llguidance = true,
                Statement::Ignore(node) => module.ignored.push(node),
                Statement::Import(import) => match imports.entry(import.path.clone()) {
                    Entry::Occupied(first) => first.into_mut().names.extend(import.names),
                    Entry::Vacant(slot) => _ = slot.insert(import),
                },
            }
        }
        for import in imports.values_mut() {
            // Of two imports of a name, Lark keeps the last.
            let last = FxHashMap::from_iter(import.names.iter().map(|it| (it.0.text.clone(), it.0.span)));
            import.names.retain(|it| last[&it.0.text] == it.0.span);
            for (name, definition) in self.import(source, import)? {
                self.define(&mut module, Verb::Define, name, definition)?;
            }
        }
        for (verb, name, definition) in own {
            self.define(&mut module, verb, name, definition)?;
        }
        // The file's own rules come first.
        module.definitions.sort_by_cached_key(|_, it| (it.span.source != number, it.span));
        Ok(module)
    }

    fn define(&mut self, module: &mut Module, verb: Verb, name: Name, new: Definition) -> Scanned<()> {
        let fail = |cause: &str| Err(self.document.fault(name.span, format!("`{}` {cause}", name.text)));
        match (verb, module.definitions.get_mut(&name.text)) {
            (Verb::Define, None) => _ = module.definitions.insert(name.text, new),
            (_, None) => return fail("is not defined above or imported, so there is nothing to change"),
            (Verb::Override, Some(old)) => *old = new,
            (_, Some(old)) if old.parameters != new.parameters => {
                return fail("already has a definition, with other parameters");
            }
            (Verb::Define, Some(_)) if names_terminal(&name.text) => {
                return fail("is defined more than once");
            }
            // What an opaque terminal matches is still unknown.
            (Verb::Extend, Some(old)) if old.bodies.is_empty() && names_terminal(&name.text) => {
                if old.library.is_none() {
                    self.document.builder.refuse(name.span, "Lark cannot extend what is only declared");
                }
                let unknown = Node::leaf(Shape::Sequence, name.span);
                old.bodies.push(Body { head: name.span, node: unknown, extends: false });
                old.bodies.extend(new.bodies);
            }
            (_, Some(old)) => {
                old.bodies
                    .extend(new.bodies.into_iter().map(|it| Body { extends: verb == Verb::Extend, ..it }));
            }
        }
        Ok(())
    }

    fn import(&mut self, source: &Source, import: &Import) -> Scanned<Vec<(Name, Definition)>> {
        let file = PathBuf::from_iter(&import.path).with_extension("lark");
        let beside = source.path().and_then(Path::parent).map(|folder| folder.join(&file));
        let is_bundled = matches!(&import.path[..], [name] if BUNDLED.contains(&name.as_str()));
        let beside = beside.filter(|_| import.is_relative || !is_bundled);
        match beside.inspect(|path| self.root.depends_on(path)).filter(|path| path.is_file()) {
            Some(path) => {
                let module = self.load(&path, import.span)?;
                self.select(module, import)
            }
            None if is_bundled => import.names.iter().map(|it| self.unseen(import, it)).collect(),
            None if import.names.iter().all(|(name, _)| is_terminal_name(&name.text)) => {
                let message = format!(
                    "`{}` is not beside this file, so its terminals are taken on trust",
                    file.display()
                );
                self.note(import.span, message);
                import.names.iter().map(|it| self.unseen(import, it)).collect()
            }
            None => {
                let message = format!("the imported file `{}` is not beside this one", file.display());
                Err(self.document.fault(import.span, message))
            }
        }
    }

    fn load(&mut self, path: &Path, span: Span) -> Scanned<Module> {
        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let fail = |message: String| self.document.fault(span, message);
        if self.open.contains(&identity) {
            return Err(fail(format!("the imports form a cycle: `{}` leads back here", path.display())));
        }
        if self.open.len() > MAX_DEPTH {
            return Err(fail(format!("imports are nested more than {MAX_DEPTH} deep")));
        }
        let source = self.root.open(path).map_err(|error| fail(format!("cannot import {error}")))?;
        self.files += 1;
        self.bytes += source.text().len();
        if self.files > MAX_FILES || self.bytes > MAX_BYTES {
            return Err(fail(format!(
                "imports pass the limit of {MAX_FILES} files or {} MiB",
                MAX_BYTES >> 20
            )));
        }
        let number = self.document.add_source(&source);
        self.open.push(identity);
        let module = self.module(&source, number);
        self.open.pop();
        module
    }

    /// The imported names and all that they use. What is not named gets the module's prefix, as in Lark.
    fn select(&self, module: Module, import: &Import) -> Scanned<Vec<(Name, Definition)>> {
        let mut waiting = Vec::new();
        for (name, _) in &import.names {
            if !module.definitions.contains_key(&name.text) {
                return Err(self.missing(import, name, module.definitions.keys().map(String::as_str)));
            }
            waiting.push(name.text.as_str());
        }
        let mut needed = FxHashSet::default();
        while let Some(name) = waiting.pop() {
            if let Some((index, _, definition)) = module.definitions.get_full(name)
                && needed.insert(index)
            {
                definition.bodies.iter().for_each(|body| body.node.names(&mut |name, _| waiting.push(name)));
            }
        }
        let aliases: FxHashMap<&str, &Name> =
            import.names.iter().map(|(name, alias)| (&*name.text, alias)).collect();
        let prefix = import.path.join("__");
        let new_name = |name: &str| match (aliases.get(name), name.strip_prefix('_')) {
            (Some(alias), _) => alias.text.clone(),
            (None, Some(name)) => format!("_{prefix}__{name}"),
            (None, None) => format!("{prefix}__{name}"),
        };
        let kept = module.definitions.into_iter().enumerate().filter(|(index, _)| needed.contains(index));
        let renamed = kept.map(|(_, (name, mut definition))| {
            definition.parameters.iter_mut().for_each(|it| *it = new_name(it));
            definition.bodies.iter_mut().for_each(|body| body.node.rename(&new_name));
            let span = aliases.get(&*name).map_or(import.span, |alias| alias.span);
            (Name { text: new_name(&name), span }, definition)
        });
        Ok(renamed.collect())
    }

    /// A definition for a name that is imported without its file.
    fn unseen(&mut self, import: &Import, (name, alias): &(Name, Name)) -> Scanned<(Name, Definition)> {
        let full_name = format!("{}.{}", import.path.join("."), name.text);
        let dot = if import.is_relative { "." } else { "" };
        let library = is_terminal_name(&name.text).then(|| format!("{dot}{full_name}"));
        let expr = if import.path == ["common"] {
            if !common_names().any(|known| known == name.text) {
                return Err(self.missing(import, name, common_names()));
            }
            let class = library_regex(&full_name).and_then(|it| whole_class(it, false));
            class.map(|chars| Expr::class(full_name, chars, name.span))
        } else if is_terminal_name(&name.text) {
            None
        } else {
            self.note(
                name.span,
                format!("the rule `{full_name}` comes with Lark, and is read as one terminal"),
            );
            self.document.kinds.push((full_name.clone().into(), TerminalKind::Prose));
            Some(Expr::token(full_name, name.span))
        };
        let body = expr.map(|expr| Node::leaf(Shape::Anonymous(expr), name.span));
        Ok((alias.clone(), Definition { library, ..Definition::new(alias.span, Vec::new(), body) }))
    }

    fn missing<'n>(&self, import: &Import, name: &Name, known: impl Iterator<Item = &'n str>) -> Diagnostic {
        let message = format!("`{}` does not define `{}`", import.path.join("."), name.text);
        self.document.fault(name.span, message).suggesting(closest(&name.text, known))
    }

    fn note(&mut self, span: Span, message: String) {
        self.document.note(Diagnostic::note(message).at(self.document.locate(span)));
    }
}
