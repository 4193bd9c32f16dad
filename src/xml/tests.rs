use super::*;
use crate::text::Diagnostic;

/// Writes events in a compact form: `<{namespace}name a=value>text</>`.
#[derive(Default)]
struct Echo(String);

impl Handler for Echo {
    fn start(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        let show = |name: &Name| match name.namespace.as_str() {
            "" => name.local.clone(),
            namespace => format!("{{{namespace}}}{}", name.local),
        };
        self.0 += &format!("<{}", show(at.name(tag.name)));
        for attribute in tag.attributes.iter().filter(|a| at.name(a.name).namespace != XMLNS_NAMESPACE) {
            self.0 += &format!(" {}={}", show(at.name(attribute.name)), tag.value(attribute));
        }
        self.0 += ">";
    }

    fn text(&mut self, text: &str, _: TextKind, _: &mut Cursor<'_>) {
        self.0 += text;
    }

    fn end(&mut self, _: &mut Cursor<'_>) {
        self.0 += "</>";
    }
}

fn echo_with(bytes: impl AsRef<[u8]>, options: ReadOptions<'_>) -> Result<(String, Vec<String>), Diagnostic> {
    let mut echo = Echo::default();
    let reading = read("t.xml", bytes.as_ref(), options, &mut echo)?;
    Ok((echo.0, reading.problems.iter().map(Diagnostic::to_string).collect()))
}

fn echo(bytes: impl AsRef<[u8]>) -> String {
    echo_with(bytes, ReadOptions::default()).unwrap().0
}

fn lenient(bytes: impl AsRef<[u8]>) -> (String, Vec<String>) {
    echo_with(bytes, ReadOptions { lenient: true, ..ReadOptions::default() }).unwrap()
}

fn error(bytes: impl AsRef<[u8]>) -> String {
    echo_with(bytes, ReadOptions::default()).unwrap_err().to_string()
}

#[test]
fn well_formed_documents_give_their_events() {
    for (document, events) in [
        ("<a b='1' c = \"x>y\"/>", "<a b=1 c=x>y></>"),
        ("<a>x&lt;&#x41;<![CDATA[<&]]><!-- c --><?p d?></a >", "<a>x<A<&</>"),
        ("<a b='1\r\n2\t3&#10;'>1\r\n2\r3&#13;</a>", "<a b=1 2 3\n>1\n2\n3\r</>"),
        ("<a xmlns='u' xmlns:p='v' p:x='1' y='2'><b xmlns=''/><p:c/></a>", "<{u}a {v}x=1 y=2><b></><{v}c></></>"),
        ("<!DOCTYPE a [<!ENTITY e '<b>&f;</b>'><!ENTITY f 'x'>]><a c='&f;'>&e;</a>", "<a c=x><b>x</></>"),
        ("<!DOCTYPE a [<!ATTLIST a xmlns CDATA 'u' t NMTOKENS #IMPLIED>]><a t=' x  y '/>", "<{u}a t=x y></>"),
        ("<!DOCTYPE a [<!ENTITY % p '<!ENTITY e \"x\">'>%p;<!-- ]> ' -->]><a>&e;</a>", "<a>x</>"),
        ("<!DOCTYPE a [<!ENTITY e '\u{FEFF}x'>]><a>&e;</a>", "<a>\u{FEFF}x</>"),
    ] {
        assert_eq!(echo(document), events, "{document}");
    }
}

#[test]
fn ill_formed_documents_get_a_place_and_a_cause() {
    for (document, expected) in [
        ("", "1:1: the file is empty"),
        ("hello", "1:1: this is not XML"),
        ("<a>\n<b>\n</a>", "3:1: expected </b> to close the element from line 2, found </a>"),
        ("<a>\n  <b>", "2:6: the file ends before <b> from line 2 is closed"),
        ("<a/><b/>", "1:5: a document can have only one root"),
        ("<a/>x", "1:5: text is not allowed after"),
        ("<a>é & b</a>", "1:6: '&' must start a reference"),
        ("<a>1 < 2</a>", "1:6: '<' must start a tag"),
        ("<a>]]></a>", "1:4: ']]>' is not allowed"),
        ("<a>&#0;</a>", "1:4: &#0; does not stand for"),
        ("<a>\u{1}</a>", "1:4: the character U+0001"),
        ("<a>\u{FFFF}</a>", "1:4: the character U+FFFF"),
        ("<a>&nbsp;</a>", "1:4: the entity &nbsp; is not declared"),
        ("<1a/>", "1:2: a name cannot start with '1'"),
        ("<a b=1/>", "1:6: expected the value of 'b' in quotes"),
        ("<a b/>", "1:5: expected '=' and a value after 'b'"),
        ("<a b='1'c='2'/>", "1:9: expected white space"),
        ("<a b='1' b='2'/>", "1:10: the attribute 'b' is given twice"),
        ("<a b='1>\n<c/></a>", "1:6: the value of 'b' lacks its closing quote"),
        ("<a xmlns:p='u' xmlns:q='u' p:b='' q:b=''/>", "1:35: the attribute 'q:b' is given twice"),
        ("<p:a/>", "1:2: the prefix 'p' is not declared"),
        ("<a><!-- a -- b --></a>", "1:11: '--' is not allowed"),
        ("<a><!-- a </a>", "1:4: this comment is never closed"),
        ("<a><![CDATA[ </a>", "1:4: this CDATA section is never closed"),
        ("<a><?xml version='1.0'?></a>", "1:4: the XML declaration is allowed only"),
        ("\n<?xml version='1.0'?><a/>", "2:1: white space stands before the XML declaration"),
        ("<?xml version='1.0' encoding='klingon'?><a/>", "1:1: the encoding 'klingon' is not supported"),
        ("<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>", "1:36: the entity 'e' refers to itself"),
        ("<!DOCTYPE a [<!ENTITY e '<b>'>]><a>&e;</b></a>", "1:36: <b> is never closed (inside the entity 'e')"),
        (
            "<!DOCTYPE a [\n<!ELEMENT a (#PCDATA|i)>]><a/>",
            "2:24: mixed content needs a '*' after its ')': write (#PCDATA | i)*",
        ),
    ] {
        let found = error(document);
        assert!(found.starts_with(&format!("t.xml:{expected}")), "{document}: {found}");
    }
}

#[test]
fn encodings_are_detected() {
    let text = "\u{FEFF}<?xml version='1.0' encoding='UTF-16'?><a>é𝄞</a>";
    let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [&little, &big, &little[2..], &big[2..], "\u{FEFF}<a>é𝄞</a>".as_bytes()] {
        assert_eq!(echo(bytes), "<a>é𝄞</>");
    }
    assert_eq!(echo(b"<?xml version='1.0' encoding='ISO-8859-1'?><a>\xE9\x80</a>"), "<a>é\u{80}</>");
    assert_eq!(echo(b"<?xml version='1.0' encoding='windows-1252'?><a>\x80</a>"), "<a>€</>");
    assert_eq!(echo(b"<?xml version='1.0' encoding='Shift_JIS'?><a>\x93\xFA</a>"), "<a>日</>");
    assert!(error(b"<a>\n caf\xE9</a>").starts_with("t.xml:2:5: these bytes are not valid UTF-8"));
    assert!(error(b"<?xml version='1.0' encoding='US-ASCII'?><a>\xE9</a>").contains("not valid ASCII"));
}

#[test]
fn pasted_text_is_taken_as_it_is() {
    let options = ReadOptions { encoding: Encoding::AlreadyDecoded, ..ReadOptions::default() };
    for label in ["ISO-8859-1", "UTF-16", "klingon"] {
        let document = format!("<?xml version='1.0' encoding='{label}'?><a>é</a>");
        assert_eq!(echo_with(document, options).unwrap(), ("<a>é</>".to_owned(), vec![]));
    }
}

#[test]
fn harmless_slips_are_warnings_when_lenient() {
    for (document, events, warning) in [
        (&b"\n\n<?xml version='1.0' encoding='latin1'?><a>\xE9</a>"[..], "<a>é</>", "3:1: warning: white space stands"),
        (b"<?xml version='1.0' encoding='utf-16'?><a/>", "<a></>", "1:1: warning: the file declares the encoding"),
        (b"<!DOCTYPE a SYSTEM 'http://x/a.dtd'><a>&e;&e;</a>", "<a>&e;&e;</>", "1:40: warning: &e; counts as text"),
        (b"<!DOCTYPE a [<!ENTITY e SYSTEM 'e.xml'>]><a>&e;</a>", "<a>&e;</>", "1:45: warning: &e; counts as text"),
        (b"<!DOCTYPE a SYSTEM 'a.dtd'><a p:b='1'/>", "<a {urn:undeclared:p}b=1></>", "1:31: warning: the prefix 'p'"),
    ] {
        let (found, warnings) = lenient(document);
        assert_eq!(found, events);
        assert!(matches!(&warnings[..], [only] if only.starts_with(&format!("t.xml:{warning}"))), "{warnings:?}");
    }
}

#[test]
fn a_slice_may_end_anywhere() {
    let tail = "\r\n]]]<b c='é\r\n'>\u{FEFF}&amp;<!--x--><![CDATA[]]]]><?p?>𝄞</b>";
    for padding in (64 << 10) - tail.len() - 4..64 << 10 {
        let text = "x".repeat(padding);
        assert_eq!(echo(format!("<a>{text}{tail}</a>")), format!("<a>{text}\n]]]<b c=é >\u{FEFF}&]]𝄞</></>"));
        assert!(error(format!("<a>{text}{tail}]]></a>")).starts_with("t.xml:3:41: ']]>'"));
    }
}

#[test]
fn malformed_utf_8_is_found_wherever_a_slice_ends() {
    for fault in [&b"\xF0\x9D\x84<"[..], b"\xC3\xC3\xA9", b"\x80", b"\xED\xA0\x80", b"\xFF"] {
        for column in (64 << 10) - 6..(64 << 10) + 2 {
            let before = format!("<a>{}", "x".repeat(column - 4));
            let expected = format!("t.xml:1:{column}: these bytes are not valid UTF-8");
            assert!(error([before.as_bytes(), fault, b"</a>"].concat()).starts_with(&expected), "{fault:?} {column}");
            assert!(error([before.as_bytes(), &fault[..1]].concat()).starts_with(&expected), "{fault:?} {column}");
        }
    }
}

#[test]
fn one_token_may_span_many_slices() {
    let long = "y".repeat(500_000);
    assert_eq!(echo(format!("<a b='{long}'><!--{long}--></a>")), format!("<a b={long}></>"));
}

#[test]
fn limits_are_errors_that_state_the_limit() {
    let nested = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
    assert!(echo(nested(limits::DEPTH)).ends_with("</>"));
    assert!(error(nested(limits::DEPTH + 1)).contains("deeper than the limit of 10000"));

    let entities = |count: usize, copies: usize, first: &str| -> String {
        let chain = (1..=count).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(copies)));
        format!("<!DOCTYPE a [<!ENTITY e0 '{first}'>{}]>", chain.collect::<String>())
    };
    for (seed, usage) in [("lol", "<a>&e12;</a>"), ("", "<a>&e12;</a>"), ("lol", "<a b='&e12;'/>")] {
        assert!(error(entities(12, 10, seed) + usage).contains("more than the limit of 16 MiB"));
    }
    assert!(error(entities(70, 1, "x") + "<a>&e70;</a>").contains("limit of 64 entities"));
    let groups = format!("<!DOCTYPE a [<!ELEMENT a {}b{}>]><a/>", "(".repeat(5000), ")".repeat(5000));
    assert!(error(groups).contains("limit of 200"));
}
