//! Which built-in datatypes a value could have.
//!
//! A datatype must fit every value and be typical of at least one (the idea is Trang's). "Fits" is
//! narrower here than in XSD: it leaves out what would lose meaning as that type, such as `007`,
//! and what common validators refuse although the standard allows it.

use serde::{Deserialize, Serialize};

use crate::schema::Builtin;
use crate::schema::datatypes::Value;
use crate::schema::datatypes::calendar::{Duration, Moment};

/// In order of preference.
const CANDIDATES: [Builtin; 10] = [
    Builtin::Boolean,
    Builtin::Integer,
    Builtin::Decimal,
    Builtin::Double,
    Builtin::Date,
    Builtin::DateTime,
    Builtin::Time,
    Builtin::Duration,
    Builtin::AnyUri,
    Builtin::Language,
];

/// libxml2 refuses longer decimals.
const MOST_DIGITS: usize = 24;

/// Two sets over [`CANDIDATES`], a bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Datatypes {
    fits: u16,
    typical: u16,
}

impl Default for Datatypes {
    fn default() -> Self {
        Self { fits: (1 << CANDIDATES.len()) - 1, typical: 0 }
    }
}

impl Datatypes {
    pub const NONE: Datatypes = Datatypes { fits: 0, typical: 0 };

    /// Tests only the datatypes that are still in the running.
    pub fn add(&mut self, value: &str) {
        let mut remaining = self.fits;
        while remaining != 0 {
            let bit = remaining.trailing_zeros();
            remaining &= remaining - 1;
            match judge(CANDIDATES[bit as usize], value) {
                None => self.fits &= !(1 << bit),
                Some(typical) => self.typical |= u16::from(typical) << bit,
            }
        }
    }

    pub fn absorb(&mut self, other: Datatypes) {
        self.fits &= other.fits;
        self.typical |= other.typical;
    }

    pub fn is_exhausted(self) -> bool {
        self.fits == 0
    }

    pub fn best(self) -> Option<Builtin> {
        CANDIDATES.get((self.fits & self.typical).trailing_zeros() as usize).copied()
    }

    /// Whether [`Datatypes::fits`] knows anything about this type.
    pub fn is_tracked(builtin: Builtin) -> bool {
        CANDIDATES.contains(&builtin)
    }

    pub fn fits(self, builtin: Builtin) -> bool {
        CANDIDATES.iter().position(|&candidate| candidate == builtin).is_some_and(|bit| self.fits & (1 << bit) != 0)
    }
}

/// `None` if the value does not fit; otherwise whether it is typical.
fn judge(builtin: Builtin, value: &str) -> Option<bool> {
    match builtin {
        Builtin::Boolean => matches!(value, "true" | "false" | "0" | "1").then(|| value.len() > 1),
        // A leading plus more often starts a telephone number.
        Builtin::Integer => {
            numeral(value).filter(|n| !n.has_point && n.digits <= MOST_DIGITS).map(|_| !value.starts_with('+'))
        }
        Builtin::Decimal => {
            numeral(value).filter(|n| n.digits <= MOST_DIGITS).map(|n| n.has_point && !value.ends_with('.'))
        }
        Builtin::Double if matches!(value, "NaN" | "INF" | "-INF") => Some(false),
        Builtin::Double => match value.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => {
                let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
                // Without a point or a sign, as in `12E3`, it is more often a part number or a hexadecimal code.
                let mantissa = numeral(mantissa).filter(|_| (1..=3).contains(&digits.len()) && is_digits(digits));
                mantissa.map(|mantissa| mantissa.has_point || digits.len() < exponent.len())
            }
            None => numeral(value).map(|n| n.has_point && !value.ends_with('.')),
        },
        Builtin::Duration => Duration::parse(value).filter(|_| longest_number(value) <= 9).map(|_| true),
        Builtin::AnyUri => is_plain_url(value).then_some(true),
        Builtin::Language => Value::parse(builtin, value, &|_| None).map(|_| false),
        _ => Moment::parse(builtin, value).filter(|_| is_ordinary_moment(value)).map(|_| true),
    }
}

struct Numeral {
    has_point: bool,
    digits: usize,
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn numeral(value: &str) -> Option<Numeral> {
    let unsigned = value.strip_prefix(['+', '-']).unwrap_or(value);
    let (whole, rest) = unsigned.split_at(unsigned.bytes().take_while(u8::is_ascii_digit).count());
    let fraction = if rest.is_empty() { rest } else { rest.strip_prefix('.')? };
    let digits = whole.len() + fraction.len();
    let zero_padded = whole.len() > 1 && whole.starts_with('0');
    (digits > 0 && !zero_padded && is_digits(fraction)).then_some(Numeral { has_point: !rest.is_empty(), digits })
}

fn longest_number(value: &str) -> usize {
    value.split(|c: char| !c.is_ascii_digit()).map(str::len).max().unwrap_or(0)
}

/// Validators disagree on far years, on 24:00:00, on very long fractions and on zones west of -12:00.
fn is_ordinary_moment(value: &str) -> bool {
    let zone = value.get(value.len().saturating_sub(6)..).unwrap_or_default();
    value.find(['-', ':']).is_some_and(|first| matches!(first, 2 | 4))
        && !value.starts_with("24:")
        && !value.contains("T24")
        && longest_number(value) <= 12
        && !(zone.starts_with('-') && zone.contains(':') && zone > "-12:00")
}

fn is_plain_url(value: &str) -> bool {
    let Some(rest) = ["https://", "http://", "ftp://"].iter().find_map(|scheme| value.strip_prefix(scheme)) else {
        return false;
    };
    let (authority, path) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
    let (host, port) = authority.split_once(':').unwrap_or((authority, "80"));
    let is_label = |label: &str| !label.is_empty() && label.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-');
    let is_escape = |after: &str| after.len() >= 2 && after.bytes().take(2).all(|byte| byte.is_ascii_hexdigit());
    host.split('.').all(is_label)
        && is_digits(port)
        && port.parse::<u16>().is_ok()
        && path.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._~:/?#@!$&'()*+,;=%".contains(&byte))
        && path.matches('#').count() <= 1
        && path.split('%').skip(1).all(is_escape)
}
