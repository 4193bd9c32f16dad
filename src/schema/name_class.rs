//! A set of names, as RELAX NG writes it.

use super::Namespaces;
use crate::xml::Name;

/// No document has this as a name or a namespace.
const UNMENTIONED: &str = "\0";

#[derive(Clone, Debug, PartialEq)]
pub enum NameClass {
    Name(Name),
    /// Every name of one namespace or, with `None`, of any, but for the exceptions.
    Wildcard(Option<String>, Box<NameClass>),
    Choice(Vec<NameClass>),
}

impl NameClass {
    pub fn contains(&self, name: &Name) -> bool {
        match self {
            Self::Name(own) => name.is(&own.namespace, &own.local),
            Self::Wildcard(namespace, except) => {
                namespace.as_ref().is_none_or(|own| *own == name.namespace) && !except.contains(name)
            }
            Self::Choice(members) => members.iter().any(|member| member.contains(name)),
        }
    }

    /// The names and wildcards that it is a choice of.
    pub fn alternatives(&self) -> Vec<&Self> {
        match self {
            Self::Choice(members) => members.iter().flat_map(Self::alternatives).collect(),
            _ => vec![self],
        }
    }

    /// Those that it lists, outside any exception.
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.alternatives().into_iter().filter_map(|own| if let Self::Name(name) = own { Some(name) } else { None })
    }

    /// The namespaces that its wildcards reach into, if it has any.
    pub fn namespaces(&self) -> Option<Namespaces> {
        let of_wildcard = |own: &Self| match own {
            Self::Wildcard(Some(namespace), _) => Some(Namespaces::Only([namespace.clone()].into())),
            Self::Wildcard(None, except) => {
                let whole = |own: &Self| match own {
                    Self::Wildcard(namespace, except) if except.alternatives().is_empty() => namespace.clone(),
                    _ => None,
                };
                Some(Namespaces::Except(except.alternatives().into_iter().filter_map(whole).collect()))
            }
            _ => None,
        };
        self.alternatives().into_iter().filter_map(of_wildcard).reduce(|all, more| all.union(&more))
    }

    /// One that it lists, or else one that is made up for its first wildcard.
    pub fn example(&self) -> Option<Name> {
        if let Some(listed) = self.names().next() {
            return Some(listed.clone());
        }
        let wildcard = *self.alternatives().first()?;
        let Self::Wildcard(namespace, except) = wildcard else { return None };
        // Each exception can rule out only one of these, unless it has the wildcard's whole namespace.
        let numbers = (2..except.representatives().len() + 2).map(|number| number.to_string());
        let mut made_up = std::iter::once(String::new()).chain(numbers).map(|number| {
            let local = format!("other{number}");
            Name::new(namespace.as_deref().unwrap_or(&format!("urn:example:{local}")), &local)
        });
        made_up.find(|name| wildcard.contains(name))
    }

    /// One name for each kind that it can tell apart.
    fn representatives(&self) -> Vec<Name> {
        match self {
            Self::Name(name) => vec![name.clone()],
            Self::Wildcard(namespace, except) => {
                let own = Name::new(namespace.as_deref().unwrap_or(UNMENTIONED), UNMENTIONED);
                [vec![own], except.representatives()].concat()
            }
            Self::Choice(members) => members.iter().flat_map(Self::representatives).collect(),
        }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Name(name), class) | (class, Self::Name(name)) => class.contains(name),
            _ => [self, other]
                .into_iter()
                .flat_map(Self::representatives)
                .any(|name| self.contains(&name) && other.contains(&name)),
        }
    }
}
