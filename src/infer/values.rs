//! Chooses a simple type for the values seen.

use std::collections::BTreeMap;

use super::Dialect;
use crate::schema::{Builtin, Definition, Schema, SimpleType, TypeId};
use crate::summary::Values;
use crate::syntax::naming::{Namer, pascal_case};
use crate::xml::{Name, chars};

const MOST_ENUMERATED: usize = 16;
const LONGEST_ENUMERATED: usize = 40;
/// How often values must have recurred, on average, before their list counts as closed.
const SIGHTINGS_PER_VALUE: u64 = 8;
/// For every value that only one document uses, this many documents must have brought no surprise.
const DOCUMENTS_PER_SURPRISE: u64 = 25;

pub struct ValueTypes {
    dialect: Dialect,
    or_empty: BTreeMap<Builtin, TypeId>,
}

impl ValueTypes {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, or_empty: BTreeMap::new() }
    }

    pub fn choose(&mut self, schema: &mut Schema, namer: &mut Namer, values: &Values) -> TypeId {
        let datatype = values.datatypes.best();
        let listed = closed_list(values).filter(|_| datatype.is_none_or(|datatype| datatype == Builtin::Boolean));
        match (datatype, listed) {
            (Some(datatype), _) if self.dialect != Dialect::Dtd => self.datatype(schema, namer, datatype, values),
            (_, Some(listed)) => self.enumeration(schema, listed, values),
            _ => TypeId::STRING,
        }
    }

    pub fn enumeration(&self, schema: &mut Schema, mut listed: Vec<&str>, values: &Values) -> TypeId {
        let base = if self.dialect == Dialect::Dtd { Builtin::NmToken } else { Builtin::Token };
        // libxml2 misjudges padded and non-ASCII tokens when it is given the DTD after parsing.
        let is_token = |value: &&str| value.is_ascii() && chars::is_nmtoken(value);
        if base == Builtin::NmToken && (values.has_blank || values.has_padding || !listed.iter().all(is_token)) {
            return TypeId::STRING;
        }
        listed.extend(values.has_blank.then_some(""));
        schema.add_type(None, Definition::Simple(SimpleType::enumeration(base, listed)))
    }

    pub fn datatype(&mut self, schema: &mut Schema, namer: &mut Namer, datatype: Builtin, values: &Values) -> TypeId {
        // libxml2 refuses white space around dates, times and durations.
        let is_temporal = matches!(datatype, Builtin::Date | Builtin::DateTime | Builtin::Time | Builtin::Duration);
        if is_temporal && values.has_padding && self.dialect.is_xsd() {
            return TypeId::STRING;
        }
        if !values.has_blank || datatype == Builtin::AnyUri {
            return datatype.into();
        }
        *self.or_empty.entry(datatype).or_insert_with(|| {
            let empty = schema.add_type(None, Definition::Simple(SimpleType::enumeration(Builtin::Token, [""])));
            let name =
                Name::new(&schema.namespace, &namer.pick(&[&format!("{}OrEmpty", pascal_case(datatype.name()))]));
            schema.add_type(Some(name), Definition::Simple(SimpleType::Union(vec![datatype.into(), empty])))
        })
    }
}

/// The values, sorted, if a new document is unlikely to bring another. Values seen only once
/// estimate that chance (Good and Turing).
fn closed_list(values: &Values) -> Option<Vec<&str>> {
    let listed = values.listed.as_ref().filter(|listed| (2..=MOST_ENUMERATED).contains(&listed.len()))?;
    let is_label = |value: &str| {
        value.len() <= LONGEST_ENUMERATED && value.split(' ').count() <= 3 && chars::collapse(value) == value
    };
    let documents = values.filled.documents;
    let is_settled = match documents {
        1 => listed.values().all(|tally| tally.count >= 3),
        _ => listed.values().filter(|tally| tally.documents == 1).count() as u64 * DOCUMENTS_PER_SURPRISE <= documents,
    };
    let mut sorted: Vec<&str> = listed.keys().map(|value| &**value).collect();
    sorted.sort_unstable();
    let recurs = values.filled.count >= SIGHTINGS_PER_VALUE * listed.len() as u64;
    (is_settled && recurs && sorted.iter().all(|value| is_label(value))).then_some(sorted)
}
