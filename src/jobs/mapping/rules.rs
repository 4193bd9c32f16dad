//! A schema's element structure as a regular tree grammar. Rules are trees, so an edit can name a position by a path.
//!
//! Source: Amavi, Chabin, Halfeld Ferrari and Réty, *A ToolBox for Conservative XML Schema Evolution and Document
//! Adaptation*, section 2, definition 3.
//!
//! - The grammar G = (N, Σ, S, P): [`Rules`], where S is `start`, P is `rules` and N is the keys of `rules`.
//! - A production `X → a[R]`, and the tree t_R: [`Rule`] and [`RuleTree`].

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::automata::{Compositor, Expr, Node, Occurs};
use crate::notation::naming::Namer;
use crate::schema::{ElementId, Schema, Substitutions};

/// A nonterminal, or an operator: `.`, `|` and `&` over any number of members, and a count over one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(untagged)]
pub enum RuleTree {
    Leaf(String),
    Operator(String, Vec<RuleTree>),
}

/// `X → terminal[content]`. The content is one tree, or none for ε.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rule {
    pub terminal: String,
    pub content: Vec<RuleTree>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Rules {
    pub start: BTreeSet<String>,
    pub rules: BTreeMap<String, Rule>,
}

impl RuleTree {
    fn of(model: &Expr<String>) -> Self {
        let body = match &model.node {
            Node::Symbol(name) => Self::Leaf(name.clone()),
            Node::Group(_, members) if members.len() == 1 => Self::of(&members[0]),
            Node::Group(compositor, members) => Self::Operator(
                if *compositor == Compositor::Sequence { "." } else { compositor.separator().trim() }.to_owned(),
                members.iter().map(Self::of).collect(),
            ),
        };
        if model.occurs == Occurs::ONCE { body } else { Self::Operator(model.occurs.to_string(), vec![body]) }
    }

    pub fn members(&self) -> &[RuleTree] {
        if let Self::Operator(_, members) = self { members } else { &[] }
    }

    /// Each leaf, with its path below `path`.
    pub fn leaves(&self, path: Vec<usize>) -> Vec<(&str, Vec<usize>)> {
        match self {
            Self::Leaf(name) => vec![(name, path)],
            Self::Operator(_, members) => members
                .iter()
                .enumerate()
                .flat_map(|(index, member)| member.leaves([&path[..], &[index]].concat()))
                .collect(),
        }
    }
}

impl Rules {
    /// Nonterminals are named for their elements, with a number after each namesake but the first.
    pub fn of(schemas: &[&Schema]) -> Self {
        let mut grammar = Self::default();
        let mut namer = Namer::default();
        for schema in schemas {
            let substitutions = Substitutions::new(schema);
            let mut known = BTreeMap::new();
            let names = Vec::from_iter(schema.elements.iter().map(|element| {
                let wish = &element.name.local;
                known
                    .entry((&element.name, element.type_id))
                    .or_insert_with(|| namer.pick(&[wish, &format!("{wish}~")]))
                    .clone()
            }));
            let is_real = |id: &ElementId| !schema[*id].is_abstract;
            for id in schema.element_ids().filter(is_real) {
                let nonterminals = &mut |term: &crate::schema::Term| match term.element() {
                    Some(head) => {
                        substitutions.of(head).filter(is_real).map(|id| names[id.0 as usize].clone()).collect()
                    }
                    None => vec!["#any".to_owned()],
                };
                let content = schema
                    .model_of(schema[id].type_id)
                    .filter(|model| !model.is_empty())
                    .map(|model| RuleTree::of(&model.expand(nonterminals)));
                grammar.rules.insert(
                    names[id.0 as usize].clone(),
                    Rule { terminal: schema[id].name.local.clone(), content: content.into_iter().collect() },
                );
            }
            // In a DTD anything may be the root, but only one thing is meant to be.
            let roots = if schema.naming == crate::schema::Naming::Literal {
                Vec::from_iter(schema.likeliest_root())
            } else {
                schema.roots.clone()
            };
            grammar.start.extend(roots.iter().filter(|id| is_real(id)).map(|id| names[id.0 as usize].clone()));
        }
        grammar
    }

    /// The rule for the nonterminal `name`, in the paper's notation.
    pub fn line(&self, name: &str) -> Option<String> {
        let rule = self.rules.get(name)?;
        let content = rule.content.first().map_or("ε".to_owned(), RuleTree::to_string);
        Some(format!(
            "{name} → {}[{content}]{}",
            rule.terminal,
            if self.start.contains(name) { "  (start)" } else { "" }
        ))
    }
}

impl fmt::Display for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rules.keys().filter_map(|name| self.line(name)).try_for_each(|line| writeln!(f, "{line}"))
    }
}

impl fmt::Display for RuleTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Leaf(name) => f.write_str(name),
            Self::Operator(operator, members) => match (&members[..], operator.as_str()) {
                (_, "." | "|" | "&") => write!(
                    f,
                    "({})",
                    Vec::from_iter(members.iter().map(Self::to_string)).join(&format!(" {operator} "))
                ),
                ([only], _) => write!(f, "{only}{operator}"),
                _ => write!(f, "(){operator}"),
            },
        }
    }
}
