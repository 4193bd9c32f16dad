//! What a DTD's parameter entities stand for, so that another notation can give the same parts the same names.

use std::collections::BTreeMap;

use crate::text::Span;

/// An entity that holds a piece of a declaration.
#[derive(Clone, Debug)]
pub struct Fragment {
    pub name: String,
    /// Where each word of its text was written. Particles and attributes keep those places wherever the entity is used.
    pub words: Vec<Span>,
    pub documentation: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Fragments {
    pub entities: Vec<Fragment>,
    /// By the place of an attribute, the entity that is its whole type.
    pub types: BTreeMap<Span, usize>,
    /// By element, the places of its attribute lists.
    pub lists: BTreeMap<String, Vec<Span>>,
}
