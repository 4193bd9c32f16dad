//! The facets of one restriction step, parsed once.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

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
pub type BaseParser<'a> = dyn Fn(&Literal, bool) -> Result<Value<'static>, String> + 'a;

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

    fn add(&mut self, Facet { kind, value, .. }: &Facet, parse: &BaseParser<'_>) -> Result<(), String> {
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
                    _ => return Err("is not preserve, replace or collapse".to_owned()),
                });
            }
            FacetKind::MinInclusive | FacetKind::MinExclusive | FacetKind::MaxInclusive | FacetKind::MaxExclusive => {
                let bound = parse(value, false)?;
                bound.compare(&bound).ok_or("does not apply, since this type has no order")?;
                self.bounds.push((*kind, bound, text.to_owned()));
            }
            _ => {
                let count = text.parse::<u128>().map_err(|_| "is not a count")?;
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

    pub fn check_listed(&self, text: &str, value: Option<&Value<'_>>) -> Result<(), String> {
        if self.enumeration.is_empty() || value.is_some_and(|value| self.enumeration.contains(value)) {
            return Ok(());
        }
        let near = nearest(text, self.spelt.iter().map(String::as_str)).map(|near| format!("; did you mean '{near}'?"));
        Err(format!("is not {}{}", self.summary().unwrap_or_default(), near.unwrap_or_default()))
    }

    /// The error completes a sentence that starts with the value.
    pub fn check(&self, text: &str, value: &Value<'_>) -> Result<(), String> {
        self.check_listed(text, Some(value))?;
        if let Some((_, source)) = self.pattern.as_ref().filter(|(pattern, _)| !pattern.matches(text)) {
            return Err(format!("does not match the pattern {source}"));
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
            let (fits, relation) = match kind {
                FacetKind::Length => (count == limit, "exactly"),
                FacetKind::MinLength => (count >= limit, "at least"),
                _ => (count <= limit, "at most"),
            };
            if !fits {
                return Err(format!("must have {relation} {limit} {unit}, not {count}"));
            }
        }
        for (kind, bound, text) in &self.bounds {
            let (test, relation): (fn(Ordering) -> bool, _) = match kind {
                FacetKind::MinInclusive => (Ordering::is_ge, "at least"),
                FacetKind::MinExclusive => (Ordering::is_gt, "more than"),
                FacetKind::MaxInclusive => (Ordering::is_le, "at most"),
                _ => (Ordering::is_lt, "less than"),
            };
            if !value.compare(bound).is_some_and(test) {
                return Err(format!("must be {relation} {text}"));
            }
        }
        Ok(())
    }
}
