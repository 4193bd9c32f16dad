//! `repair` and `evolve` on files in legacy encodings. xmllint, which decodes with iconv, is the judge.

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::support::{Scratch, rounds, xsd};

/// Each label with a word that its encoding has.
const ENCODINGS: [(&str, &str); 40] = [
    ("UTF-8", "größe"),
    ("UTF-16", "größe"),
    ("US-ASCII", "size"),
    ("ISO-8859-1", "größe"),
    ("ISO-8859-2", "łódź"),
    ("ISO-8859-3", "ĉiu"),
    ("ISO-8859-4", "ķīlis"),
    ("ISO-8859-5", "цена"),
    ("ISO-8859-6", "سعر"),
    ("ISO-8859-7", "τιμή"),
    ("ISO-8859-8", "מחיר"),
    ("ISO-8859-9", "ağış"),
    ("ISO-8859-10", "þŋ"),
    ("TIS-620", "ราคา"),
    ("ISO-8859-13", "ąžuolas"),
    ("ISO-8859-14", "ŵyr"),
    ("ISO-8859-15", "œuvre"),
    ("ISO-8859-16", "pădure"),
    ("KOI8-R", "цена"),
    ("KOI8-U", "ціна"),
    ("IBM866", "цена"),
    ("macintosh", "größe"),
    ("windows-874", "ราคา"),
    ("windows-1250", "łódź"),
    ("windows-1251", "цена"),
    ("windows-1252", "œuvre"),
    ("windows-1253", "τιμή"),
    ("windows-1254", "ağış"),
    ("windows-1255", "מחיר"),
    ("windows-1256", "سعر"),
    ("windows-1257", "ąžuolas"),
    ("Shift_JIS", "表示"),
    ("CP932", "表示"),
    ("EUC-JP", "表示"),
    ("ISO-2022-JP", "質実"),
    ("GB2312", "价格"),
    ("GBK", "價格"),
    ("GB18030", "价格"),
    ("EUC-KR", "가격"),
    ("Big5", "功能"),
];

/// Among them are those that a Windows superset has, or that an encoder turns into another.
const VALUES: [char; 18] =
    ['€', '¥', '‾', '−', '〜', '～', '①', 'ｱ', '똠', '體', '·', 'é', 'ж', '\\', '~', '😀', '表', '…'];
const NAMES: [char; 12] = ['é', 'œ', 'š', 'ж', 'ў', 'τ', '똠', '가', '體', '纊', '表', 'ー'];

fn write_as(scratch: &Scratch, name: &str, label: &str, body: &str) -> Vec<u8> {
    scratch.write("utf8", format!("<?xml version='1.0' encoding='{label}'?>\n{body}"));
    scratch.shell(&format!("iconv -f UTF-8 -t {label} utf8 > {name}")).expect(0, "");
    std::fs::read(scratch.path(name)).unwrap()
}

/// Runs a command that writes `out`. Unless it says that the encoding has changed, `old`'s first two lines must stay.
fn assert_keeps_bytes(scratch: &Scratch, command: &str, old: &[u8], may_switch: bool) {
    let ran = scratch.run(&format!("{command} -o out")).expect(0, "");
    let start = old.split_inclusive(|&byte| byte == b'\n').take(2).collect::<Vec<_>>().concat();
    let has_switched = ran.stderr.contains("is now in UTF-8");
    let new = std::fs::read(scratch.path("out")).unwrap();
    assert!(
        new.starts_with(&start) != has_switched && (may_switch || !has_switched),
        "{}{}",
        ran.stderr,
        String::from_utf8_lossy(&new)
    );
}

fn enumeration(name: &str, value: &str) -> String {
    xsd(&format!(
        "<xs:element name='a'><xs:complexType><xs:attribute name='{name}' use='required'><xs:simpleType>\
         <xs:restriction base='xs:string'><xs:enumeration value='{value}'/></xs:restriction>\
         </xs:simpleType></xs:attribute></xs:complexType></xs:element>"
    ))
}

#[test]
fn repair_and_evolve_round_trip_in_every_encoding() {
    for (seed, (label, word)) in (0..).zip(ENCODINGS.iter().cycle().take(ENCODINGS.len() * rounds(1) as usize)) {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let value = String::from_iter(VALUES.choose_multiple(&mut rng, 6));
        let name = String::from_iter(['n', *NAMES.choose(&mut rng).unwrap()]);
        let scratch = Scratch::new();
        let judge = |flags: &str| {
            let ran = scratch.shell(&format!("xmllint --nonet {flags}"));
            assert_eq!(ran.status, 0, "{label}, {value}, {name}: {}", ran.stderr);
            ran.stdout
        };

        let old = write_as(&scratch, "s.xsd", label, &format!("<!-- {word} -->\n{}", enumeration(word, word)));
        scratch.write("old.xml", format!("<a {word}='{word}'/>"));
        scratch.write("new.xml", format!("<a {word}='{value}' {name}=''/>"));
        assert_keeps_bytes(&scratch, "evolve -s s.xsd new.xml", &old, false);
        judge("--noout --schema out old.xml new.xml");

        let old = write_as(
            &scratch,
            "s.dtd",
            label,
            &format!("<!ELEMENT a EMPTY><!ATTLIST a {word} CDATA #IMPLIED>\n<!-- {word} -->\n"),
        );
        scratch.write("new.xml", format!("<!DOCTYPE a SYSTEM 'out'><a {word}=''><{name}/></a>"));
        let ran = scratch.run("evolve -s s.dtd new.xml -o out").expect(0, "");
        let is_same_encoding = std::fs::read(scratch.path("out")).unwrap().starts_with(&old[..old.len() / 3]);
        assert!(is_same_encoding || ran.stderr.contains("is now in UTF-8"), "{label}");
        judge("--noout --valid new.xml");

        for (attribute, may_switch) in [(*word, false), (&name, true)] {
            scratch.write("s.xsd", enumeration(attribute, &value));
            let old = write_as(&scratch, "d.xml", label, &format!("<?{word} {word}?>\n<a/><!--{word}-->"));
            assert_keeps_bytes(&scratch, "repair -s s.xsd d.xml", &old, may_switch);
            assert!(judge("--encode UTF-8 --schema s.xsd out").contains(&format!("<!--{word}-->")), "{label}");
        }
    }
}

#[test]
fn untouched_characters_keep_their_bytes_even_if_no_encoder_would_give_them() {
    for (label, bytes) in [
        ("Shift_JIS", &b"\x87\x90 \x81\xE0 \xFA\x4A \x5C"[..]),
        ("EUC-JP", b"\x8F\xB0\xA1"),
        ("Big5", b"\x88\x62 \xA2\xCC"),
    ] {
        let scratch = Scratch::with(&[("a.dtd", "<!ELEMENT a (t, b)><!ELEMENT t (#PCDATA)><!ELEMENT b EMPTY>")]);
        let start =
            [format!("<?xml version='1.0' encoding='{label}'?><a><t><![CDATA[").as_bytes(), bytes, b"]]></t>"].concat();
        scratch.write("d.xml", [&start[..], b"</a>"].concat());
        scratch.run("repair -s a.dtd d.xml -o d.xml").expect(0, "");
        assert_eq!(std::fs::read(scratch.path("d.xml")).unwrap(), [&start[..], b"<b/></a>"].concat(), "{label}");
    }
}

#[test]
fn a_new_prefix_does_not_change_the_encoding() {
    let scratch = Scratch::with(&[("d.xml", "<a xmlns:ц='urn:c'><ц:b/></a>")]);
    let old = write_as(
        &scratch,
        "s.xsd",
        "ISO-8859-1",
        &format!("<!-- é -->\n{}", xsd("<xs:element name='a'><xs:complexType/></xs:element>")),
    );
    assert_keeps_bytes(&scratch, "evolve -s s.xsd d.xml", &old, false);
    scratch.shell("xmllint --nonet --noout --schema out d.xml").expect(0, "");
}

#[test]
fn labels_are_read_as_iconv_reads_them() {
    for (label, text) in [
        ("CP932", "10～20"),
        ("Shift_JIS", "10〜20−£"),
        ("EUC-JP", "10〜20‖¬"),
        ("ISO-2022-JP", "10〜20¢"),
        ("CP936", "價"),
        ("CP949", "똠"),
        ("ISO8859-1", "é"),
        ("Latin-9", "€"),
    ] {
        let scratch = Scratch::with(&[("s.xsd", &enumeration("v", text))]);
        write_as(&scratch, "d.xml", label, &format!("<a v='{text}'/>"));
        scratch.run("validate -s s.xsd d.xml").expect(0, "");
    }
    Scratch::with(&[("d.xml", "<?xml version='1.0' encoding='ISO8859_1'?><a/>")]).run("infer d.xml").expect(0, "");
}
