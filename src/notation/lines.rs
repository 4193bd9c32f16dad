use super::WrittenFile;
use crate::schema::ElementId;

/// Lines are wrapped to stay within this many characters where the notation allows.
pub const WIDTH: usize = 100;

/// Indented text that remembers which element each line is about.
#[derive(Default)]
pub struct Lines {
    text: String,
    subjects: Vec<Option<ElementId>>,
    pub subject: Option<ElementId>,
    pub depth: usize,
}

impl Lines {
    pub fn line(&mut self, text: &str) {
        for line in text.split('\n') {
            self.text.extend(std::iter::repeat_n("  ", if line.is_empty() { 0 } else { self.depth }));
            self.text.push_str(line);
            self.text.push('\n');
            self.subjects.push(self.subject);
        }
    }

    /// One blank line, unless the text is empty or already ends in one.
    pub fn gap(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
            self.subjects.push(None);
        }
    }

    /// Fills lines with `words`, indenting all but the first by two more steps.
    pub fn wrapped<'a>(&mut self, words: impl IntoIterator<Item = &'a str>) {
        let mut line = String::new();
        for word in words {
            if !line.is_empty() && self.depth * 2 + line.chars().count() + 1 + word.chars().count() > WIDTH {
                self.line(&line);
                line = "   ".to_owned();
            }
            line.extend([if line.is_empty() { "" } else { " " }, word]);
        }
        self.line(&line);
    }

    pub fn comment(&mut self, text: &str) {
        let mut text = text.to_owned();
        while text.contains("--") {
            text = text.replace("--", "- -");
        }
        self.wrapped(["<!--"].into_iter().chain(text.split_whitespace()).chain(["-->"]));
    }

    pub fn append(&mut self, other: Lines) {
        self.text.push_str(&other.text);
        self.subjects.extend(other.subjects);
    }

    pub fn into_file(self, name: String) -> WrittenFile {
        WrittenFile { name, text: self.text, subjects: self.subjects }
    }
}
