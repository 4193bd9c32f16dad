//! What a notation can say. Code asks for the capability that it needs, not for the notation's name.

use super::{Naming, Schema};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capabilities {
    /// Names are matched by namespace, whatever their prefix.
    pub namespaces: bool,
    /// Text and attributes can have datatypes. Without them there are only XML's own attribute types.
    pub datatypes: bool,
    /// One name can have different declarations in different places.
    pub local_elements: bool,
    /// Elements can be abstract. Where they cannot, `is_abstract` marks a name that is used but never declared.
    pub abstract_elements: bool,
    /// The schema says which elements can be the root. Otherwise any can, and the intended one is a guess.
    pub declared_roots: bool,
    /// Documents can use `xsi:type` and `xsi:nil`.
    pub instance_attributes: bool,
    /// A wildcard can stand for undeclared names. Without this, a wildcard is a DTD's `ANY`.
    pub wildcards: bool,
    /// A particle can have any minimum and maximum, not just `?`, `*` and `+`.
    pub counts: bool,
    /// The children of an element with text can be given an order and a number.
    pub ordered_mixed_content: bool,
    /// How content is written matters: a comment, a CDATA section or white space can make it invalid.
    pub markup_constraints: bool,
    /// The schema is part of a document's DOCTYPE. It supplies entities and defaults as the document
    /// is read, an internal subset can add to it, and `standalone` restricts it.
    pub doctype: bool,
}

impl Capabilities {
    pub const DTD: Self = Self {
        namespaces: false,
        datatypes: false,
        local_elements: false,
        abstract_elements: false,
        declared_roots: false,
        instance_attributes: false,
        wildcards: false,
        counts: false,
        ordered_mixed_content: false,
        markup_constraints: true,
        doctype: true,
    };

    pub const XSD: Self = Self {
        namespaces: true,
        datatypes: true,
        local_elements: true,
        abstract_elements: true,
        declared_roots: true,
        instance_attributes: true,
        wildcards: true,
        counts: true,
        ordered_mixed_content: true,
        markup_constraints: false,
        doctype: false,
    };
}

impl Schema {
    /// Of the notations that are read, only a DTD has literal names.
    #[inline]
    pub fn capabilities(&self) -> Capabilities {
        match self.naming {
            Naming::Literal => Capabilities::DTD,
            Naming::Namespaced => Capabilities::XSD,
        }
    }
}
