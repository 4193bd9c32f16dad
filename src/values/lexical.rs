//! The texts of each built-in type, once white space is processed.

use std::cmp::Ordering;

use super::decimals::Sides;
use crate::automata::{Filter, Language, Languages};
use crate::schema::Builtin;
use crate::schema::datatypes::{Decimal, Pattern, integer_range};

pub const DECIMAL: &str = r"[+\-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)";
pub const EXPONENT: &str = r"[eE][+\-]?[0-9]+";
/// Words of printable ASCII with single spaces between them, which make the best examples.
pub const TIDY: &str = "[!-~]+( [!-~]+)*";
/// Texts without a number that is too long for some validator's years or durations.
pub const PORTABLE: &str = "[^0-9]*([0-9]{1,9}[^0-9]+)*[0-9]{0,9}";
const NCNAME: &str = r"[\i-[:]][\c-[:]]*";
const BASE64_DIGIT: &str = "[A-Za-z0-9+/]";
/// How base64 ends when the last group has no byte, one or two.
const BASE64_ENDS: [&str; 3] = ["", "[A-Za-z0-9+/][AQgw]==", "[A-Za-z0-9+/]{2}[AEIMQUYcgkosw048]="];

/// There is no year 0, and the validator holds a year in 64 bits.
const YEAR: &str = "-?([1-9][0-9]{3,17}|0([1-9][0-9]{2}|0[1-9][0-9]|00[1-9]))";
const LEAP_YEAR: &str = "-?[0-9]*(0[48]|[2468][048]|[13579][26]|([02468][048]|[13579][26])00)";
const MONTH: &str = "(0[1-9]|1[0-2])";
const DAY_OF_ANY_YEAR: &str = "((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)";
const TIME: &str = r"(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]+)?|24:00:00(\.0+)?)";
const ZONE: &str = r"(Z|[+\-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00))?";
const DURATION: &str = r"-?P([0-9]+Y)?([0-9]+M)?([0-9]+D)?(T([0-9]+H)?([0-9]+M)?([0-9]+(\.[0-9]+)?S)?)?";

/// As the validator's check: whole escapes, at most one fragment, and a scheme before any first colon.
const URI: [&str; 3] = ["([^%]|%[0-9a-fA-F]{2})*", "[^#]*(#[^#]*)?", r"[^:/?#]*([/?#].*)?|[a-zA-Z][a-zA-Z0-9+.\-]*:.*"];

fn all_of(languages: &mut Languages, patterns: &[&str]) -> Language {
    let each = Vec::from_iter(patterns.iter().map(|pattern| Pattern::language(pattern, languages)));
    languages.both(&each)
}

/// `builtin` is not a list.
pub fn space(languages: &mut Languages, builtin: Builtin) -> Language {
    let pattern = match builtin {
        Builtin::AnySimpleType | Builtin::String | Builtin::NormalizedString | Builtin::Token => {
            return Language::ANYTHING;
        }
        Builtin::AnyUri => return all_of(languages, &URI),
        Builtin::Duration => return all_of(languages, &[DURATION, ".*[^PT]"]),
        Builtin::Date => return date_and(languages, ZONE),
        Builtin::DateTime => return date_and(languages, &format!("T{TIME}{ZONE}")),
        Builtin::HexBinary | Builtin::Base64Binary => return bytes(languages, builtin, 0, None),
        _ if builtin.derives_from(Builtin::Integer) => return integers(languages, builtin),
        Builtin::Boolean => "true|false|1|0".to_owned(),
        Builtin::Decimal => DECIMAL.to_owned(),
        Builtin::Float | Builtin::Double => format!("{DECIMAL}({EXPONENT})?|-?INF|NaN"),
        Builtin::Time => format!("{TIME}{ZONE}"),
        Builtin::GYearMonth => format!("{YEAR}-{MONTH}{ZONE}"),
        Builtin::GYear => format!("{YEAR}{ZONE}"),
        Builtin::GMonthDay => format!("--({DAY_OF_ANY_YEAR}|02-29){ZONE}"),
        Builtin::GDay => format!("---(0[1-9]|[12][0-9]|3[01]){ZONE}"),
        Builtin::GMonth => format!("--{MONTH}{ZONE}"),
        Builtin::QName | Builtin::Notation => format!("({NCNAME}:)?{NCNAME}"),
        Builtin::Language => "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*".to_owned(),
        Builtin::NmToken => r"\c+".to_owned(),
        Builtin::Name => r"\i\c*".to_owned(),
        _ => NCNAME.to_owned(),
    };
    Pattern::language(&pattern, languages)
}

fn date_and(languages: &mut Languages, rest: &str) -> Language {
    let usual = Pattern::language(&format!("{YEAR}-{DAY_OF_ANY_YEAR}"), languages);
    let leap_day = all_of(languages, &[&format!("{YEAR}-02-29"), &format!("{LEAP_YEAR}-02-29")]);
    let date = languages.either(&[usual, leap_day]);
    let rest = Pattern::language(rest, languages);
    languages.then(date, rest)
}

fn integers(languages: &mut Languages, builtin: Builtin) -> Language {
    let range = integer_range(builtin);
    let mut parts = vec![Pattern::language(r"[+\-]?[0-9]+", languages)];
    for (bound, none, outside) in
        [(*range.start(), i128::MIN, Ordering::Less), (*range.end(), i128::MAX, Ordering::Greater)]
    {
        if let Some(number) = Decimal::parse(&bound.to_string()).filter(|_| bound != none) {
            parts.push(Sides::of_decimal(languages, &number).select(languages, &|order| order != outside));
        }
    }
    languages.both(&parts)
}

/// The texts of a binary type that stand for so many bytes.
pub fn bytes(languages: &mut Languages, builtin: Builtin, min: u64, max: Option<u64>) -> Language {
    if builtin == Builtin::HexBinary {
        let byte = Pattern::language("[0-9a-fA-F]{2}", languages);
        return languages.repeat(byte, min, max);
    }
    let group = Pattern::language(&format!("{BASE64_DIGIT}{{4}}"), languages);
    let mut endings = Vec::new();
    for (left_over, end) in (0..).zip(BASE64_ENDS).filter(|(left_over, _)| max.is_none_or(|max| max >= *left_over)) {
        let groups =
            languages.repeat(group, min.saturating_sub(left_over).div_ceil(3), max.map(|max| (max - left_over) / 3));
        let end = Pattern::language(end, languages);
        endings.push(languages.then(groups, end));
    }
    let digits = languages.either(&endings);
    languages.filtered(Filter::Strip, digits)
}
