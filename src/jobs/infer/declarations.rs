//! Which contexts share one element declaration: those of one name and one class, unless a hint
//! names only some of them.

use std::collections::{BTreeMap, BTreeSet};

use super::classes::{Class, Classes};
use super::coverage::Coverage;
use super::dialect_summary::DialectSummary;
use super::hints::Hint;
use super::summary::{Context, Usage};
use crate::xml::NameId;

pub struct Declaration<'a> {
    pub name: NameId,
    pub class: &'a Class,
    pub contexts: Vec<Context>,
    /// The contexts that its type serves. They are more than its own where `xsi:type` ties elements together.
    pub scope: Vec<Context>,
    /// What was seen in `scope`. The class may have more, from other elements of the same type.
    pub usage: Usage,
    pub is_global: bool,
    pub hints: Vec<&'a Hint>,
}

pub struct Declarations<'a> {
    pub all: Vec<Declaration<'a>>,
    of_context: BTreeMap<Context, usize>,
    classes: &'a Classes,
}

impl<'a> Declarations<'a> {
    pub fn new(summary: &DialectSummary, coverage: &Coverage, classes: &'a Classes, hints: &'a [Hint]) -> Self {
        let hints_for = |contexts: &[Context]| {
            Vec::from_iter(hints.iter().filter(|hint| contexts.iter().any(|&c| hint.owner.matches(summary, c))))
        };
        let tied_classes = classes.all.iter().filter(|class| !class.usage.types.is_empty());
        let tied_parents = BTreeSet::from_iter(tied_classes.flat_map(|class| {
            let names = BTreeSet::from_iter(class.contexts.iter().map(|context| context.name));
            if names.len() > 1 { names } else { BTreeSet::new() }
        }));
        let mut all = Vec::new();
        for class in &classes.all {
            let is_tied = !class.usage.types.is_empty();
            // These cannot be told apart from their namesakes, whatever a hint names.
            let is_bound = |context: &&Context| {
                is_tied
                    || classes.global.contains(context)
                    || context.parent.is_some_and(|parent| tied_parents.contains(&parent))
            };
            let mut bound: BTreeMap<NameId, Vec<Context>> = BTreeMap::new();
            for &context in class.contexts.iter().filter(is_bound) {
                bound.entry(context.name).or_default().push(context);
            }
            let mut groups: BTreeMap<(NameId, Vec<u64>), Vec<Context>> = BTreeMap::new();
            for context in &class.contexts {
                let together = if is_bound(&context) { &bound[&context.name] } else { std::slice::from_ref(context) };
                let lines = hints_for(together).into_iter().map(|hint| hint.line);
                groups.entry((context.name, lines.collect())).or_default().push(*context);
            }
            for ((name, _), contexts) in groups {
                let scope = if is_tied { class.contexts.clone() } else { contexts.clone() };
                all.push(Declaration {
                    name,
                    class,
                    usage: Usage::total(scope.iter().map(|context| &coverage.elements[context])),
                    is_global: contexts.iter().any(|context| classes.global.contains(context)),
                    hints: hints_for(&scope),
                    contexts,
                    scope,
                });
            }
        }
        let numbered = all.iter().enumerate();
        let of_context = numbered.flat_map(|(index, own)| own.contexts.iter().map(move |&c| (c, index))).collect();
        Self { all, of_context, classes }
    }

    pub fn index_of(&self, context: Context) -> Option<usize> {
        self.of_context.get(&context).copied()
    }

    /// The declaration of a child, which may have been seen only under another element of the same type.
    pub fn of_child(&self, parent: &Declaration<'_>, child: NameId) -> Option<usize> {
        let parents = std::iter::once(parent.name).chain(parent.class.contexts.iter().map(|context| context.name));
        let contexts = parents.map(|parent| Context { name: child, parent: Some(parent) });
        contexts.chain(self.classes.usual_context.get(&child).copied()).find_map(|context| self.index_of(context))
    }
}
