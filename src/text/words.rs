//! The words of a line in the small text formats: constraints and hints.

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
