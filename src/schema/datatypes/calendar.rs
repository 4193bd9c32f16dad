//! Dates, times and durations, by the rules of XSD 1.0.

use std::cmp::Ordering;

use super::Builtin;

pub(super) const NANOS: i128 = 1_000_000_000;
pub(super) const DAY: i128 = 86_400;
/// The furthest that a time zone lies from UTC, in minutes.
pub(super) const WIDEST_ZONE: i32 = 14 * 60;

/// A point in time. Fields that a type lacks take those of a leap year's first instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Moment {
    /// Nanoseconds from an arbitrary origin; in UTC when `zoned`.
    pub(super) nanos: i128,
    pub(super) zoned: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Duration {
    pub(super) months: i128,
    pub(super) nanos: i128,
}

struct Fields<'a>(&'a str);

impl<'a> Fields<'a> {
    fn eat(&mut self, token: &str) -> Option<()> {
        self.0 = self.0.strip_prefix(token)?;
        Some(())
    }

    fn digits(&mut self) -> &'a str {
        let (digits, rest) = self.0.split_at(self.0.bytes().take_while(u8::is_ascii_digit).count());
        self.0 = rest;
        digits
    }

    fn pair(&mut self, before: &str, range: std::ops::RangeInclusive<i32>) -> Option<i32> {
        self.eat(before)?;
        let digits = self.digits();
        digits.parse().ok().filter(|number| digits.len() == 2 && range.contains(number))
    }

    fn year(&mut self) -> Option<i128> {
        let negative = self.eat("-").is_some();
        let digits = self.digits();
        let year = i128::from(digits.parse::<i64>().ok()?);
        let well_padded = digits.len() == 4 || (digits.len() > 4 && !digits.starts_with('0'));
        (well_padded && year != 0).then_some(if negative { -year } else { year })
    }

    /// In nanoseconds; further digits are dropped.
    fn fraction(&mut self) -> Option<i128> {
        if self.eat(".").is_none() {
            return Some(0);
        }
        let digits = self.digits();
        let padded = digits.bytes().chain(std::iter::repeat(b'0')).take(9);
        (!digits.is_empty()).then(|| padded.fold(0, |nanos, digit| nanos * 10 + i128::from(digit - b'0')))
    }

    fn time(&mut self, before: &str) -> Option<i128> {
        let seconds = self.pair(before, 0..=24)? * 3600 + self.pair(":", 0..=59)? * 60 + self.pair(":", 0..=59)?;
        Some(i128::from(seconds) * NANOS + self.fraction()?).filter(|&nanos| nanos <= DAY * NANOS)
    }

    /// In minutes east of UTC.
    fn zone(&mut self) -> Option<i32> {
        if self.eat("Z").is_some() {
            return Some(0);
        }
        let (sign, factor) = if self.0.starts_with('-') { ("-", -1) } else { ("+", 1) };
        let minutes = self.pair(sign, 0..=14)? * 60 + self.pair(":", 0..=59)?;
        (minutes <= WIDEST_ZONE).then_some(minutes * factor)
    }
}

fn days_in_month(year: i128, month: i32) -> i32 {
    match month {
        2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

pub(super) fn day_number(year: i128, month: i32, day: i32) -> i128 {
    let past = year - 1;
    let days_of_year: i32 = (1..month).map(|earlier| days_in_month(year, earlier)).sum();
    past * 365 + past.div_euclid(4) - past.div_euclid(100) + past.div_euclid(400) + i128::from(days_of_year + day)
}

impl Moment {
    pub fn parse(kind: Builtin, text: &str) -> Option<Moment> {
        let mut fields = Fields(text);
        let (year, month, day) = match kind {
            Builtin::DateTime | Builtin::Date => (fields.year()?, fields.pair("-", 1..=12)?, fields.pair("-", 1..=31)?),
            Builtin::GYearMonth => (fields.year()?, fields.pair("-", 1..=12)?, 1),
            Builtin::GYear => (fields.year()?, 1, 1),
            Builtin::GMonthDay => (1972, fields.pair("--", 1..=12)?, fields.pair("-", 1..=31)?),
            Builtin::GMonth => (1972, fields.pair("--", 1..=12)?, 1),
            Builtin::GDay => (1972, 1, fields.pair("---", 1..=31)?),
            _ => (1972, 1, 1),
        };
        let time = match kind {
            Builtin::DateTime => fields.time("T")?,
            Builtin::Time => fields.time("")? % (DAY * NANOS),
            _ => 0,
        };
        let zone = if fields.0.is_empty() { None } else { Some(fields.zone()?) };
        (fields.0.is_empty() && day <= days_in_month(year, month)).then(|| Moment {
            nanos: (day_number(year, month, day) * DAY - i128::from(zone.unwrap_or(0)) * 60) * NANOS + time,
            zoned: zone.is_some(),
        })
    }

    /// `None` when the order depends on a time zone that one of them lacks.
    pub fn compare(self, other: Moment) -> Option<Ordering> {
        let undecided =
            self.zoned != other.zoned && (self.nanos - other.nanos).abs() <= i128::from(WIDEST_ZONE) * 60 * NANOS;
        (!undecided).then(|| self.nanos.cmp(&other.nanos))
    }
}

impl Duration {
    pub fn parse(text: &str) -> Option<Duration> {
        let mut fields = Fields(text);
        let sign = if fields.eat("-").is_some() { -1 } else { 1 };
        fields.eat("P")?;
        let part = |fields: &mut Fields<'_>, unit: &str| {
            let mut ahead = Fields(fields.0);
            let whole = i128::from(ahead.digits().parse::<u64>().ok()?);
            let amount = if unit == "S" { whole * NANOS + ahead.fraction()? } else { whole };
            ahead.eat(unit)?;
            fields.0 = ahead.0;
            Some(amount)
        };
        let [years, months, days] = ["Y", "M", "D"].map(|unit| part(&mut fields, unit).unwrap_or(0));
        let has_time = fields.eat("T").is_some();
        let [hours, minutes, nanos] =
            ["H", "M", "S"].map(|unit| if has_time { part(&mut fields, unit).unwrap_or(0) } else { 0 });
        (fields.0.is_empty() && !text.ends_with(['P', 'T'])).then_some(Duration {
            months: sign * (years * 12 + months),
            nanos: sign * ((days * DAY + hours * 3600 + minutes * 60) * NANOS + nanos),
        })
    }

    /// Where it ends from each of the four dates that the standard names for comparing durations.
    pub(super) fn ends(self) -> [i128; 4] {
        [(1696, 9), (1697, 2), (1903, 3), (1903, 7)].map(|(year, month): (i128, i128)| {
            let months = year * 12 + month - 1 + self.months;
            day_number(months.div_euclid(12), months.rem_euclid(12) as i32 + 1, 1) * DAY * NANOS + self.nanos
        })
    }

    /// `None` when the order depends on the lengths of the months.
    pub fn compare(self, other: Duration) -> Option<Ordering> {
        let mut orders = self.ends().into_iter().zip(other.ends()).map(|(ours, theirs)| ours.cmp(&theirs));
        orders.next().filter(|&first| orders.all(|order| order == first))
    }
}
