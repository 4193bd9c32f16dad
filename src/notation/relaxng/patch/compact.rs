//! Amendments in the compact syntax.

use super::snippet::Tagger;
use super::tokens::{OPERATORS, Run, SIGNS, Tokens};
use super::{Operation, Rewrite, Side, Site, Snippet, continued, operands, same_indentation, with_comments_above};
use crate::automata::{Compositor, Node, Occurs};
use crate::notation::patch::{Edit, indentation, line_end, removal};
use crate::notation::relaxng::syntax::{self, Kind, Tag, print_compact_part};
use crate::text::{Source, Span};

pub struct File<'f> {
    text: &'f str,
    root: &'f Tag,
    tokens: Tokens,
}

/// New text, and the declarations of the prefixes that it brings in.
struct Printed(String, Vec<Edit>);

impl<'f> File<'f> {
    pub fn new(source: &'f Source, root: &'f Tag) -> Option<Self> {
        Some(Self { text: &source.text, root, tokens: Tokens(syntax::tokens(source).ok()?) })
    }

    pub fn rewrite(&self, site: &Site, operation: &Operation) -> Option<Rewrite> {
        let bare = self.tokens.within(site.span)?;
        let run = self.tokens.extent(site.span, self.text)?;
        Some(match operation {
            Operation::Repeat(occurs) => {
                let is_primary = !self.tokens.is_looser(&run, "") && !self.ends_in_sign(&run);
                let close = if is_primary { occurs.to_string() } else { format!("){occurs}") };
                Rewrite::change(self.enclosed(&run, if is_primary { "" } else { "(" }, &close))
            }
            Operation::Recount(occurs) => {
                let sign = *bare.end();
                Rewrite::change([Edit::replace(self.span(&(sign..=sign)), occurs.to_string())])
            }
            Operation::Join(compositor, side, new) => self.joined(site, &run, *compositor, *side, new),
            Operation::Interleave(members) => self.interleaved(&run, members)?,
            Operation::Mix => Rewrite::change(self.enclosed(&run, "mixed { ", " }")),
            Operation::Replace(new) => self.replaced(site, &bare, new),
            Operation::StateValue(new) => {
                let text = bare.rev().find(|&index| self.tokens.fixed(Some(index)) == "text")?;
                self.replaced(site, &(text..=text), new)
            }
            Operation::Retype(builtin) => {
                let first = *bare.start();
                Rewrite::change([Edit::replace(self.span(&(first..=first)), format!("xsd:{}", builtin.name()))])
            }
            Operation::Parameters(facets) => {
                let tagger = Tagger::new(self.root, site, "", None);
                let each = facets.iter().map(|facet| self.print(site, &tagger.parameter(facet)).0);
                let is_only = self.tokens.before(&run) == "{" && self.tokens.after(&run) == "}";
                Rewrite::change([match facets[..] {
                    [] if is_only => self.deletion(run.start() - 2, run.end() + 1),
                    [] => self.deletion(run.start() - 1, *run.end()),
                    _ => Edit::replace(self.span(&bare), Vec::from_iter(each).join(" ")),
                }])
            }
            Operation::Prune(members) => self.pruned(&run, members)?,
            Operation::Define(name, pattern) => {
                let tag = Tagger::new(self.root, site, "", Some(pattern)).definition(name, pattern);
                let Printed(text, declarations) = self.print(site, &tag);
                let end = self.past_comment(self.span(&bare).end);
                let is_spaced = self.text[end..].lines().nth(1).is_some_and(|line| line.trim().is_empty());
                let gap = if is_spaced { line_end(self.text) } else { "" };
                let text = continued(&format!("\n{text}"), &same_indentation(self.text, site.span.start));
                Rewrite::addition(declarations.into_iter().chain([self.insertion(end, [gap, &text].concat())]))
            }
            Operation::Undefine => {
                let span = self.span(&(*run.start()..=*bare.end()));
                Rewrite::change([removal(self.text, self.with_comments(span))])
            }
        })
    }

    fn span(&self, run: &Run) -> Span {
        Span { start: self.tokens.0[*run.start()].start, end: self.tokens.0[*run.end()].end, ..self.root.span }
    }

    fn insertion(&self, offset: usize, text: impl Into<String>) -> Edit {
        Edit::insert(self.root.span.source, offset, text)
    }

    /// Of all after the token `kept`, up to the end of `last`.
    fn deletion(&self, kept: usize, last: usize) -> Edit {
        Edit::replace(Span { start: self.tokens.0[kept].end, ..self.span(&(last..=last)) }, "")
    }

    fn enclosed(&self, run: &Run, open: &str, close: &str) -> Vec<Edit> {
        let span = self.span(run);
        let edits = [self.insertion(span.start, open), self.insertion(span.end, close)];
        edits.into_iter().filter(|edit| !edit.text.is_empty()).collect()
    }

    fn ends_in_sign(&self, run: &Run) -> bool {
        let outermost = self.tokens.outermost(run);
        outermost.iter().rev().take_while(|&&word| word != "}" && word != ")").any(|word| SIGNS.contains(word))
    }

    /// `offset`, or the end of a comment that follows it on its line.
    fn past_comment(&self, offset: usize) -> usize {
        let line = self.text[offset..].split(['\n', '\r']).next().unwrap_or_default();
        let rest = line.trim_start();
        if rest.starts_with('#') && !rest.starts_with("##") { offset + line.len() } else { offset }
    }

    fn print(&self, site: &Site, tag: &Tag) -> Printed {
        let (text, declarations) = print_compact_part(tag, &site.inherited.namespace, &self.root.bindings);
        // A file's opening comment stays first, and documentation stays with what it is about.
        let first = &self.tokens.0[0];
        let is_declaration = matches!(first.kind, Kind::Fixed("namespace" | "default" | "datatypes"));
        let offset = if is_declaration { first.start } else { 0 };
        let declare = |line: String| self.insertion(offset, line + line_end(self.text));
        Printed(text, declarations.into_iter().map(declare).collect())
    }

    /// In parentheses if it has an operator, and indented for the line of `offset`.
    fn particle(&self, site: &Site, snippet: &Snippet, offset: usize) -> Printed {
        let Printed(text, declarations) =
            self.print(site, &Tagger::new(self.root, site, "", Some(snippet)).pattern(snippet));
        let has_operator =
            snippet.occurs == Occurs::ONCE && matches!(&snippet.node, Node::Group(_, own) if own.len() > 1);
        let text = if has_operator { format!("({text})") } else { text };
        Printed(continued(&text, &same_indentation(self.text, offset)), declarations)
    }

    fn replaced(&self, site: &Site, run: &Run, new: &Snippet) -> Rewrite {
        let span = self.span(run);
        let Printed(text, declarations) = self.particle(site, new, span.start);
        Rewrite::change(declarations.into_iter().chain([Edit::replace(span, text)]))
    }

    /// Whether `operator` could stand beside the run with no new parentheses around both.
    fn has_room(&self, run: &Run, operator: &str) -> bool {
        let is_rival = |word: &str| word != operator && OPERATORS.contains(&word);
        let after = self.tokens.after(run);
        !is_rival(self.tokens.before(run)) && !is_rival(after) && !SIGNS.contains(&after)
    }

    fn joined(&self, site: &Site, run: &Run, compositor: Compositor, side: Side, new: &Snippet) -> Rewrite {
        let span = self.span(run);
        let operator = compositor.separator().trim();
        let printed = operands(new, compositor).iter().map(|operand| self.particle(site, operand, span.start));
        let (new, declarations): (Vec<_>, Vec<_>) =
            printed.map(|Printed(text, declarations)| (text, declarations)).unzip();
        let mut edits = declarations.concat();
        let is_looser = self.tokens.is_looser(run, operator);
        let has_room = self.has_room(run, operator);
        // The operator beside it shows how the members are laid out.
        let neighbour = [run.start().wrapping_sub(1), run.end() + 1]
            .into_iter()
            .find(|&index| has_room && !is_looser && self.tokens.fixed(Some(index)) == operator);
        let starts_line = |index: usize| indentation(self.text, self.tokens.0[index].start).is_some();
        let line_of = |index: usize| same_indentation(self.text, self.tokens.0[index].start);
        let ending = compositor.separator().trim_end();
        let separator = match neighbour {
            Some(index) if starts_line(index) => format!("{}{operator} ", line_of(index)),
            Some(index) if starts_line(index + 1) => format!("{ending}{}", line_of(index + 1)),
            _ => compositor.separator().to_owned(),
        };
        let new = new.join(&separator);
        if has_room && !is_looser {
            let line_end = self.past_comment(span.end);
            let is_followed = self.tokens.after(run) == operator && !starts_line(run.end() + 1);
            let mut is_addition = true;
            match (side, separator.strip_prefix(ending).filter(|rest| rest.contains(['\n', '\r']))) {
                (Side::Before, _) => edits.push(self.insertion(span.start, new + &separator)),
                // A comment stays on the line of what it is about.
                (_, Some(line)) if is_followed => {
                    let end = self.past_comment(self.tokens.0[run.end() + 1].end);
                    edits.push(self.insertion(end, format!("{line}{new}{ending}")));
                }
                (_, Some(line)) if line_end > span.end => {
                    edits.extend([self.insertion(span.end, ending), self.insertion(line_end, format!("{line}{new}"))]);
                    is_addition = false;
                }
                _ if separator.starts_with(['\n', '\r']) => edits.push(self.insertion(line_end, separator + &new)),
                _ => edits.push(self.insertion(span.end, separator + &new)),
            }
            return Rewrite { edits, is_addition };
        }
        let brackets = |are_needed: bool| if are_needed { ["(", ")"] } else { ["", ""] };
        let [outer_open, outer_close] = brackets(!has_room);
        let [open, close] = brackets(is_looser);
        edits.extend(match side {
            Side::Before => {
                self.enclosed(run, &format!("{outer_open}{new}{separator}{open}"), &[close, outer_close].concat())
            }
            Side::After => {
                self.enclosed(run, &[outer_open, open].concat(), &format!("{close}{separator}{new}{outer_close}"))
            }
        });
        Rewrite::change(edits)
    }

    fn interleaved(&self, run: &Run, members: &[Span]) -> Option<Rewrite> {
        let mut edits = Vec::new();
        for &member in members.split_last()?.1 {
            let comma = self.tokens.extent(member, self.text)?.end() + 1;
            let span = self.span(&(comma..=comma));
            let is_spaced = self.text[..span.start].ends_with(char::is_whitespace);
            edits.push(Edit::replace(span, if is_spaced { "&" } else { " &" }));
        }
        if self.tokens.outermost(run).contains(&",") && !self.has_room(run, "&") {
            edits.extend(self.enclosed(run, "(", ")"));
        }
        Some(Rewrite::change(edits))
    }

    fn with_comments(&self, span: Span) -> Span {
        let comment = |end: usize| {
            let line = self.text[self.text[..end].rfind(['\n', '\r']).map_or(0, |before| before + 1)..end].trim_start();
            let is_between_tokens =
                self.tokens.0.iter().all(|token| token.end <= end - line.len() || token.start >= end);
            (line.starts_with('#') && is_between_tokens).then_some(end - line.len())
        };
        Span { start: with_comments_above(self.text, span.start, comment), end: self.past_comment(span.end), ..span }
    }

    /// What is to be removed, with the space that would be left over. A member that has its lines to itself takes those
    /// along, and their comments.
    fn with_space(&self, span: Span, is_member: bool) -> Span {
        let whole = self.with_comments(span);
        let before = self.text[..span.start].trim_end_matches([' ', '\t']);
        let after = self.text[span.end..].trim_start_matches([' ', '\t']);
        let starts_line = indentation(self.text, span.start).is_some();
        if is_member && starts_line && self.text[whole.end..].trim_start_matches([' ', '\t']).starts_with(['\n', '\r'])
        {
            let above = self.text[..whole.start].trim_end_matches([' ', '\t']);
            Span { start: above.strip_suffix(line_end(self.text)).unwrap_or(above).len(), ..whole }
        } else if starts_line || before.ends_with('(') {
            Span { end: self.text.len() - after.len(), ..span }
        } else {
            Span { start: before.len(), ..span }
        }
    }

    fn pruned(&self, whole: &Run, members: &[(Span, bool)]) -> Option<Rewrite> {
        let runs: Vec<Run> =
            members.iter().map(|&(span, _)| self.tokens.extent(span, self.text)).collect::<Option<_>>()?;
        let first_kept = members.iter().position(|(_, stays)| *stays)?;
        let last_kept = members.iter().rposition(|(_, stays)| *stays)?;
        // Each operator goes with the member whose line it shares.
        let are_leading = runs.len() > 1 && indentation(self.text, self.tokens.0[runs[0].end() + 1].start).is_some();
        let mut going: Vec<Span> = Vec::new();
        for (index, run) in runs.iter().enumerate() {
            let (first, last) = run.clone().into_inner();
            let doomed = match (members[index].1, are_leading) {
                (false, true) => first - usize::from(index > 0)..=last,
                (false, false) => first..=last + usize::from(index + 1 < runs.len()),
                (true, true) if index == first_kept && index > 0 => first - 1..=first - 1,
                (true, false) if index == last_kept && index + 1 < runs.len() => last + 1..=last + 1,
                (true, _) => continue,
            };
            let span = self.with_space(self.span(&doomed), !members[index].1);
            match going.last_mut().filter(|before| before.end >= span.start) {
                Some(before) => before.end = span.end,
                None => going.push(span),
            }
        }
        let mut edits = Vec::from_iter(going.into_iter().map(|span| Edit::replace(span, "")));
        let inside = *runs[0].start()..=*runs[runs.len() - 1].end();
        let is_alone = members.iter().filter(|(_, stays)| *stays).count() == 1;
        let is_enclosed =
            *whole == (inside.start().wrapping_sub(1)..=inside.end() + 1) && self.tokens.after(&inside) == ")";
        if is_alone && is_enclosed && !self.ends_in_sign(&runs[first_kept]) {
            edits.extend([*whole.start(), *whole.end()].map(|index| Edit::replace(self.span(&(index..=index)), "")));
        }
        Some(Rewrite::change(edits))
    }
}
