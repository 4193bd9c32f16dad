use std::fmt;

use crate::text::Span;
use crate::xml::Name;

/// `xs:key`, `xs:keyref` or `xs:unique`. A list of paths is their union.
#[derive(Clone, Debug)]
pub struct IdentityConstraint {
    pub name: Name,
    pub kind: ConstraintKind,
    pub selector: Vec<Path>,
    pub fields: Vec<Vec<Path>>,
    pub span: Option<Span>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ConstraintKind {
    Unique,
    Key,
    /// With the name of the key that it refers to.
    KeyRef(Name),
}

/// The subset of XPath that identity constraints may use.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path {
    /// It starts with `.//`.
    pub descendant: bool,
    pub steps: Vec<NameTest>,
    pub attribute: Option<NameTest>,
}

/// A part that is `None` matches anything.
#[derive(Clone, Debug, PartialEq)]
pub struct NameTest {
    pub namespace: Option<String>,
    pub local: Option<String>,
}

impl IdentityConstraint {
    pub fn means_the_same(&self, other: &Self) -> bool {
        (&self.kind, &self.selector, &self.fields) == (&other.kind, &other.selector, &other.fields)
    }

    pub fn implies(&self, other: &Self) -> bool {
        let is_stricter = (&self.kind, &other.kind) == (&ConstraintKind::Key, &ConstraintKind::Unique);
        self.means_the_same(other)
            || (is_stricter && (&self.selector, &self.fields) == (&other.selector, &other.fields))
    }
}

impl NameTest {
    pub fn matches(&self, name: &Name) -> bool {
        self.local.as_ref().is_none_or(|local| *local == name.local)
            && self.namespace.as_ref().is_none_or(|namespace| name.is_in(namespace))
    }
}

/// Such as `key book by @isbn, @edition`.
impl fmt::Display for IdentityConstraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let union = |paths: &[Path]| Vec::from_iter(paths.iter().map(Path::to_string)).join("|");
        let selector = union(&self.selector);
        let fields = Vec::from_iter(self.fields.iter().map(|field| union(field))).join(", ");
        match &self.kind {
            ConstraintKind::Unique => write!(f, "unique {selector} by {fields}"),
            ConstraintKind::Key => write!(f, "key {selector} by {fields}"),
            ConstraintKind::KeyRef(key) => write!(f, "keyref {selector} by {fields} to {key}"),
        }
    }
}

/// With local names.
impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let local = |test: &NameTest| test.local.clone().unwrap_or("*".to_owned());
        let steps = self.steps.iter().map(local).chain(self.attribute.iter().map(|test| format!("@{}", local(test))));
        let path = Vec::from_iter(steps).join("/");
        write!(f, "{}{}", if self.descendant { ".//" } else { "" }, if path.is_empty() { "." } else { &path })
    }
}
