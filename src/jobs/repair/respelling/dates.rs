//! Dates and times as people and databases write them.

use super::{Convention, Effect, Reading};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

fn number(text: &str) -> Option<u32> {
    text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
}

fn named_month(word: &str) -> Option<u32> {
    let word = Some(word.to_lowercase()).filter(|word| word.len() >= 3)?;
    (1..).zip(MONTHS).find(|(_, name)| name.starts_with(&word)).map(|(month, _)| month)
}

/// Each way to read a date, as XSD spells it. A year of two digits is not read, since its century is unknown.
fn dates(text: &str) -> Vec<(Option<Convention>, String)> {
    let parts = match text.len() {
        8 if number(text).is_some() => vec![&text[..4], &text[4..6], &text[6..]],
        _ => Vec::from_iter(text.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty())),
    };
    let day =
        |word: &str| number(["st", "nd", "rd", "th"].iter().find_map(|end| word.strip_suffix(end)).unwrap_or(word));
    let spelt = |convention, year: &str, month: Option<u32>, day: Option<u32>| {
        Some((convention, format!("{:04}-{:02}-{:02}", number(year).filter(|_| year.len() == 4)?, month?, day?)))
    };
    let &[first, second, third] = &parts[..] else { return Vec::new() };
    let found = [
        spelt(None, first, number(second).or(named_month(second)), day(third)),
        spelt(None, third, named_month(first), day(second)),
        spelt(None, third, named_month(second), day(first)),
        spelt(Some(Convention::DayFirst), third, number(second), day(first)),
        // Nobody puts the month first in a date with dots.
        spelt(Some(Convention::MonthFirst), third, number(first), day(second)).filter(|_| !text.contains('.')),
    ];
    found.into_iter().flatten().collect()
}

fn zone(text: &str) -> Option<String> {
    let offset = ["UTC", "GMT", "Z"].iter().find_map(|name| text.strip_prefix(name)).unwrap_or(text);
    let Some(digits) = offset.strip_prefix(['+', '-']).map(|digits| digits.replace(':', "")) else {
        return offset.is_empty().then(|| if text.is_empty() { "" } else { "Z" }.to_owned());
    };
    let value = number(&digits)?;
    let (hours, minutes) = if digits.len() <= 2 { (value, 0) } else { (value / 100, value % 100) };
    Some(format!("{}{hours:02}:{minutes:02}", &offset[..1]))
}

/// The time of day and its zone, as XSD spells them.
fn time(text: &str) -> Option<(String, String)> {
    let (clock, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len()));
    let rest = rest.trim().to_uppercase();
    let (clock, fraction) =
        clock.split_once(['.', ',']).map_or((clock, String::new()), |(clock, digits)| (clock, format!(".{digits}")));
    let (hour, minute, second) = match clock.split(':').map(number).collect::<Option<Vec<u32>>>()?[..] {
        [hour, minute] if fraction.is_empty() => (hour, minute, 0),
        [hour, minute, second] => (hour, minute, second),
        _ => return None,
    };
    let (hour, rest) = match (rest.strip_prefix("AM"), rest.strip_prefix("PM")) {
        (Some(rest), _) if hour <= 12 => (hour % 12, rest),
        (_, Some(rest)) if hour <= 12 => (hour % 12 + 12, rest),
        _ => (hour, rest.as_str()),
    };
    Some((format!("{hour:02}:{minute:02}:{second:02}{fraction}"), zone(rest.trim())?))
}

pub fn readings(text: &str, fits: &dyn Fn(&str) -> bool) -> Vec<Reading> {
    let clock_start =
        text.find(':').map_or(text.len(), |colon| text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let (date, clock) = text.split_at(clock_start);
    let date = date.trim_end_matches([' ', ',', '_']);
    let date = date.strip_suffix(['T', 't']).filter(|_| !clock.is_empty()).unwrap_or(date);
    let time = match time(clock) {
        None if !clock.is_empty() => return Vec::new(),
        time => time,
    };
    if date.is_empty() {
        return Vec::from_iter(time.map(|(time, zone)| time + &zone).filter(|time| fits(time)).map(Reading::exact));
    }
    let reading = |(convention, date): (Option<Convention>, String)| {
        let spellings = match &time {
            None => vec![(date.clone(), None), (format!("{date}T00:00:00"), Some(Effect::Guess))],
            Some((time, zone)) => {
                let loss = time.contains(|c| matches!(c, '1'..='9')).then_some(Effect::Dropped);
                vec![
                    (format!("{date}T{time}{zone}"), None),
                    (format!("{date}{zone}"), loss),
                    (date, Some(Effect::Dropped)),
                ]
            }
        };
        spellings.into_iter().find(|(text, _)| fits(text)).map(|(text, effect)| Reading { text, convention, effect })
    };
    dates(date).into_iter().filter_map(reading).collect()
}
