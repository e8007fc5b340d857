//! Expands the rules with parameters and the inline rules, as the tools do before they build a table.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{Alternative, File, Name, Role, Rule, Term};
use crate::formats::reader::fault;
use crate::formats::scanner::MAX_NESTING;
use crate::grammar::literal_text;
use crate::{Diagnostic, Source};

/// How many symbols an expansion may make, besides a few for each byte of the file. A long name counts for several.
const MAX_SYMBOLS: usize = 1_000_000;

/// The name of a template whose instances are called `(A B)` starts with this.
pub(super) const GROUP: &str = "(";

/// Leaves `file` with rules that have no parameters, are not inline, and have no arguments in their terms.
pub(super) fn expand<'s>(source: &'s Source, file: &mut File<'s>) -> Result<(), Diagnostic> {
    let has_arguments = |it: &Alternative<'_>| it.terms.iter().any(|it| !it.arguments.is_empty());
    let is_plain = |it: &Rule<'_>| {
        it.parameters.is_empty() && !it.is_inline && !it.alternatives.iter().any(has_arguments)
    };
    if file.rules.iter().all(is_plain) {
        return Ok(());
    }
    let mut allowance = Allowance { source, left: MAX_SYMBOLS + 4 * source.text().len() };
    let instances = instantiate(file, &mut allowance)?;
    let starts = file.mentions.iter().filter(|it| it.0 == Role::Start).map(|it| &*it.1.text);
    file.rules = inline(&instances, &starts.collect(), &mut allowance)?;
    Ok(())
}

struct Allowance<'s> {
    source: &'s Source,
    left: usize,
}

impl Allowance<'_> {
    fn spend(&mut self, count: usize, blamed: &Name<'_>) -> Result<(), Diagnostic> {
        self.left = self.left.checked_sub(count).ok_or_else(|| {
            let message = format!("expanding this rule passes the limit of {MAX_SYMBOLS} symbols");
            self.fault(blamed, message)
                .with_help("inline rules multiply their alternatives, and a growing argument never ends")
        })?;
        Ok(())
    }

    fn fault(&self, name: &Name<'_>, message: String) -> Diagnostic {
        fault(self.source, name.span.range(), message)
    }
}

fn weight(name: &Name<'_>) -> usize {
    1 + name.text.len() / 32
}

fn size(alternative: &Alternative<'_>) -> usize {
    let names = alternative.terms.iter().map(|it| &it.name).chain(&alternative.prec);
    1 + alternative.actions.len() + names.map(weight).sum::<usize>()
}

/// A template with its arguments.
struct Instance<'s> {
    /// `list(X)`, where it is first used.
    name: Name<'s>,
    template: Cow<'s, str>,
    arguments: Vec<Name<'s>>,
}

struct Instances<'f, 's> {
    /// The definitions of each template, with whether they come from the library.
    templates: FxHashMap<&'f str, (Vec<&'f Rule<'s>>, bool)>,
    brackets: [&'static str; 2],
    known: FxHashSet<Cow<'s, str>>,
    waiting: VecDeque<Instance<'s>>,
    allowance: &'f mut Allowance<'s>,
}

type Arguments<'a, 's> = FxHashMap<&'a str, &'a Name<'s>>;

/// The rules without parameters, and then the instances that they lead to.
fn instantiate<'s>(file: &File<'s>, allowance: &mut Allowance<'s>) -> Result<Vec<Rule<'s>>, Diagnostic> {
    let own = FxHashSet::from_iter(file.rules.iter().map(|it| &*it.name.text));
    let library = file.library.iter().filter(|it| !own.contains(&*it.name.text));
    let mut templates = FxHashMap::<_, (Vec<_>, bool)>::default();
    for (rule, is_library) in file.rules.iter().map(|it| (it, false)).chain(library.map(|it| (it, true))) {
        if !rule.parameters.is_empty() {
            templates.entry(&*rule.name.text).or_insert((Vec::new(), is_library)).0.push(rule);
        }
    }
    let brackets = if file.has_angled_arguments { ["<", ">"] } else { ["(", ")"] };
    let (known, waiting) = Default::default();
    let mut instances = Instances { templates, brackets, known, waiting, allowance };
    let mut rules = Vec::new();
    for rule in file.rules.iter().filter(|it| it.parameters.is_empty()) {
        rules.push(instances.fill(rule, rule.name.clone(), &Arguments::default(), false)?);
    }
    while let Some(Instance { name, template, arguments }) = instances.waiting.pop_front() {
        let (definitions, is_library) = instances.templates[&*template].clone();
        for rule in definitions {
            if rule.parameters.len() != arguments.len() {
                return Err(instances.wrong_count(rule, &name, arguments.len()));
            }
            let span = if is_library { name.span } else { rule.name.span };
            let arguments = rule.parameters.iter().map(|it| &**it).zip(&arguments).collect();
            rules.push(instances.fill(rule, Name { span, ..name.clone() }, &arguments, is_library)?);
        }
    }
    Ok(rules)
}

impl<'s> Instances<'_, 's> {
    /// `rule` under `name`, with `arguments` for its parameters. All of a library's rule is placed at that name.
    fn fill(
        &mut self,
        rule: &Rule<'s>,
        name: Name<'s>,
        arguments: &Arguments<'_, 's>,
        is_library: bool,
    ) -> Result<Rule<'s>, Diagnostic> {
        let place = is_library.then_some(&name);
        let mut alternatives = Vec::new();
        for alternative in &rule.alternatives {
            self.allowance.spend(weight(&name) + alternative.actions.len(), &name)?;
            if let Some(condition) = &alternative.condition {
                let text = arguments.get(&*condition.parameter.text).and_then(|it| literal_text(&it.text));
                let message = || "a condition needs a parameter whose argument is a literal".to_owned();
                let text = text.ok_or_else(|| self.allowance.fault(&condition.parameter, message()))?;
                if condition.pattern.is_match(&text) != condition.must_match {
                    continue;
                }
            }
            let mut terms = Vec::new();
            for term in &alternative.terms {
                let symbol = self.evaluate(term, arguments, place)?;
                if let Some((definitions, _)) = self.templates.get(&*symbol.text) {
                    return Err(self.wrong_count(definitions[0], &symbol, 0));
                }
                terms.push(symbol.into());
            }
            let prec =
                alternative.prec.as_ref().map(|it| arguments.get(&*it.text).copied().unwrap_or(it).clone());
            let (span, last, actions) = (alternative.span, alternative.last, alternative.actions.clone());
            alternatives.push(match is_library {
                true => Alternative::of(terms, name.span),
                false => Alternative { terms, span, last, actions, prec, ..Alternative::default() },
            });
        }
        Ok(Rule { is_inline: rule.is_inline, ..Rule::new(name, alternatives) })
    }

    /// The symbol that `term` stands for. It is a template if `term` is just the name of one.
    fn evaluate(
        &mut self,
        term: &Term<'s>,
        arguments: &Arguments<'_, 's>,
        place: Option<&Name<'s>>,
    ) -> Result<Name<'s>, Diagnostic> {
        let span = place.unwrap_or(&term.name).span;
        let head = match arguments.get(&*term.name.text) {
            Some(&argument) => argument.clone(),
            None => Name { span, ..term.name.clone() },
        };
        self.allowance.spend(weight(&head), &head)?;
        if term.arguments.is_empty() {
            return Ok(head);
        }
        if !self.templates.contains_key(&*head.text) {
            let message = format!("`{}` has arguments, but no rule of that name has parameters", head.text);
            return Err(self.allowance.fault(&head, message));
        }
        let values: Vec<Name<'s>> =
            term.arguments.iter().map(|it| self.evaluate(it, arguments, place)).collect::<Result<_, _>>()?;
        let texts = Vec::from_iter(values.iter().map(|it| &*it.text));
        let text = match &*head.text {
            sign @ ("?" | "*" | "+") => [texts[0], sign].concat(),
            group if group.starts_with(GROUP) => format!("({})", texts.join(" ")),
            template => [template, self.brackets[0], &texts.join(","), self.brackets[1]].concat(),
        };
        let name = Name::new(text, span);
        self.allowance.spend(weight(&name), &name)?;
        if self.known.insert(name.text.clone()) {
            self.waiting.push_back(Instance { name: name.clone(), template: head.text, arguments: values });
        }
        Ok(name)
    }

    fn wrong_count(&self, template: &Rule<'_>, usage: &Name<'_>, given: usize) -> Diagnostic {
        let (name, count) = (&template.name.text, template.parameters.len());
        let noun = if count == 1 { "argument" } else { "arguments" };
        self.allowance.fault(usage, format!("`{name}` takes {count} {noun}, and is given {given}"))
    }
}

struct Inliner<'r, 's> {
    definitions: FxHashMap<&'r str, Vec<&'r Rule<'s>>>,
    /// The finished alternatives of an inline rule. They are `None` while they are being made.
    finished: FxHashMap<&'r str, Option<Rc<Vec<Alternative<'s>>>>>,
    allowance: &'r mut Allowance<'s>,
}

/// `rules` with the inline ones put in their places. One that nothing uses is kept, so that `check` can report it.
fn inline<'s>(
    rules: &[Rule<'s>],
    starts: &FxHashSet<&str>,
    allowance: &mut Allowance<'s>,
) -> Result<Vec<Rule<'s>>, Diagnostic> {
    let mut definitions = FxHashMap::<_, Vec<_>>::default();
    rules
        .iter()
        .filter(|it| it.is_inline)
        .for_each(|it| definitions.entry(&*it.name.text).or_default().push(it));
    let terms = rules.iter().flat_map(|it| &it.alternatives).flat_map(|it| &it.terms);
    let used = FxHashSet::from_iter(terms.map(|it| &*it.name.text));
    let mut inliner = Inliner { definitions, finished: FxHashMap::default(), allowance };
    let is_kept =
        |it: &&Rule<'_>| !it.is_inline || !used.contains(&*it.name.text) || starts.contains(&*it.name.text);
    rules
        .iter()
        .filter(is_kept)
        .map(|it| Ok(Rule::new(it.name.clone(), inliner.alternatives(it, 0)?)))
        .collect()
}

impl<'s> Inliner<'_, 's> {
    fn alternatives(&mut self, rule: &Rule<'s>, depth: u32) -> Result<Vec<Alternative<'s>>, Diagnostic> {
        let mut all = Vec::new();
        for alternative in &rule.alternatives {
            let mut made = vec![Alternative { terms: Vec::new(), ..alternative.clone() }];
            for term in &alternative.terms {
                let Some(inner) = self.inlined(&term.name, depth)? else {
                    self.allowance.spend(made.len() * weight(&term.name), &rule.name)?;
                    made.iter_mut().for_each(|it| it.terms.push(term.clone()));
                    continue;
                };
                let mut longer = Vec::new();
                for mut before in made {
                    for (at, next) in inner.iter().enumerate() {
                        let is_last = at + 1 == inner.len();
                        self.allowance
                            .spend(size(next) + if is_last { 0 } else { size(&before) }, &rule.name)?;
                        let mut joined = if is_last { std::mem::take(&mut before) } else { before.clone() };
                        joined.terms.extend_from_slice(&next.terms);
                        joined.prec = joined.prec.or_else(|| next.prec.clone());
                        longer.push(joined);
                    }
                }
                made = longer;
            }
            for Alternative { terms, actions, .. } in &mut made {
                actions
                    .iter_mut()
                    .filter(|it| !it.is_mid_rule)
                    .for_each(|it| it.position = terms.len() as u32);
            }
            all.append(&mut made);
        }
        Ok(all)
    }

    /// The alternatives that stand for `name`, if it is an inline rule.
    fn inlined(
        &mut self,
        name: &Name<'s>,
        depth: u32,
    ) -> Result<Option<Rc<Vec<Alternative<'s>>>>, Diagnostic> {
        let Some((&key, definitions)) = self.definitions.get_key_value(&*name.text) else { return Ok(None) };
        let problem = match self.finished.get(key) {
            Some(Some(finished)) => return Ok(Some(Rc::clone(finished))),
            Some(None) => Some(format!("the inline rule `{key}` uses itself")),
            None => {
                (depth > MAX_NESTING).then(|| format!("inline rules are nested more than {MAX_NESTING} deep"))
            }
        };
        if let Some(message) = problem {
            return Err(self.allowance.fault(name, message));
        }
        self.finished.insert(key, None);
        let mut all = Vec::new();
        for rule in definitions.clone() {
            all.append(&mut self.alternatives(rule, depth + 1)?);
        }
        self.finished.insert(key, Some(Rc::new(all)));
        Ok(self.finished[key].clone())
    }
}
