//! Comparing a number with a constant, and counting its digits, as regular languages. Each language here is right only
//! for texts that are decimals, so it is used in an intersection with those.

use std::cmp::Ordering;

use crate::automata::{Language, Languages};
use crate::schema::Builtin;
use crate::schema::datatypes::{Decimal, Pattern};

/// Every double can be written exactly with this many digits before the point, and after it.
const WHOLE_DIGITS: usize = 310;
const FRACTION_DIGITS: usize = 1_080;

/// The decimals that are less than a constant, equal to it, and greater.
pub struct Sides([Language; 3]);

impl Sides {
    pub fn of_decimal(languages: &mut Languages, constant: &Decimal<'_>) -> Self {
        let (equal, further) = magnitudes(languages, constant);
        let [plus, minus, any_sign] = [r"\+?", "-", r"[+\-]?"].map(|sign| Pattern::language(sign, languages));
        let sign = if constant.is_negative() { minus } else { plus };
        let equal = languages.then(if constant.total_digits() == 0 { any_sign } else { sign }, equal);
        let further = languages.then(sign, further);
        let either = languages.either(&[equal, further]);
        let nearer = languages.not(either);
        Self(if constant.is_negative() { [further, equal, nearer] } else { [nearer, equal, further] })
    }

    /// By the value that each decimal is rounded to. `kind` is float or double.
    pub fn of_float(languages: &mut Languages, kind: Builtin, constant: f64) -> Self {
        if constant.is_nan() {
            return Self([Language::NOTHING; 3]);
        }
        let [at_least, above] = thresholds(kind, constant).map(|threshold| {
            let (text, is_rounded_up) = threshold?;
            let sides = Self::of_decimal(languages, &Decimal::parse(&text)?);
            Some(sides.select(languages, &|order| order.is_gt() || (order.is_eq() && is_rounded_up)))
        });
        let at_least = at_least.unwrap_or(Language::ANYTHING);
        let above = above.unwrap_or(Language::NOTHING);
        Self([languages.not(at_least), languages.without(at_least, above), above])
    }

    pub fn select(&self, languages: &mut Languages, accepts: &dyn Fn(Ordering) -> bool) -> Language {
        let orders = [Ordering::Less, Ordering::Equal, Ordering::Greater].into_iter();
        languages.either(&Vec::from_iter(orders.zip(self.0).filter(|side| accepts(side.0)).map(|side| side.1)))
    }
}

/// The unsigned decimals that equal the constant's magnitude, and those that exceed it.
fn magnitudes(languages: &mut Languages, constant: &Decimal<'_>) -> (Language, Language) {
    let (whole, fraction) = constant.digits();
    let [zeros, digits, any_fraction, not_all_zeros] =
        ["0*", "[0-9]*", r"(\.[0-9]*)?", "0*[1-9][0-9]*"].map(|pattern| Pattern::language(pattern, languages));
    let digit = languages.range('0', '9');
    // Built from the last digit: either this one is higher, or it is the same and a later one is higher.
    let higher = |languages: &mut Languages, c: char, after_higher: Language, after_same: Language| {
        let [same, above] = [languages.range(c, c), languages.range(char::from(c as u8 + 1), '9')];
        let ways = [languages.then(above, after_higher), languages.then(same, after_same)];
        languages.either(&ways)
    };
    let higher_whole = (0..).zip(whole.chars().rev()).fold(Language::NOTHING, |later, (places, c)| {
        let rest = languages.repeat(digit, places, Some(places));
        higher(languages, c, rest, later)
    });
    let higher_fraction = fraction.chars().rev().fold(not_all_zeros, |later, c| higher(languages, c, digits, later));
    let longer_whole = Pattern::language(&format!("[1-9][0-9]{{{},}}", whole.len()), languages);
    let greater_whole = languages.either(&[longer_whole, higher_whole]);
    let up_to_fraction = languages.text(&format!("{whole}."));
    let greater = [languages.then(greater_whole, any_fraction), languages.then(up_to_fraction, higher_fraction)];
    let greater = languages.either(&greater);
    let optional = if fraction.is_empty() { "?" } else { "" };
    let equal = Pattern::language(&format!(r"0*{whole}(\.{fraction}0*){optional}"), languages);
    (equal, languages.then(zeros, greater))
}

/// The decimals halfway from a float to the one below it and to the one above, each with whether it is rounded up.
pub fn thresholds(kind: Builtin, value: f64) -> [Option<(String, bool)>; 2] {
    let is_single = kind == Builtin::Float;
    let down = |value: f64| if is_single { (value as f32).next_down().into() } else { value.next_down() };
    let up = if is_single { (value as f32).next_up().into() } else { value.next_up() };
    [(down(value), value), (value, up)].map(|(low, high)| {
        let inner = low.abs().min(high.abs());
        let outer = low.abs().max(high.abs());
        // Rounding treats infinity as one more step past the largest number.
        let terms = if outer.is_finite() { vec![inner, outer] } else { vec![inner, inner, inner - down(inner)] };
        let text = (low < high).then(|| format!("{}{}", if low < 0.0 { "-" } else { "" }, half_of_sum(&terms)))?;
        let rounded = if is_single { text.parse::<f32>().ok()?.into() } else { text.parse::<f64>().ok()? };
        Some((text, rounded == high))
    })
}

/// Exactly, with all its digits. No term is negative.
fn half_of_sum(terms: &[f64]) -> String {
    let mut columns = vec![0; WHOLE_DIGITS + FRACTION_DIGITS];
    for term in terms {
        let text = format!("{term:0width$.FRACTION_DIGITS$}", width = columns.len() + 1);
        let digits = text.bytes().filter(u8::is_ascii_digit);
        // Half of a digit is five times it, one place further right.
        columns[1..].iter_mut().zip(digits).for_each(|(column, digit)| *column += 5 * u32::from(digit - b'0'));
    }
    for index in (1..columns.len()).rev() {
        columns[index - 1] += columns[index] / 10;
    }
    let mut text = String::from_iter(columns.into_iter().filter_map(|column| char::from_digit(column % 10, 10)));
    text.insert(WHOLE_DIGITS, '.');
    text
}

/// The decimals that have at most so many digits after the point, not counting zeros at the end.
pub fn fraction_digits(languages: &mut Languages, most: u32) -> Language {
    Pattern::language(&format!(r"[^.]*(\.[0-9]{{0,{most}}}0*)?"), languages)
}

/// The decimals that have at most so many digits, not counting zeros at either end.
pub fn total_digits(languages: &mut Languages, most: u32) -> Language {
    let digit = languages.range('0', '9');
    let [start, leading] = [r"[+\-]?0*", "[1-9]"].map(|pattern| Pattern::language(pattern, languages));
    let fraction =
        |languages: &mut Languages, room: u32| Pattern::language(&format!(r"(\.[0-9]{{0,{room}}}0*)?"), languages);
    // What may follow once there is room for so many more digits.
    let mut rest = Language::NOTHING;
    for room in 0..=most {
        let ways = [fraction(languages, room), languages.then(if room == most { leading } else { digit }, rest)];
        rest = languages.either(&ways);
    }
    languages.then(start, rest)
}
