//! Dates, times and durations around given ones, as text.
//!
//! Some constants cut an ordered type into regions, within which every value compares alike with each of them. The
//! landmarks of those constants include a value from every region. The orders are partial, so there are also regions
//! that are neither before nor after a constant.

use indexmap::IndexSet;

use super::Builtin;
use super::calendar::{DAY, Duration, Moment, NANOS, WIDEST_ZONE, day_number};

const MINUTE: i128 = 60 * NANOS;
const WHOLE_DAY: i128 = DAY * NANOS;
const ZONE_LIMIT: i128 = WIDEST_ZONE as i128;
/// Durations have landmarks for every number of months up to that of the longest, which may be no more than this.
const MOST_MONTHS: i128 = 2_500;

fn zone(minutes: i128) -> String {
    match minutes {
        0 => "Z".to_owned(),
        _ => format!("{}{:02}:{:02}", if minutes < 0 { '-' } else { '+' }, minutes.abs() / 60, minutes.abs() % 60),
    }
}

fn fraction(nanos: i128) -> String {
    format!(".{:09}", nanos % NANOS).trim_end_matches('0').trim_end_matches('.').to_owned()
}

fn year_of(nanos: i128) -> i128 {
    let days = nanos.div_euclid(WHOLE_DAY);
    let estimate = days * 400 / 146_097;
    (estimate - 2..=estimate + 2).rfind(|&year| day_number(year, 1, 1) <= days).unwrap_or(estimate)
}

/// The fields that `kind` has of a point on the local clock.
fn local_text(kind: Builtin, nanos: i128) -> String {
    let days = nanos.div_euclid(WHOLE_DAY);
    let year = year_of(nanos);
    let month = (1..=12).rfind(|&month| day_number(year, month, 1) <= days).unwrap_or(1);
    let day = days - day_number(year, month, 1) + 1;
    let year = format!("{}{:04}", if year < 0 { "-" } else { "" }, year.abs());
    let clock = nanos.rem_euclid(WHOLE_DAY);
    let seconds = clock / NANOS;
    let time = format!("{:02}:{:02}:{:02}{}", seconds / 3600, seconds / 60 % 60, seconds % 60, fraction(clock));
    match kind {
        Builtin::DateTime => format!("{year}-{month:02}-{day:02}T{time}"),
        Builtin::Date => format!("{year}-{month:02}-{day:02}"),
        Builtin::GYearMonth => format!("{year}-{month:02}"),
        Builtin::GYear => year,
        Builtin::GMonthDay => format!("--{month:02}-{day:02}"),
        Builtin::GMonth => format!("--{month:02}"),
        Builtin::GDay => format!("---{day:02}"),
        _ => time,
    }
}

impl Moment {
    /// Every text that has this value, but for further zeros after the seconds. The second part of each is its zone.
    pub fn spellings(self, kind: Builtin) -> Vec<(String, String)> {
        let mut found = Vec::new();
        for minutes in if self.zoned { -ZONE_LIMIT..=ZONE_LIMIT } else { 0..=0 } {
            let local = self.nanos + minutes * MINUTE;
            let midnight = local_text(kind, local - WHOLE_DAY).replace("00:00:00", "24:00:00");
            let zones = match minutes {
                _ if !self.zoned => vec![String::new()],
                0 => ["Z", "+00:00", "-00:00"].map(str::to_owned).into(),
                _ => vec![zone(minutes)],
            };
            for text in [local_text(kind, local), midnight] {
                let is_same = |zone: &&String| Moment::parse(kind, &format!("{text}{zone}")) == Some(self);
                found.extend(zones.iter().filter(is_same).map(|zone| (text.clone(), zone.clone())));
            }
        }
        found
    }

    /// For a kind that starts with a year: whatever has a year before the first of these is earlier than this moment,
    /// in any zone, and whatever has one after the second is later.
    pub fn years_around(self, kind: Builtin) -> Option<[i128; 2]> {
        let has_year = matches!(kind, Builtin::DateTime | Builtin::Date | Builtin::GYearMonth | Builtin::GYear);
        has_year.then(|| [-2, 2].map(|days| year_of(self.nanos + days * WHOLE_DAY)))
    }

    /// The plainest come first. Some are no values, such as those in the year 0.
    pub fn landmarks(self, kind: Builtin) -> Vec<String> {
        // Together, these reach the next value of every kind.
        let steps = [NANOS, MINUTE, 1].into_iter().chain([1, 28, 31, 365, 366, 732].map(|days| days * WHOLE_DAY));
        let shifts = Vec::from_iter([0].into_iter().chain(steps.flat_map(|step| [-step, step])));
        let edges = [0, -1, 1].map(|side| self.nanos + side * ZONE_LIMIT * MINUTE);
        let centres = [0, -1, 1, -2, 2].map(|side| self.nanos + side * ZONE_LIMIT * MINUTE);
        let near = centres.iter().flat_map(|centre| shifts.iter().map(move |shift| local_text(kind, centre + shift)));
        let ends_of_day = [0, -1].map(|nanos| local_text(kind, self.nanos - self.nanos.rem_euclid(WHOLE_DAY) + nanos));
        let locals = IndexSet::<String>::from_iter(near.chain(ends_of_day));
        let mut found = Vec::from_iter(locals.iter().cloned());
        for local in &locals {
            let Some(start) = Moment::parse(kind, local) else { continue };
            let on_an_edge = edges.iter().flat_map(|edge| [0, -1, 1].map(|off| (start.nanos - edge) / MINUTE + off));
            let zones = [0, -ZONE_LIMIT, ZONE_LIMIT].into_iter().chain(on_an_edge);
            found.extend(
                zones.filter(|minutes| minutes.abs() <= ZONE_LIMIT).map(|minutes| local.clone() + &zone(minutes)),
            );
        }
        found
    }
}

impl Duration {
    /// `None` if its months and its seconds have different signs.
    fn text(self) -> Option<String> {
        let is_negative = self.months < 0 || self.nanos < 0;
        let months = self.months.abs();
        let seconds = self.nanos.abs() / NANOS;
        let part = |count: i128, unit: char| if count > 0 { format!("{count}{unit}") } else { String::new() };
        let date = part(months / 12, 'Y') + &part(months % 12, 'M') + &part(seconds / DAY, 'D');
        let mut time = part(seconds % DAY / 3600, 'H') + &part(seconds / 60 % 60, 'M');
        if self.nanos % MINUTE != 0 || (date.is_empty() && time.is_empty()) {
            time += &format!("{}{}S", seconds % 60, fraction(self.nanos.abs()));
        }
        let text =
            format!("{}P{date}{}{time}", if is_negative { "-" } else { "" }, if time.is_empty() { "" } else { "T" });
        (self.months.signum() * self.nanos.signum() >= 0).then_some(text)
    }

    /// The landmarks of several durations, and whether they reach every region.
    pub fn landmarks(constants: &[Duration]) -> (Vec<String>, bool) {
        let span = |constant: &Duration| constant.months.abs() + constant.nanos.abs() / (28 * WHOLE_DAY) + 2;
        let longest = constants.iter().map(span).max().unwrap_or(0);
        let reach = longest.min(MOST_MONTHS);
        let own = constants.iter().map(|constant| constant.months);
        let mut found = IndexSet::new();
        for months in IndexSet::<i128>::from_iter(own.chain(0..=reach).chain(-reach..0)) {
            let starts = Duration { months, nanos: 0 }.ends();
            let edges = constants.iter().flat_map(|constant| constant.ends().into_iter().zip(starts));
            for edge in edges.map(|(end, start)| end - start).chain([0]) {
                let near = [0, WHOLE_DAY, -WHOLE_DAY, NANOS, -NANOS, 1, -1];
                found.extend(near.map(|shift| Duration { months, nanos: edge + shift }));
            }
        }
        (found.into_iter().filter_map(Duration::text).collect(), longest <= MOST_MONTHS)
    }
}
