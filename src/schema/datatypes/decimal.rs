use std::borrow::Cow;
use std::cmp::Ordering;

/// A decimal of any length, as its significant digits, so that equal numbers are equal values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Decimal<'a> {
    negative: bool,
    whole: Cow<'a, str>,
    fraction: Cow<'a, str>,
}

impl<'a> Decimal<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, rest) = unsigned.split_at(unsigned.bytes().take_while(u8::is_ascii_digit).count());
        let fraction = if rest.is_empty() { rest } else { rest.strip_prefix('.')? };
        if (whole.is_empty() && fraction.is_empty()) || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let whole = whole.trim_start_matches('0');
        let fraction = fraction.trim_end_matches('0');
        let negative = text.starts_with('-') && !(whole.is_empty() && fraction.is_empty());
        Some(Self { negative, whole: whole.into(), fraction: fraction.into() })
    }

    pub fn into_owned(self) -> Decimal<'static> {
        Decimal {
            negative: self.negative,
            whole: self.whole.into_owned().into(),
            fraction: self.fraction.into_owned().into(),
        }
    }

    pub fn is_negative(&self) -> bool {
        self.negative
    }

    /// Before the point without leading zeros, and after it without trailing ones.
    pub fn digits(&self) -> (&str, &str) {
        (&self.whole, &self.fraction)
    }

    pub fn total_digits(&self) -> usize {
        self.whole.len() + self.fraction.len()
    }

    pub fn fraction_digits(&self) -> usize {
        self.fraction.len()
    }

    /// The whole part, held at the ends of the range.
    pub fn saturating_integer(&self) -> i128 {
        let magnitude = if self.whole.is_empty() { 0 } else { self.whole.parse().unwrap_or(i128::MAX) };
        if self.negative { -magnitude } else { magnitude }
    }

    pub fn compare(&self, other: &Decimal<'_>) -> Ordering {
        let magnitude = (self.whole.len(), &*self.whole, &*self.fraction).cmp(&(
            other.whole.len(),
            &*other.whole,
            &*other.fraction,
        ));
        other.negative.cmp(&self.negative).then(if self.negative { magnitude.reverse() } else { magnitude })
    }
}
