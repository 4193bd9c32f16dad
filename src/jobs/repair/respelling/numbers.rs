//! Numbers with a decimal comma, with groups of thousands, or with zeros that an integer cannot have.

use super::{Convention, Effect, Reading};

const SPACERS: [char; 5] = [' ', '\'', '’', '_', '\u{202F}'];

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The number with a point and no groups, if it can be read with these two separators.
fn plain(text: &str, decimal: char, thousands: char) -> Option<String> {
    let unsigned = text.strip_prefix(['-', '+', '−']).unwrap_or(text);
    let sign = if text.starts_with(['-', '−']) { "-" } else { "" };
    let (whole, fraction) = unsigned.split_once(decimal).unwrap_or((unsigned, ""));
    let groups = Vec::from_iter(whole.split(|c| c == thousands || SPACERS.contains(&c)));
    let is_grouped_well = groups.len() == 1
        || ((1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| matches!(group.len(), 2 | 3))
            && groups[groups.len() - 1].len() == 3);
    let digits = groups.concat();
    let is_number = is_grouped_well && is_digits(&digits) && is_digits(fraction) && digits.len() + fraction.len() > 0;
    let point = if fraction.is_empty() { "" } else { "." };
    is_number.then(|| format!("{sign}{}{point}{fraction}", if digits.is_empty() { "0" } else { &digits }))
}

/// With its minus in front, where accountants write brackets or put it last, and without a small exponent.
fn usual_form(text: &str) -> String {
    let negative = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).or(text.strip_suffix('-'));
    let is_short = text.len() <= 15 && text.contains(['e', 'E']);
    let expanded = text.parse::<f64>().ok().filter(|number| is_short && (1e-15..1e15).contains(&number.abs()));
    negative
        .map(|number| format!("-{number}"))
        .or(expanded.map(|number| number.to_string()))
        .unwrap_or_else(|| text.to_owned())
}

pub fn readings(text: &str, fits: &dyn Fn(&str) -> bool) -> Vec<Reading> {
    let amount = text.trim_matches(['€', '$', '£', '¥', '%', ' ']);
    let has_exponent = amount.contains(['e', 'E']);
    let mut found = separated(&usual_form(amount), fits);
    found.retain(|reading| !has_exponent || reading.convention == Some(Convention::DecimalPoint));
    found.iter_mut().filter(|_| amount != text).for_each(|reading| reading.effect = Some(Effect::Dropped));
    found
}

fn separated(text: &str, fits: &dyn Fn(&str) -> bool) -> Vec<Reading> {
    let spellings =
        [(Convention::DecimalPoint, plain(text, '.', ',')), (Convention::DecimalComma, plain(text, ',', '.'))];
    let possible = Vec::from_iter(spellings.into_iter().filter_map(|(convention, number)| Some((convention, number?))));
    let fitting = |(convention, number): &(Convention, String)| {
        let short = if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { number };
        let text = [number.as_str(), short].into_iter().find(|text| fits(text))?;
        Some(Reading { convention: Some(*convention), ..Reading::exact(text) })
    };
    let mut found = Vec::from_iter(possible.iter().filter_map(fitting));
    if let ([(_, with_point), (_, with_comma)], [only]) = (&possible[..], &mut found[..])
        && with_point != with_comma
    {
        // XML writes a point, so `1.234` is not a thousand times larger just because the type has no room for it.
        if with_point == text {
            found.retain(|reading| reading.convention == Some(Convention::DecimalPoint));
        } else {
            only.effect = Some(Effect::Guess);
        }
    }
    found
}
