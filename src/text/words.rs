//! The words of a name, and of a line in the small text formats, such as constraints and hints.

/// As one word that [`split_words`] reads back.
pub fn quoted(value: &str) -> String {
    if value.is_empty() || value.contains(|c: char| c.is_whitespace() || c == '"') {
        format!("\"{}\"", value.replace('"', "\"\""))
    } else {
        value.to_owned()
    }
}

/// A word may stand in double quotes, inside which `""` is one. `None` if a quote is left open.
pub fn split_words(line: &str) -> Option<Vec<String>> {
    let mut words = Vec::new();
    let mut word: Option<String> = None;
    let mut is_quoted = false;
    let mut previous = ' ';
    for c in line.chars() {
        match c {
            '"' => {
                is_quoted = !is_quoted;
                word.get_or_insert_default().extend((is_quoted && previous == '"').then_some('"'));
            }
            _ if c.is_whitespace() && !is_quoted => words.extend(word.take()),
            _ => word.get_or_insert_default().push(c),
        }
        previous = c;
    }
    words.extend(word);
    (!is_quoted).then_some(words)
}

/// The words of a name, as written: `shipToZIPCode2` has `ship`, `To`, `ZIP`, `Code` and `2`.
pub fn split_name(name: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for part in name.split(['-', '_', '.', ':']).filter(|part| !part.is_empty()) {
        let letters = Vec::from_iter(part.char_indices());
        let mut start = 0;
        for (index, &(offset, letter)) in letters.iter().enumerate().skip(1) {
            let before = letters[index - 1].1;
            let ends_acronym = letters.get(index + 1).is_some_and(|(_, after)| after.is_lowercase());
            let is_capital = letter.is_uppercase() && (!before.is_uppercase() || ends_acronym);
            if is_capital || letter.is_ascii_digit() != before.is_ascii_digit() {
                words.push(&part[start..offset]);
                start = offset;
            }
        }
        words.push(&part[start..]);
    }
    words
}
