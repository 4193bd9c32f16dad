//! An element whose `xsi:type` names a built-in type must fit that type, whatever its schema says.

use std::fmt;

use crate::schema::Builtin;
use crate::schema::datatypes::Value;
use crate::text::excerpt;
use crate::xml::{Cursor, Name, Tag, XMLNS_NAMESPACE, XSD_NAMESPACE, XSI_NAMESPACE};

/// Why no XSD can accept the element.
pub enum Misfit {
    NoSuchType(String),
    Attribute(Builtin, Name),
    Children(Builtin),
    Value(Builtin, String),
}

impl fmt::Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Misfit::NoSuchType(local) => write!(f, "xsi:type names xs:{local}, which XSD 1.0 does not have"),
            Misfit::Attribute(builtin, name) => {
                write!(f, "an element of xsi:type xs:{} has the attribute '{name}'", builtin.name())
            }
            Misfit::Children(builtin) => write!(f, "an element of xsi:type xs:{} has children", builtin.name()),
            Misfit::Value(builtin, value) => {
                write!(f, "an element of xsi:type xs:{} holds '{}'", builtin.name(), excerpt(value))
            }
        }
    }
}

/// The built-in simple type that `type_name` means, if it means one.
pub fn builtin(type_name: &Name, tag: &Tag<'_>, at: &Cursor<'_>) -> Result<Option<Builtin>, Misfit> {
    if type_name.namespace != XSD_NAMESPACE || type_name.local == "anyType" {
        return Ok(None);
    }
    let builtin = Builtin::from_name(&type_name.local).ok_or_else(|| Misfit::NoSuchType(type_name.local.clone()))?;
    let mut names = tag.attributes.iter().map(|attribute| at.name(attribute.name));
    match names.find(|name| ![XMLNS_NAMESPACE, XSI_NAMESPACE].contains(&name.namespace.as_str())) {
        Some(name) => Err(Misfit::Attribute(builtin, name.clone())),
        None => Ok(Some(builtin)),
    }
}

/// `text` is `None` if it was too long to keep.
pub fn check_content(builtin: Builtin, has_children: bool, text: Option<&str>, at: &Cursor<'_>) -> Result<(), Misfit> {
    if has_children {
        return Err(Misfit::Children(builtin));
    }
    match text {
        Some(text) if !Value::is_valid(builtin, text, &|qname| at.resolve(qname)) => {
            Err(Misfit::Value(builtin, text.to_owned()))
        }
        _ => Ok(()),
    }
}
