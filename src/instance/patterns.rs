//! Random strings that match a pattern.

use regex_syntax::hir::{Class, Hir, HirKind};

use super::{Rng, below};

const LONGEST: usize = 4_000;

/// An open repeat goes up to `stretch` rounds past its minimum.
pub fn matching(pattern: &Hir, stretch: u32, rng: &mut Rng, out: &mut String) {
    match pattern.kind() {
        _ if out.len() > LONGEST => {}
        HirKind::Literal(literal) => out.push_str(&String::from_utf8_lossy(&literal.0)),
        HirKind::Class(Class::Unicode(class)) => {
            let within = |low: char, high: char| {
                Vec::from_iter(class.iter().flat_map(|range| range.start().max(low)..=range.end().min(high)).take(200))
            };
            // Validators differ over the classes of rare characters, and people read common ones best.
            let tiers = [
                [within('0', '9'), within('A', 'Z'), within('a', 'z')].concat(),
                within('!', '~'),
                within(' ', ' '),
                within('\u{C0}', '\u{D7FF}'),
            ];
            out.extend(tiers.iter().find(|tier| !tier.is_empty()).map(|tier| tier[below(rng, tier.len().min(62))]));
        }
        HirKind::Repetition(repeat) => {
            let most = repeat.max.unwrap_or(u32::MAX).min(repeat.min.saturating_add(stretch));
            (0..(repeat.min as usize + below(rng, (most - repeat.min) as usize + 1)).min(LONGEST))
                .for_each(|_| matching(&repeat.sub, stretch, rng, out));
        }
        HirKind::Capture(group) => matching(&group.sub, stretch, rng, out),
        HirKind::Concat(parts) => parts.iter().for_each(|part| matching(part, stretch, rng, out)),
        HirKind::Alternation(options) => matching(&options[below(rng, options.len())], stretch, rng, out),
        HirKind::Empty | HirKind::Look(_) | HirKind::Class(Class::Bytes(_)) => {}
    }
}
