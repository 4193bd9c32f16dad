//! The value spaces of the built-in types.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::Builtin;
use super::calendar::{Duration, Moment};
use super::decimal::Decimal;
use crate::xml::{Name, chars};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WhiteSpace {
    Preserve,
    Replace,
    Collapse,
}

impl WhiteSpace {
    pub fn of(builtin: Builtin) -> Self {
        match builtin {
            Builtin::String | Builtin::AnySimpleType => Self::Preserve,
            Builtin::NormalizedString => Self::Replace,
            _ => Self::Collapse,
        }
    }

    pub fn apply(self, text: &str) -> Cow<'_, str> {
        match self {
            Self::Replace if text.bytes().any(|byte| byte < b' ') => text.replace(chars::is_space_char, " ").into(),
            Self::Preserve | Self::Replace => text.into(),
            Self::Collapse if chars::trim(text).bytes().all(|byte| byte > b' ') => chars::trim(text).into(),
            Self::Collapse => chars::collapse(text).into(),
        }
    }
}

/// Values of different primitive types are never equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value<'a> {
    Text(Cow<'a, str>),
    Uri(Cow<'a, str>),
    Boolean(bool),
    Decimal(Decimal<'a>),
    /// The bits of an `f64`, with one zero and one NaN.
    Float(Builtin, u64),
    Duration(Duration),
    Moment(Builtin, Moment),
    /// The digits, in one spelling.
    Binary(Builtin, String),
    /// A namespace and a local name.
    Name(Builtin, String, String),
    List(Vec<Value<'a>>),
}

impl<'a> Value<'a> {
    /// `text` has had its white space processed. `resolve` reads a qualified name.
    pub fn parse(builtin: Builtin, text: &'a str, resolve: &dyn Fn(&str) -> Option<Name>) -> Option<Self> {
        let primitive = builtin.primitive();
        Some(match primitive {
            Builtin::Boolean => {
                Value::Boolean(matches!(text, "true" | "false" | "1" | "0").then(|| matches!(text, "true" | "1"))?)
            }
            Builtin::Decimal if builtin == primitive => Value::Decimal(Decimal::parse(text)?),
            Builtin::Decimal => {
                let fits = |number: &Decimal<'_>| {
                    !text.contains('.') && integer_range(builtin).contains(&number.saturating_integer())
                };
                Value::Decimal(Decimal::parse(text).filter(fits)?)
            }
            Builtin::Float | Builtin::Double => Value::Float(primitive, (float(primitive, text)? + 0.0).to_bits()),
            Builtin::Duration => Value::Duration(Duration::parse(text)?),
            Builtin::HexBinary => {
                let is_hex = text.len().is_multiple_of(2) && text.bytes().all(|byte| byte.is_ascii_hexdigit());
                Value::Binary(primitive, is_hex.then(|| text.to_ascii_uppercase())?)
            }
            Builtin::Base64Binary => {
                Value::Binary(primitive, Some(text.replace(' ', "")).filter(|digits| is_base64(digits))?)
            }
            Builtin::AnyUri => Value::Uri(is_uri(text).then_some(text)?.into()),
            Builtin::QName | Builtin::Notation => {
                resolve(text).map(|name| Value::Name(primitive, name.namespace, name.local))?
            }
            Builtin::String | Builtin::AnySimpleType => Value::Text(is_text_of(builtin, text).then_some(text)?.into()),
            _ => Value::Moment(primitive, Moment::parse(primitive, text)?),
        })
    }

    /// Whether text as a document has it, white space and all, is a value of a built-in type.
    pub fn is_valid(builtin: Builtin, text: &str, resolve: &dyn Fn(&str) -> Option<Name>) -> bool {
        let text = WhiteSpace::of(builtin).apply(text);
        match builtin.item() {
            Some(item) => text.split(' ').all(|word| Value::parse(item, word, resolve).is_some()),
            None => Value::parse(builtin, &text, resolve).is_some(),
        }
    }

    pub fn into_owned(self) -> Value<'static> {
        match self {
            Value::Text(text) => Value::Text(text.into_owned().into()),
            Value::Uri(text) => Value::Uri(text.into_owned().into()),
            Value::Boolean(truth) => Value::Boolean(truth),
            Value::Decimal(number) => Value::Decimal(number.into_owned()),
            Value::Float(kind, bits) => Value::Float(kind, bits),
            Value::Duration(duration) => Value::Duration(duration),
            Value::Moment(kind, moment) => Value::Moment(kind, moment),
            Value::Binary(kind, digits) => Value::Binary(kind, digits),
            Value::Name(kind, namespace, local) => Value::Name(kind, namespace, local),
            Value::List(items) => Value::List(items.into_iter().map(Value::into_owned).collect()),
        }
    }

    /// `None` for values that have no order between them.
    pub fn compare(&self, other: &Value<'_>) -> Option<Ordering> {
        match (self, other) {
            (Value::Decimal(left), Value::Decimal(right)) => Some(left.compare(right)),
            (Value::Float(_, left), Value::Float(_, right)) if left == right => Some(Ordering::Equal),
            (Value::Float(_, left), Value::Float(_, right)) => {
                f64::from_bits(*left).partial_cmp(&f64::from_bits(*right))
            }
            (Value::Duration(left), Value::Duration(right)) => left.compare(*right),
            (Value::Moment(_, left), Value::Moment(_, right)) => left.compare(*right),
            _ => None,
        }
    }

    /// What the length facets measure, with its unit. Qualified names have no length.
    pub fn length(&self) -> Option<(usize, &'static str)> {
        match self {
            Value::Text(text) | Value::Uri(text) => Some((text.chars().count(), "characters")),
            Value::Binary(Builtin::HexBinary, digits) => Some((digits.len() / 2, "bytes")),
            Value::Binary(_, digits) => Some((digits.trim_end_matches('=').len() * 3 / 4, "bytes")),
            Value::List(items) => Some((items.len(), "items")),
            _ => None,
        }
    }
}

/// The ends of `i128` stand for no bound.
pub fn integer_range(builtin: Builtin) -> std::ops::RangeInclusive<i128> {
    let signed = |bits: u32| -(1 << (bits - 1))..=(1 << (bits - 1)) - 1;
    let unsigned = |bits: u32| 0..=(1 << bits) - 1;
    match builtin {
        Builtin::NonPositiveInteger => i128::MIN..=0,
        Builtin::NegativeInteger => i128::MIN..=-1,
        Builtin::NonNegativeInteger => 0..=i128::MAX,
        Builtin::PositiveInteger => 1..=i128::MAX,
        Builtin::Long => signed(64),
        Builtin::Int => signed(32),
        Builtin::Short => signed(16),
        Builtin::Byte => signed(8),
        Builtin::UnsignedLong => unsigned(64),
        Builtin::UnsignedInt => unsigned(32),
        Builtin::UnsignedShort => unsigned(16),
        Builtin::UnsignedByte => unsigned(8),
        _ => i128::MIN..=i128::MAX,
    }
}

fn float(kind: Builtin, text: &str) -> Option<f64> {
    match text {
        "INF" => Some(f64::INFINITY),
        "-INF" => Some(f64::NEG_INFINITY),
        "NaN" => Some(f64::NAN),
        // Rust would also read words such as "inf".
        _ if !text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte)) => None,
        _ if kind == Builtin::Float => text.parse::<f32>().ok().map(f64::from),
        _ => text.parse().ok(),
    }
}

fn is_text_of(builtin: Builtin, text: &str) -> bool {
    match builtin {
        Builtin::Language => text.split('-').enumerate().all(|(index, part)| {
            (1..=8).contains(&part.len())
                && part.bytes().all(|b| b.is_ascii_alphabetic() || (index > 0 && b.is_ascii_digit()))
        }),
        Builtin::NmToken => chars::is_nmtoken(text),
        Builtin::Name => chars::is_name(text),
        Builtin::NcName | Builtin::Id | Builtin::IdRef | Builtin::Entity => chars::is_ncname(text),
        _ => true,
    }
}

/// The bits that padding leaves over must be zero, which only some last digits allow.
fn is_base64(digits: &str) -> bool {
    let body = digits.trim_end_matches('=');
    let ends_well = match digits.len() - body.len() {
        0 => true,
        1 => body.ends_with(|c| "AEIMQUYcgkosw048".contains(c)),
        2 => body.ends_with(|c| "AQgw".contains(c)),
        _ => false,
    };
    ends_well
        && digits.len().is_multiple_of(4)
        && body.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/".contains(&byte))
}

/// Most characters count as escaped already; what is left to get wrong is escapes, fragments and schemes.
fn is_uri(text: &str) -> bool {
    let is_escape = |after: &str| after.len() >= 2 && after.bytes().take(2).all(|byte| byte.is_ascii_hexdigit());
    let is_scheme = |scheme: &str| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.bytes().all(|b| b.is_ascii_alphanumeric() || b"+-.".contains(&b))
    };
    let first_segment = text.split(['/', '?', '#']).next().unwrap_or_default();
    text.split('%').skip(1).all(is_escape)
        && text.matches('#').count() <= 1
        && first_segment.split_once(':').is_none_or(|(scheme, _)| is_scheme(scheme))
}
