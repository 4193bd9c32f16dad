//! What one schema allows and another does not.

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::automata::{Expr, Occurs};
use crate::instance::Child;
use crate::schema::{ElementId, TypeId};
use crate::xml::Name;

#[derive(Clone)]
pub struct Gap {
    pub difference: Difference,
    pub is_certain: bool,
    /// A wildcard let it in unchecked, and the other schema applies a global declaration to it.
    pub is_newly_checked: bool,
}

/// An attribute, or with `None` the element's text.
pub type Holder = Option<Name>;

/// Each is something that the first schema of a walk allows. A `word` is a sequence of children that shows it.
#[derive(Clone)]
pub enum Difference {
    Root(ElementId),
    Type(TypeId),
    Entities(ElementId, Vec<String>),
    /// Entities that both declare, but not alike.
    Redefined(ElementId, Vec<String>),
    /// `xsi:type` with this type.
    NamedType(TypeId),
    NoNamedType,
    Nil,
    /// Whatever breaks this identity constraint.
    Key(Name),
    /// Values that this constraint tells apart, or takes for equal.
    KeyValues(Holder, Name),
    /// Any content at all, since the element has no declaration.
    Anything,
    Child {
        child: Child,
        is_required: bool,
        word: Option<Vec<Child>>,
    },
    /// Children that a wildcard lets in.
    Strangers {
        word: Option<Vec<Child>>,
    },
    /// Fewer of a child than the other's minimum. `own` is `None` if the child is unknown here.
    Fewer {
        name: Name,
        own: Option<Occurs>,
        rival: Occurs,
        word: Option<Vec<Child>>,
    },
    More {
        name: Name,
        own: Occurs,
        rival: Occurs,
        word: Option<Vec<Child>>,
    },
    /// An order or a combination of children. Without a word, it is undecided.
    Arrangement {
        word: Option<Vec<Child>>,
        rival: Rc<Remainder>,
    },
    Attribute {
        name: Name,
        is_required: bool,
        value: String,
    },
    OtherAttributes(Name),
    /// Leaving out an attribute.
    Absence {
        name: Name,
        is_known: bool,
    },
    /// Values that it lists.
    Listed(Holder, Vec<String>),
    /// A value. Without an example, it is undecided.
    Value(Holder, Option<String>),
    /// Text, where the other has only children or nothing.
    Text(String),
    Link(Holder, Link),
    /// It declares an attribute that the other lets in by a wildcard. This affects no document.
    Declared(Name),
    /// The default differs, which makes no document invalid.
    Default(Holder),
}

/// What a value may do because it is no ID, reference or entity name, or because it is an ID.
#[derive(Clone, Copy, PartialEq)]
pub enum Link {
    NameNoId,
    NameNoEntity,
    Repeat,
    BeReferredTo,
    /// The other's default is a reference, so leaving the value out needs that ID.
    BeLeftOut,
}

/// The other schema's model, without the children whose differences are told on their own.
pub struct Remainder {
    pub model: Expr<Name>,
    pub ignored: BTreeSet<Name>,
}

impl Gap {
    pub fn new(difference: Difference) -> Self {
        Self { difference, is_certain: true, is_newly_checked: false }
    }

    pub fn doubt(difference: Difference) -> Self {
        Self { is_certain: false, ..Self::new(difference) }
    }
}

impl Difference {
    pub fn affects_validity(&self) -> bool {
        !matches!(self, Self::Declared(_) | Self::Default(_))
    }

    pub fn attribute(&self) -> Option<&Name> {
        match self {
            Self::Attribute { name, .. } | Self::Absence { name, .. } | Self::Declared(name) => Some(name),
            Self::KeyValues(holder, _)
            | Self::Listed(holder, _)
            | Self::Value(holder, _)
            | Self::Link(holder, _)
            | Self::Default(holder) => holder.as_ref(),
            _ => None,
        }
    }
}
