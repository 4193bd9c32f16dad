//! Chooses a simple type for the values seen.

use std::collections::BTreeMap;

use super::Dialect;
use super::caution::{Caution, Strictness};
use super::view::View;
use crate::schema::{Builtin, Definition, Schema, SimpleType, TypeId};
use crate::summary::Values;
use crate::syntax::naming::{Namer, pascal_case};
use crate::xml::{Name, chars};

const MOST_ENUMERATED: usize = 16;
const LONGEST_ENUMERATED: usize = 40;
/// How often values must have recurred, on average, before their list counts as closed.
const SIGHTINGS_PER_VALUE: u64 = 8;
/// With hedging: how many documents must use even the rarest value.
const DOCUMENTS_PER_VALUE: u64 = 3;
/// Without hedging: for every value that only one document uses, this many documents must have brought no surprise.
const DOCUMENTS_PER_SURPRISE: u64 = 25;

pub struct ValueTypes {
    dialect: Dialect,
    caution: Caution,
    /// Somewhere the documents write both `1` and `true`, so 0 and 1 alone need not be numbers.
    mixes_truths: bool,
    or_empty: BTreeMap<Builtin, TypeId>,
}

impl ValueTypes {
    pub fn new(view: &View) -> Self {
        let mut columns = view
            .elements
            .values()
            .flat_map(|usage| usage.attributes.values().map(|attribute| &attribute.values).chain([&usage.text]));
        let is_mixed = |values: &Values| {
            values.datatypes.best() == Some(Builtin::Boolean)
                && values.listed.iter().flatten().any(|(value, _)| is_bit(value))
        };
        Self {
            dialect: view.dialect,
            caution: view.caution,
            mixes_truths: view.caution.hedges() && columns.any(is_mixed),
            or_empty: BTreeMap::new(),
        }
    }

    pub fn choose(&mut self, schema: &mut Schema, namer: &mut Namer, values: &Values) -> TypeId {
        let datatype = values.datatypes.best();
        let is_truth = self.mixes_truths
            && values.listed.as_ref().is_some_and(|listed| {
                !listed.is_empty() && listed.keys().all(|value| is_bit(value) || ["true", "false"].contains(&&**value))
            });
        if is_truth && datatype != Some(Builtin::Boolean) {
            return TypeId::STRING;
        }
        let listed =
            closed_list(values, self.caution).filter(|_| datatype.is_none_or(|datatype| datatype == Builtin::Boolean));
        let listed = if is_truth { Some(vec!["true", "false", "1", "0"]) } else { listed };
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

fn is_bit(value: &str) -> bool {
    value == "0" || value == "1"
}

/// The values, sorted, if a new document is unlikely to bring another. Values seen only once
/// estimate that chance (Good and Turing).
fn closed_list(values: &Values, caution: Caution) -> Option<Vec<&str>> {
    let listed = values.listed.as_ref().filter(|listed| (2..=MOST_ENUMERATED).contains(&listed.len()))?;
    let is_label = |value: &str| {
        value.len() <= LONGEST_ENUMERATED && value.split(' ').count() <= 3 && chars::collapse(value) == value
    };
    let documents = values.filled.documents;
    let is_settled = match documents {
        1 => listed.values().all(|tally| tally.count >= 3),
        _ if caution.hedges() => listed.values().all(|tally| tally.documents >= DOCUMENTS_PER_VALUE),
        _ => {
            let surprises = listed.values().filter(|tally| tally.documents == 1).count() as u64;
            surprises * DOCUMENTS_PER_SURPRISE <= documents
        }
    };
    let mut sorted: Vec<&str> = listed.keys().map(|value| &**value).collect();
    sorted.sort_unstable();
    let recurs = values.filled.count >= SIGHTINGS_PER_VALUE * listed.len() as u64;
    (is_settled && recurs && caution.strictness != Strictness::Loose && sorted.iter().all(|value| is_label(value)))
        .then_some(sorted)
}
