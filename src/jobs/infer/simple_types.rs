//! Turns a kind of value into a simple type of the schema.

use std::collections::BTreeMap;

use super::Dialect;
use super::summary::Values;
use super::values::ValueKind;
use crate::schema::{Builtin, Definition, Schema, SimpleType, TypeId};
use crate::xml::chars;

pub struct SimpleTypes {
    dialect: Dialect,
    or_empty: BTreeMap<Builtin, TypeId>,
}

impl SimpleTypes {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, or_empty: BTreeMap::new() }
    }

    /// The type also allows an empty value if one was seen. `None` if the notation cannot say it.
    pub fn define(&mut self, schema: &mut Schema, kind: &ValueKind, values: &Values) -> Option<TypeId> {
        match kind {
            ValueKind::Datatype(Builtin::String) => Some(TypeId::STRING),
            ValueKind::Datatype(builtin) if self.dialect == Dialect::Dtd => {
                (builtin.is_in_dtd() && !values.has_blank && !values.has_padding).then(|| (*builtin).into())
            }
            ValueKind::Datatype(builtin) => Some(self.datatype(schema, *builtin, values)),
            ValueKind::Enumeration(listed) => self.enumeration(schema, listed, values),
        }
    }

    fn enumeration(&self, schema: &mut Schema, listed: &[String], values: &Values) -> Option<TypeId> {
        let base = if self.dialect == Dialect::Dtd { Builtin::NmToken } else { Builtin::Token };
        // libxml2 misjudges padded and non-ASCII tokens when it is given the DTD after parsing.
        let is_token = |value: &String| value.is_ascii() && chars::is_nmtoken(value);
        if base == Builtin::NmToken && (values.has_blank || values.has_padding || !listed.iter().all(is_token)) {
            return None;
        }
        let blank = (values.has_blank && !listed.iter().any(String::is_empty)).then_some("");
        let enumeration = SimpleType::enumeration(base, listed.iter().map(String::as_str).chain(blank));
        Some(schema.add_type(None, Definition::Simple(enumeration)))
    }

    fn datatype(&mut self, schema: &mut Schema, datatype: Builtin, values: &Values) -> TypeId {
        if !values.has_blank || crate::schema::datatypes::Value::is_valid(datatype, "", &|_| None) {
            return datatype.into();
        }
        *self.or_empty.entry(datatype).or_insert_with(|| {
            let empty = schema.add_type(None, Definition::Simple(SimpleType::enumeration(Builtin::Token, [""])));
            schema.add_type(None, Definition::Simple(SimpleType::Union(vec![datatype.into(), empty])))
        })
    }
}
