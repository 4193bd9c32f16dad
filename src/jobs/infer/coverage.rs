//! What is left to declare once the wildcards are chosen.
//!
//! XSD cannot declare a child beside a wildcard that matches it too. So the children that a bag
//! declares become global elements, and its wildcard is lax: it checks whatever has a global
//! declaration, at any depth. Every such declaration must then fit what stands under the wildcard.

use std::collections::{BTreeMap, BTreeSet};

use super::dialect_summary::DialectSummary;
use super::summary::{AttributeUsage, Children, Context, Usage};
use super::wildcards::{Bag, Scope, Wildcards, is_container};
use crate::xml::{NameId, XSD_NAMESPACE, XSI_NAMESPACE};

pub struct Coverage {
    bags: BTreeMap<NameId, Bag>,
    /// The contexts that need a declaration. What a wildcard matches there is named [`DialectSummary::made_up`].
    pub elements: BTreeMap<Context, Usage>,
    /// The contexts that a lax wildcard checks against a global declaration.
    pub checked_laxly: BTreeSet<Context>,
    /// The names that stand somewhere under a wildcard, where a validator may not look.
    pub hidden: BTreeSet<NameId>,
    /// The names that stand under a lax wildcard, where a global declaration would apply.
    pub under_lax: BTreeSet<NameId>,
}

impl Coverage {
    pub fn new(summary: &DialectSummary, wildcards: Wildcards) -> Self {
        let mut bags = wildcards.bags;
        let roots = BTreeSet::from_iter(summary.elements.keys().filter(|c| c.parent.is_none()).map(|root| root.name));
        for (&name, bag) in bags.iter_mut().filter(|(_, bag)| bag.scope == Scope::AnyName && summary.dialect.is_xsd()) {
            // A made-up name that happens to be a root's would spoil the root's declaration.
            let below = descendants(summary, bag.members.iter().map(|&member| child_of(name, member)));
            if below.iter().any(|&context| roots.contains(&context.name) && !is_like_root(summary, context)) {
                bag.declared.clear();
            }
        }
        let mut walk = Walk::new(summary, &bags);
        walk.run();
        let Walk { declared, lax, checked_laxly, hidden, .. } = walk;
        let hidden = descendants(summary, hidden).into_iter().map(|context| context.name).collect();
        let under_lax = lax.into_iter().map(|context| context.name).collect();
        let mut coverage = Self { bags, elements: BTreeMap::new(), checked_laxly, hidden, under_lax };
        for context in declared {
            let usage = coverage.with_wildcards(summary, context, wildcards.vendor_attributes.get(&context.name));
            coverage.elements.insert(context, usage);
        }
        coverage
    }

    /// The bag that is the content of an element with this name and usage.
    pub fn bag(&self, name: NameId, usage: &Usage) -> Option<&Bag> {
        self.bags.get(&name).filter(|_| is_container(usage))
    }

    pub fn has_wildcards(&self, summary: &DialectSummary) -> bool {
        !self.bags.is_empty() || self.elements.values().any(|usage| usage.attributes.contains_key(&summary.made_up))
    }

    fn with_wildcards(
        &self,
        summary: &DialectSummary,
        context: Context,
        vendor_attributes: Option<&BTreeSet<NameId>>,
    ) -> Usage {
        let mut usage = summary.elements[&context].clone();
        if let Some(bag) = self.bag(context.name, &usage) {
            let mut children = Children::default();
            children.absorb(&usage.children, &|name| if bag.members.contains(&name) { summary.made_up } else { name });
            usage.children = children;
        }
        if let Some(made_up) = vendor_attributes {
            usage.attributes.retain(|name, _| !made_up.contains(name));
            usage.attributes.insert(summary.made_up, AttributeUsage::default());
        }
        usage
    }
}

fn child_of(parent: NameId, name: NameId) -> Context {
    Context { name, parent: Some(parent) }
}

fn children(summary: &DialectSummary, context: Context) -> impl Iterator<Item = Context> {
    summary.elements[&context].children.occurrences.keys().map(move |&child| child_of(context.name, child))
}

/// Whether an element with a root's name is that element again, as a layout inside a layout is.
fn is_like_root(summary: &DialectSummary, context: Context) -> bool {
    let root = &summary.elements[&Context { name: context.name, parent: None }];
    root.has_text || !summary.elements[&context].has_text
}

/// These contexts and all below them.
fn descendants(summary: &DialectSummary, contexts: impl IntoIterator<Item = Context>) -> BTreeSet<Context> {
    let mut pending = Vec::from_iter(contexts);
    let mut found = BTreeSet::new();
    while let Some(context) = pending.pop() {
        if found.insert(context) {
            pending.extend(children(summary, context));
        }
    }
    found
}

/// Whether an XSD can declare the element here only by referring to a global declaration.
pub fn needs_global(summary: &DialectSummary, context: Context) -> bool {
    let namespace = &summary.name(context.name).namespace;
    context.parent.is_none_or(|parent| !namespace.is_empty() && *namespace != summary.name(parent).namespace)
}

/// Follows the documents' structure down from the roots, as a validator would.
struct Walk<'a> {
    summary: &'a DialectSummary,
    bags: &'a BTreeMap<NameId, Bag>,
    declared: BTreeSet<Context>,
    pending: Vec<Context>,
    globals: BTreeSet<NameId>,
    /// What a lax wildcard reaches.
    lax: BTreeSet<Context>,
    checked_laxly: BTreeSet<Context>,
    /// The outermost contexts that a wildcard matches.
    hidden: BTreeSet<Context>,
}

impl<'a> Walk<'a> {
    fn new(summary: &'a DialectSummary, bags: &'a BTreeMap<NameId, Bag>) -> Self {
        Self {
            summary,
            bags,
            declared: BTreeSet::new(),
            pending: summary.elements.keys().copied().filter(|context| context.parent.is_none()).collect(),
            globals: BTreeSet::new(),
            lax: BTreeSet::new(),
            checked_laxly: BTreeSet::new(),
            hidden: BTreeSet::new(),
        }
    }

    fn run(&mut self) {
        while !self.pending.is_empty() {
            while let Some(context) = self.pending.pop() {
                if self.declared.insert(context) {
                    self.declare(context);
                }
            }
            self.follow_lax_wildcards();
        }
    }

    fn declare(&mut self, context: Context) {
        let summary = self.summary;
        let usage = &summary.elements[&context];
        if needs_global(summary, context) {
            self.globals.insert(context.name);
        }
        if usage.types.iter().any(|&name| summary.name(name).namespace == XSD_NAMESPACE) {
            // It may be declared as xs:anyType, whose content is a lax wildcard.
            self.hidden.insert(context);
            self.lax.extend(children(summary, context));
        }
        let bag = self.bags.get(&context.name).filter(|_| is_container(usage));
        for child in children(summary, context) {
            match bag.filter(|bag| bag.members.contains(&child.name)) {
                Some(bag) => self.match_wildcard(bag, child),
                None if summary.is_wildcard(child.name) => _ = self.hidden.insert(child),
                None => self.pending.push(child),
            }
        }
    }

    fn match_wildcard(&mut self, bag: &Bag, child: Context) {
        let is_declared = bag.declared.contains(&child.name);
        if self.summary.dialect.is_xsd() && !bag.declared.is_empty() {
            self.lax.insert(child);
            self.globals.extend(is_declared.then_some(child.name));
        } else if is_declared {
            self.pending.push(child);
        }
        if !is_declared {
            self.hidden.insert(child);
        }
    }

    /// A name that has become global is now checked wherever a lax wildcard reaches it.
    fn follow_lax_wildcards(&mut self) {
        let summary = self.summary;
        let mut reached = Vec::from_iter(self.lax.iter().copied());
        while let Some(context) = reached.pop() {
            // Validators act on xsi:type and xsi:nil even without a declaration.
            let is_marked = summary.elements[&context].attributes.keys().any(|&name| {
                summary.name(name).is(XSI_NAMESPACE, "type") || summary.name(name).is(XSI_NAMESPACE, "nil")
            });
            if self.globals.contains(&context.name) || (is_marked && !summary.is_wildcard(context.name)) {
                self.globals.insert(context.name);
                if self.checked_laxly.insert(context) {
                    self.pending.push(context);
                }
            } else {
                reached.extend(children(summary, context).filter(|child| self.lax.insert(*child)));
            }
        }
    }
}
