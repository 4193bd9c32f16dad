//! What a `grammar` holds: its start and definitions, those of the files that it includes, and references to them.

use indexmap::IndexMap;

use super::forms::{Context, Read, Reader, hint};
use crate::automata::Compositor;
use crate::notation::relaxng::form::{Scope, Shape};
use crate::notation::relaxng::syntax::Tag;
use crate::schema::grammar::Pattern;

/// For each open `include`, what it overrides, and whether the included grammar has been found to define that.
type Overrides = Vec<IndexMap<String, bool>>;

fn in_words(name: &str) -> String {
    if name.is_empty() { "the start".to_owned() } else { format!("'{name}'") }
}

/// Through any `div`.
fn defined_names(tag: &Tag) -> Vec<String> {
    let of_member = |member: &Tag| match member.kind() {
        "div" => defined_names(member),
        _ => vec![member.get("name").unwrap_or_default().to_owned()],
    };
    tag.members().into_iter().flat_map(of_member).collect()
}

impl Reader<'_> {
    pub fn grammar(&mut self, tag: &Tag, outer: &Context) -> Read<Shape> {
        let scope = self.scopes.len();
        self.scopes.push(Scope { parent: outer.scope, definitions: IndexMap::new() });
        let mut context = outer.clone();
        context.scope = Some(scope);
        self.components(tag, &context, scope, &mut Overrides::new(), true)?;
        if !self.scopes[scope].definitions.contains_key("") {
            return self.fail(tag, "this grammar has no start; if it is a module, give the file that includes it");
        }
        Ok(Shape::Reference(scope, String::new()))
    }

    fn components(
        &mut self,
        parent: &Tag,
        outer: &Context,
        scope: usize,
        overrides: &mut Overrides,
        may_include: bool,
    ) -> Read<()> {
        for tag in parent.members() {
            let context = outer.within(tag);
            self.nested(tag, |reader| match tag.kind() {
                "start" | "define" => reader.definition(tag, &context, scope, overrides, !may_include),
                "div" => reader
                    .check_tag(tag, &[])
                    .and_then(|()| reader.components(tag, &context, scope, overrides, may_include)),
                "include" if may_include => reader.include(tag, &context, scope, overrides),
                kind => reader.fail(
                    tag,
                    format!(
                        "found <{kind}>, expected a definition{}",
                        hint(kind, ["start", "define", "div", "include"])
                    ),
                ),
            })?;
        }
        Ok(())
    }

    fn include(&mut self, tag: &Tag, context: &Context, scope: usize, overrides: &mut Overrides) -> Read<()> {
        self.check_tag(tag, &["href"])?;
        self.components(tag, context, scope, overrides, false)?;
        overrides.push(defined_names(tag).into_iter().map(|name| (name, false)).collect());
        self.follow(tag, context, |reader, root, inner| {
            if root.kind() != "grammar" {
                return reader.fail(tag, "only a grammar can be included; refer to a pattern by externalRef");
            }
            reader.check_tag(root, &[])?;
            reader.components(root, &inner.within(root), scope, overrides, true)
        })?;
        match overrides.pop().into_iter().flatten().find(|(_, is_found)| !is_found) {
            Some((name, _)) => {
                self.fail(tag, format!("this overrides {}, which the included grammar does not have", in_words(&name)))
            }
            None => Ok(()),
        }
    }

    fn definition(
        &mut self,
        tag: &Tag,
        context: &Context,
        scope: usize,
        overrides: &mut Overrides,
        is_in_include: bool,
    ) -> Read<()> {
        let is_start = tag.kind() == "start";
        self.check_tag(tag, if is_start { &["combine"] } else { &["name", "combine"] })?;
        let name = if is_start { "" } else { self.required(tag, "name")? };
        let members = tag.members();
        match members.get(1) {
            Some(second) if is_start => return self.fail(second, "<start> can hold only one pattern"),
            _ if !is_start => self.check_name(tag, name)?,
            _ => {}
        }
        let interleaves = match tag.get("combine") {
            None => None,
            Some(way @ ("choice" | "interleave")) => Some(way == "interleave"),
            Some(other) => {
                return self.fail(
                    tag,
                    format!("combine must be 'choice' or 'interleave'{}", hint(other, ["choice", "interleave"])),
                );
            }
        };
        let known_references = self.references.len();
        let form = self.patterns(tag, &members, context, Compositor::Sequence)?;
        if let Some(is_found) = overrides.iter_mut().rev().find_map(|names| names.get_mut(name)) {
            *is_found = true;
            self.references.truncate(known_references);
            return Ok(());
        }
        if let Shape::Leaf(Pattern::Element(index)) | Shape::Attribute(index, _) = form.shape {
            let documentation = &mut self.declarations[index].documentation;
            *documentation = documentation.take().or_else(|| tag.documentation());
        }
        let definition = self.scopes[scope].definitions.entry(name.to_owned()).or_default();
        definition.parts.push(form);
        definition.spans.push(tag.span);
        definition.overrides |= is_in_include;
        let fault = match interleaves {
            None => std::mem::replace(&mut definition.has_plain_part, true)
                .then_some("is defined twice, and neither says how to combine them"),
            Some(own) => (*definition.interleaves.get_or_insert(own) != own)
                .then_some("is combined both by choice and by interleave"),
        };
        fault.map_or(Ok(()), |fault| self.fail(tag, format!("{} {fault}", in_words(name))))
    }

    pub fn reference(&mut self, tag: &Tag, context: &Context) -> Read<Shape> {
        let name = self.required(tag, "name")?;
        self.check_name(tag, name)?;
        let scope =
            if tag.kind() == "ref" { context.scope } else { context.scope.and_then(|own| self.scopes[own].parent) };
        let Some(scope) = scope else {
            return self.fail(tag, format!("there is no grammar around this to define '{name}'"));
        };
        self.references.push((scope, name.to_owned(), tag.span));
        Ok(Shape::Reference(scope, name.to_owned()))
    }

    pub fn check_references(&self) -> Read<()> {
        let undefined =
            self.references.iter().find(|(scope, name, _)| !self.scopes[*scope].definitions.contains_key(name));
        undefined.map_or(Ok(()), |(scope, name, span)| {
            let hint = hint(name, self.scopes[*scope].definitions.keys().map(String::as_str));
            Err(self.schema.sources.error(*span, format!("'{name}' is not defined{hint}")))
        })
    }
}
