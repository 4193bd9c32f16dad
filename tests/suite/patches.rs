//! Patches apply with both `patch -p1` and `git apply`, and give the bytes that patching in place gives.

use crate::support::{Scratch, run_in, xsd};

/// Returns the messages of the run that wrote the patch.
fn assert_applies(files: &[(&str, &[u8])], document: &str, folder: &str) -> String {
    let made = |flags: &[&str]| {
        let scratch = Scratch::with(&[("d.xml", document)]);
        files.iter().for_each(|(name, bytes)| _ = scratch.write(name, bytes));
        let words = ["evolve", "-s", files[0].0, "d.xml"].into_iter().chain(flags.iter().copied());
        let ran = run_in(&scratch.path(""), words, b"").expect(0, "");
        (scratch, ran.stderr)
    };
    let contents = |scratch: &Scratch| {
        let files = scratch.snapshot().into_iter().filter(|(path, _)| !path.ends_with("p.diff"));
        Vec::from_iter(files.map(|(path, bytes)| (path.strip_prefix(scratch.path("")).unwrap().to_owned(), bytes)))
    };
    let wanted = contents(&made(&["-o", files[0].0]).0);
    let mut messages = String::new();
    for tool in ["patch --batch -F0 -p1", "git apply"] {
        let scratch;
        (scratch, messages) = made(&["--patch", "-o", "p.diff"]);
        scratch.shell(&format!("(cd '{folder}' && {tool}) < p.diff")).expect(0, "");
        assert!(contents(&scratch) == wanted, "{tool} on {}", files[0].0);
    }
    messages
}

#[test]
fn whatever_the_name() {
    for name in ["a b.dtd", "größe.dtd", "a\"b.dtd", "a\tb.dtd", "a\\b.dtd", "a%20b.dtd", "a 2020-01-01.dtd"] {
        assert_applies(&[(name, b"<!ELEMENT a EMPTY>\n")], "<a x='1'/>", ".");
    }
}

#[test]
fn whatever_the_folders() {
    let files: [(&str, &[u8]); 2] =
        [("s/main/a.dtd", b"<!ENTITY % m SYSTEM '../common/m.mod'>%m;\n"), ("s/common/m.mod", b"<!ELEMENT a EMPTY>\n")];
    assert!(assert_applies(&files, "<a x='1'/>", "s").contains("apply the patch in the folder 's'"));

    let schema = xsd("<xs:element name='a'><xs:complexType/></xs:element>");
    assert_applies(
        &[("s/a.xsd", schema.as_bytes()), ("s/a-g.xsd", b"unrelated")],
        "<a xmlns:g='urn:g'><g:p/></a>",
        "s",
    );
}

#[test]
fn whatever_the_encoding_and_the_line_ends() {
    let wide = "\u{FEFF}<!-- \u{010A}\u{0A05} -->\r\n<!ELEMENT a EMPTY>\r\n".encode_utf16();
    for bytes in [
        // One character that has two codes.
        b"<?xml encoding='Shift_JIS'?><!-- \x87\x90 \x81\xE0 -->\n<!ELEMENT a EMPTY>\n".to_vec(),
        b"<?xml encoding='ISO-8859-1'?><!-- \xE9 -->\r\n<!ELEMENT a EMPTY>".to_vec(),
        b"\xEF\xBB\xBF<!ELEMENT a EMPTY>\r".to_vec(),
        wide.clone().flat_map(u16::to_le_bytes).collect(),
        wide.flat_map(u16::to_be_bytes).collect(),
    ] {
        assert_applies(&[("a.dtd", &bytes)], "<a x='1'/>", ".");
        assert_applies(&[("a.dtd", &bytes)], "<a цена='1'/>", ".");
    }
}

#[test]
fn through_a_symbolic_link() {
    for tool in ["patch -p1", "git apply"] {
        let scratch = Scratch::with(&[("real/a.dtd", "<!ELEMENT a EMPTY>\n"), ("d.xml", "<a x='1'/>")]);
        scratch
            .shell(&format!("ln -s real/a.dtd a.dtd; schemant evolve -s a.dtd d.xml --patch | {tool}"))
            .expect(0, "");
        assert!(scratch.read("a.dtd").contains("<!ATTLIST a x"));
    }
}
