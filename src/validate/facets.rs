//! The facets of one restriction step, parsed once.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::value_error::ValueError;
use crate::schema::datatypes::{Pattern, Value, WhiteSpace};
use crate::schema::{Facet, FacetKind, Literal};
use crate::text::{Span, excerpt, listing, nearest};

#[derive(Default)]
pub struct Facets {
    pub white_space: Option<WhiteSpace>,
    /// With its text, for messages.
    pattern: Option<(Pattern, String)>,
    enumeration: FxHashSet<Value<'static>>,
    spelt: Vec<String>,
    counts: Vec<(FacetKind, usize)>,
    bounds: Vec<(FacetKind, Value<'static>, String)>,
}

/// Reads a facet's value as one of the base type. With `true`, the base's facets apply too.
pub type BaseParser<'a> = dyn Fn(&Literal, bool) -> Result<Value<'static>, ValueError> + 'a;

/// Why a facet's own value cannot be used. The wording completes a sentence that starts with that value.
#[derive(Debug, thiserror::Error)]
enum FacetError {
    #[error(transparent)]
    NotOfBaseType(#[from] ValueError),
    #[error("is not preserve, replace or collapse")]
    UnknownWhiteSpace,
    #[error("does not apply, since this type has no order")]
    Unordered,
    #[error("is not a count")]
    NotACount,
}

impl Facets {
    pub fn new(facets: &[Facet], parse: &BaseParser<'_>, faults: &mut Vec<(Option<Span>, String)>) -> Self {
        let mut parsed = Self::default();
        for facet in facets {
            if let Err(reason) = parsed.add(facet, parse) {
                faults
                    .push((facet.span, format!("the {} '{}' {reason}", facet.kind.name(), excerpt(&facet.value.text))));
            }
        }
        let (patterns, span): (Vec<&str>, Vec<_>) = facets
            .iter()
            .filter(|facet| facet.kind == FacetKind::Pattern)
            .map(|facet| (facet.value.text.as_str(), facet.span))
            .unzip();
        if let Some(&span) = span.first() {
            let text = excerpt(&patterns.join("|"));
            match Pattern::new(&patterns) {
                Ok(pattern) => parsed.pattern = Some((pattern, text)),
                Err(reason) => faults.push((span, format!("the pattern '{text}' cannot be used: {reason}"))),
            }
        }
        parsed
    }

    fn add(&mut self, Facet { kind, value, .. }: &Facet, parse: &BaseParser<'_>) -> Result<(), FacetError> {
        let text = value.text.trim();
        match kind {
            FacetKind::Pattern => {}
            FacetKind::Enumeration => {
                self.enumeration.insert(parse(value, true)?);
                self.spelt.push(value.text.clone());
            }
            FacetKind::WhiteSpace => {
                self.white_space = Some(match text {
                    "preserve" => WhiteSpace::Preserve,
                    "replace" => WhiteSpace::Replace,
                    "collapse" => WhiteSpace::Collapse,
                    _ => return Err(FacetError::UnknownWhiteSpace),
                });
            }
            FacetKind::MinInclusive | FacetKind::MinExclusive | FacetKind::MaxInclusive | FacetKind::MaxExclusive => {
                let bound = parse(value, false)?;
                bound.compare(&bound).ok_or(FacetError::Unordered)?;
                self.bounds.push((*kind, bound, text.to_owned()));
            }
            _ => {
                let count = text.parse::<u128>().map_err(|_| FacetError::NotACount)?;
                self.counts.push((*kind, count.try_into().unwrap_or(usize::MAX)));
            }
        }
        Ok(())
    }

    pub fn not_empty() -> Self {
        Self { counts: vec![(FacetKind::MinLength, 1)], ..Self::default() }
    }

    /// The listed values, if there are any.
    pub fn summary(&self) -> Option<String> {
        (!self.spelt.is_empty()).then(|| listing(self.spelt.iter().map(|value| format!("'{}'", excerpt(value))), "or"))
    }

    pub fn check_listed(&self, text: &str, value: Option<&Value<'_>>) -> Result<(), ValueError> {
        if self.enumeration.is_empty() || value.is_some_and(|value| self.enumeration.contains(value)) {
            return Ok(());
        }
        Err(ValueError::NotListed {
            allowed: self.summary().unwrap_or_default(),
            nearest: nearest(text, self.spelt.iter().map(String::as_str)).map(str::to_owned),
        })
    }

    pub fn check(&self, text: &str, value: &Value<'_>) -> Result<(), ValueError> {
        self.check_listed(text, Some(value))?;
        if let Some((_, source)) = self.pattern.as_ref().filter(|(pattern, _)| !pattern.matches(text)) {
            return Err(ValueError::Mismatch { pattern: source.clone() });
        }
        for &(kind, limit) in &self.counts {
            let measured = match (kind, value) {
                (FacetKind::TotalDigits, Value::Decimal(number)) => Some((number.total_digits(), "digits")),
                (FacetKind::FractionDigits, Value::Decimal(number)) => {
                    Some((number.fraction_digits(), "digits after the point"))
                }
                (FacetKind::TotalDigits | FacetKind::FractionDigits, _) => None,
                _ => value.length(),
            };
            let Some((count, unit)) = measured else { continue };
            let fits = match kind {
                FacetKind::Length => count == limit,
                FacetKind::MinLength => count >= limit,
                _ => count <= limit,
            };
            if !fits {
                return Err(ValueError::Count { facet: kind, limit, count, unit });
            }
        }
        for (kind, bound, text) in &self.bounds {
            let test: fn(Ordering) -> bool = match kind {
                FacetKind::MinInclusive => Ordering::is_ge,
                FacetKind::MinExclusive => Ordering::is_gt,
                FacetKind::MaxInclusive => Ordering::is_le,
                _ => Ordering::is_lt,
            };
            if !value.compare(bound).is_some_and(test) {
                return Err(ValueError::OutOfRange { facet: *kind, bound: text.clone() });
            }
        }
        Ok(())
    }
}
