use std::collections::BTreeSet;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wildcard {
    pub namespaces: Namespaces,
    pub process: Process,
}

/// What is checked in whatever a wildcard matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Process {
    Skip,
    /// What has a declaration must fit it.
    Lax,
    /// Everything must have a declaration.
    Strict,
}

/// A set of namespaces, in which the empty string stands for "no namespace".
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Namespaces {
    Only(BTreeSet<String>),
    Except(BTreeSet<String>),
}

impl Namespaces {
    pub fn any() -> Self {
        Self::Except(BTreeSet::new())
    }

    pub fn contains(&self, namespace: &str) -> bool {
        match self {
            Self::Only(listed) => listed.contains(namespace),
            Self::Except(listed) => !listed.contains(namespace),
        }
    }

    fn complement(&self) -> Self {
        match self {
            Self::Only(listed) => Self::Except(listed.clone()),
            Self::Except(listed) => Self::Only(listed.clone()),
        }
    }

    pub fn intersection(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Except(left), Self::Except(right)) => Self::Except(left | right),
            (Self::Only(listed), rest) | (rest, Self::Only(listed)) => {
                Self::Only(listed.iter().filter(|namespace| rest.contains(namespace)).cloned().collect())
            }
        }
    }

    pub fn union(&self, other: &Self) -> Self {
        self.complement().intersection(&other.complement()).complement()
    }

    pub fn includes(&self, other: &Self) -> bool {
        self.intersection(other) == *other
    }

    /// XSD 1.0 can exclude only "no namespace", and with it one other.
    pub fn is_expressible(&self) -> bool {
        match self {
            Self::Only(_) => true,
            Self::Except(excluded) => excluded.is_empty() || (excluded.len() <= 2 && excluded.contains("")),
        }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Only(listed) if listed.is_empty())
    }
}

/// Completes "an element of".
impl std::fmt::Display for Namespaces {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let named = |listed: &BTreeSet<String>| {
            Vec::from_iter(listed.iter().map(|own| if own.is_empty() { "no namespace" } else { own })).join(" or ")
        };
        match self {
            Self::Except(excluded) if excluded.is_empty() => f.write_str("any namespace"),
            Self::Except(excluded) => match named(&excluded.iter().filter(|own| !own.is_empty()).cloned().collect()) {
                others if others.is_empty() => f.write_str("some namespace"),
                others => write!(f, "a namespace other than {others}"),
            },
            Self::Only(listed) => f.write_str(&named(listed)),
        }
    }
}
