//! OASIS catalogs. Each test has a DTD that accepts the document and one that does not, and xmllint must agree.

use crate::support::Scratch;

const DOCUMENT: &str = "<!DOCTYPE a PUBLIC '-//X//DTD A//EN' 'http://x.example/dtd/a.dtd'><a/>";
const GOOD: &str = "<public publicId='-//X//DTD A//EN' uri='good/a.dtd'/>";
const BAD: &str = "<public publicId='-//X//DTD A//EN' uri='bad/a.dtd'/>";

fn catalog(entries: &str) -> String {
    format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>")
}

/// The document lies in `work`, and all else outside it.
fn with_catalog(entries: &str) -> Scratch {
    Scratch::with(&[
        ("work/d.xml", DOCUMENT),
        ("share/good/a.dtd", "<!ELEMENT a EMPTY>"),
        ("share/bad/a.dtd", "<!ELEMENT a (b)><!ELEMENT b EMPTY>"),
        ("share/good.xml", &catalog(GOOD)),
        ("share/bad.xml", &catalog(BAD)),
        ("share/sgml.cat", "PUBLIC \"-//X//DTD A//EN\" \"bad/a.dtd\""),
        ("etc/catalog", &catalog(&format!("<group xml:base='../share/'>{entries}</group>"))),
    ])
}

#[test]
fn entries_are_tried_in_the_order_of_the_standard() {
    let delegate =
        |prefix: &str, target: &str| format!("<delegatePublic publicIdStartString='{prefix}' catalog='{target}.xml'/>");
    for entries in [
        "<nextCatalog catalog='good.xml'/><nextCatalog catalog='bad.xml'/>".to_owned(),
        format!("<nextCatalog catalog='bad.xml'/>{GOOD}"),
        format!("{GOOD}{BAD}"),
        format!("{}{GOOD}", delegate("-//X//", "bad")),
        format!("<nextCatalog catalog='bad.xml'/>{}", delegate("-//X//", "good")),
        delegate("-//Y//", "bad") + &delegate("-//X//", "good"),
        format!("{BAD}<system systemId='http://x.example/dtd/a.dtd' uri='good/a.dtd'/>"),
        "<rewriteSystem systemIdStartString='http://x.example/' rewritePrefix='bad/'/>
         <rewriteSystem systemIdStartString='http://x.example/dtd/' rewritePrefix='good/'/>"
            .to_owned(),
    ] {
        let scratch = with_catalog(&entries);
        scratch
            .shell("cd work; XML_CATALOG_FILES=$PWD/../etc/catalog xmllint --nonet --noout --valid d.xml")
            .expect(0, "");
        for command in [
            "schemant validate --catalog ../etc/catalog",
            "XML_CATALOG_FILES=\"file://$PWD/../etc/catalog\" schemant validate",
        ] {
            let ran = scratch.shell(&format!("cd work; {command} d.xml"));
            assert_eq!((ran.status, ran.stderr.as_str()), (0, ""), "{entries}");
        }
    }
}

#[test]
fn the_rules_that_xmllint_lacks_hold_too() {
    for (entries, status) in [
        (
            "<delegatePublic publicIdStartString='-//X' catalog='bad.xml'/><delegatePublic publicIdStartString='-//X//DTD' catalog='good.xml'/>",
            0,
        ),
        (&format!("{BAD}<systemSuffix systemIdSuffix='/a.dtd' uri='good/a.dtd'/>"), 0),
        (&format!("<group prefer='system'>{BAD}</group>{GOOD}"), 0),
        (&format!("<x:y xmlns:x='urn:x'>{BAD}</x:y>{GOOD}"), 0),
        ("<nextCatalog catalog='../etc/catalog'/><nextCatalog catalog='good.xml'/>", 0),
        // After a delegation, no other catalog is asked.
        (
            "<delegateSystem systemIdStartString='http://x.example/' catalog='good.xml'/><nextCatalog catalog='good.xml'/>",
            2,
        ),
    ] {
        let ran = with_catalog(entries).shell("cd work; schemant validate --catalog ../etc/catalog d.xml");
        assert_eq!(ran.status, status, "{entries}\n{}", ran.stderr);
    }
}

#[test]
fn a_broken_chained_catalog_is_a_warning_and_a_broken_named_one_an_error() {
    let scratch = with_catalog(
        "<nextCatalog catalog='sgml.cat'/><nextCatalog catalog='gone.xml'/><nextCatalog catalog='good.xml'/>",
    );
    let ran = scratch
        .run("validate --catalog etc/catalog work/d.xml")
        .expect(0, "share/sgml.cat:1:1: warning: this catalog is passed over");
    assert!(ran.stderr.contains("share/gone.xml: warning"));
    scratch.run("validate --catalog share/sgml.cat work/d.xml").expect(2, "share/sgml.cat:1:1");
    scratch
        .shell("XML_CATALOG_FILES='gone.xml share/good.xml' schemant validate work/d.xml")
        .expect(0, "gone.xml: warning");
}

#[test]
fn a_public_identifier_is_unwrapped_from_its_urn() {
    let scratch = with_catalog(GOOD);
    scratch.write("work/d.xml", "<!DOCTYPE a SYSTEM 'urn:publicid:-:X:DTD+A:EN'><a/>");
    scratch.run("validate --catalog etc/catalog work/d.xml").expect(0, "");
}

#[test]
fn a_catalog_among_the_files_is_known_by_its_content_and_stays_confined() {
    let scratch = with_catalog("");
    scratch.write("work/map.xml", catalog(&GOOD.replace("good/", "../share/good/")));
    scratch.run("validate work").expect(0, "");
    scratch.shell("cd work; schemant validate .").expect(2, "--allow");
}

#[test]
fn a_document_cannot_climb_out_of_a_rewritten_folder() {
    let scratch = with_catalog("<rewriteSystem systemIdStartString='http://x.example/' rewritePrefix='good/'/>");
    scratch.write("secret.txt", "secret");
    scratch.write(
        "work/d.xml",
        "<!DOCTYPE a [<!ELEMENT a ANY><!ENTITY e SYSTEM 'http://x.example/%2E%2E/../secret.txt'>]><a>&e;</a>",
    );
    scratch.shell("cd work; schemant validate --catalog ../etc/catalog d.xml").expect(1, "lies outside");
}

#[test]
fn docbook_validates_through_the_system_catalog_alone() {
    if !std::path::Path::new("/etc/xml/docbook-xml.xml").exists() {
        return eprintln!("skipped: install Debian's docbook-xml");
    }
    let article = |body: &str| {
        format!(
            "<!DOCTYPE article PUBLIC '-//OASIS//DTD DocBook XML V4.5//EN' 'http://www.oasis-open.org/docbook/xml/4.5/docbookx.dtd'>
             <article><title>Caf&eacute;</title>{body}</article>"
        )
    };
    let scratch = Scratch::with(&[("good.xml", &article("<para/>")), ("bad.xml", &article("<parra/>"))]);
    scratch.run("validate --catalog /etc/xml/catalog good.xml").expect(0, "");
    scratch.run("validate --catalog /etc/xml/catalog bad.xml").expect(1, "did you mean <para>?");
}
