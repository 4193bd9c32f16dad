//! Reads one large document in pieces, wherever those are read: on this thread, on others, or in other workers.

use std::io::Read;
use std::ops::Range;

use super::documents::Content;
use crate::xml::records::{Frame, Layout, PIECE_BYTES};
use crate::xml::{Encoding, ReadOptions};

/// After a piece that has failed, up to this many more may be read again with it.
pub const MOST_JOINED: usize = 4;

/// A job that can be done on the pieces of a document. `None` always means that the document is for one pass.
pub trait Piecewise: Sync {
    type Piece: Send;
    type Whole;

    fn options(&self, encoding: Encoding) -> ReadOptions<'_>;

    /// Lets a job that cannot use pieces say so before any is read.
    fn suits(&self, _document: &Splittable<'_>, _frame: &Frame) -> bool {
        true
    }

    fn piece(&self, document: &Splittable<'_>, frame: &Frame, records: &mut dyn Read) -> Option<Self::Piece>;

    /// `remainder` is the document without its pieces, which come in order.
    fn join(
        &self,
        document: &Splittable<'_>,
        frame: &Frame,
        remainder: &mut dyn Read,
        pieces: &mut dyn Iterator<Item = Option<Self::Piece>>,
    ) -> Option<Self::Whole>;
}

/// A document that can be read from any place.
#[derive(Clone, Copy)]
pub struct Splittable<'a> {
    pub name: &'a str,
    pub content: &'a dyn Content,
    pub encoding: Encoding,
}

impl Splittable<'_> {
    pub(crate) fn layout(&self, job: &impl Piecewise) -> Option<Layout> {
        self.layout_by(job, PIECE_BYTES)
    }

    fn layout_by(&self, job: &impl Piecewise, piece_bytes: u64) -> Option<Layout> {
        let file = (self.content.size() > 2 * piece_bytes).then(|| self.content.open().ok())??;
        Layout::find(self.name, file, job.options(self.encoding), piece_bytes).filter(|own| job.suits(self, &own.frame))
    }

    pub(crate) fn piece<J: Piecewise>(&self, job: &J, frame: &Frame, range: &Range<u64>) -> Option<J::Piece> {
        job.piece(self, frame, &mut self.content.open_part(range.clone()).ok()?)
    }

    /// `pieces` are those of the layout, in order. Where a cut was guessed wrongly, the pieces on both sides have failed,
    /// and are read again as one.
    pub(crate) fn joined<J: Piecewise>(
        &self,
        job: &J,
        layout: &Layout,
        pieces: impl Iterator<Item = Option<J::Piece>>,
    ) -> Option<J::Whole> {
        let mut pieces = layout.pieces.iter().zip(pieces).peekable();
        let mut mended = std::iter::from_fn(|| match pieces.next()? {
            (_, Some(piece)) => Some(Some(piece)),
            (first, None) => {
                let failed = std::iter::from_fn(|| pieces.next_if(|(_, piece)| piece.is_none())).take(MOST_JOINED);
                Some(failed.last().and_then(|(last, _)| self.piece(job, &layout.frame, &(first.start..last.end))))
            }
        });
        let mut remainder = layout.remainder(self.content.open().ok()?).ok()?;
        job.join(self, &layout.frame, &mut remainder, &mut mended)
    }

    /// On all cores, where there are threads. `None` if the document is for one pass. `progress` takes the bytes of each
    /// piece that has been read.
    pub fn read<J: Piecewise>(&self, job: &J, progress: &(dyn Fn(u64) + Sync)) -> Option<J::Whole> {
        self.read_by(job, &self.layout(job)?, progress)
    }

    fn read_by<J: Piecewise>(&self, job: &J, layout: &Layout, progress: &(dyn Fn(u64) + Sync)) -> Option<J::Whole> {
        #[cfg(feature = "cli")]
        use rayon::prelude::*;
        let piece =
            |range: &Range<u64>| self.piece(job, &layout.frame, range).inspect(|_| progress(range.end - range.start));
        // Batches keep the memory flat. The first is small, to end a hopeless attempt early.
        #[cfg(feature = "cli")]
        let pieces = {
            let threads = rayon::current_num_threads();
            let (first, rest) = layout.pieces.split_at(layout.pieces.len().min(2 * threads));
            let batches = std::iter::once(first).chain(rest.chunks(12 * threads));
            batches.flat_map(|batch| batch.par_iter().with_max_len(1).map(piece).collect::<Vec<_>>())
        };
        #[cfg(not(feature = "cli"))]
        let pieces = layout.pieces.iter().map(piece);
        self.joined(job, layout, pieces)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::schema::LoadedSchema;
    use crate::jobs::infer::{Corpus, Summarizing};
    use crate::jobs::validate::{Validator, Verdict};
    use crate::learners::{Rng, below, seeded};
    use crate::notation::Format;
    use crate::text::Source;
    use crate::xml::NoExternals;

    const HEADS: [(&str, &str); 3] = [
        ("<all>", "</all>"),
        ("\u{FEFF}<?xml version='1.0'?><feed xmlns='urn:a'><list><title>é</title>", "<total>1</total></list></feed>"),
        ("<!-- <r> --><all xmlns:p='urn:p'>\r\n", "</all><!-- </all> -->"),
    ];
    const DOCTYPE: &str = "<!DOCTYPE all [<!ENTITY e '<b>x</b>'><!ENTITY r '<r/>'><!ATTLIST b d CDATA 'd'>]>";
    /// What may stand between records. Some of it hides what looks like a record.
    const BETWEEN: [&str; 8] = [
        "\n",
        " ",
        "<!-- <r>no</r> -->",
        "<?pi <r>?>",
        "<![CDATA[<r>]]>",
        "<s><r/></s>",
        "&amp;",
        "<r xmlns='urn:b'><a/></r>",
    ];
    const FAULTS: [&str; 6] = ["<a>", "</all><all>", "&unknown;", "<r q:a='1'/>", "\u{1}", "</list><list>"];

    fn document(rng: &mut Rng) -> String {
        let (head, tail) = HEADS[below(rng, HEADS.len())];
        let has_entities = head == "<all>";
        let mut text = [if has_entities { DOCTYPE } else { "" }, head].concat();
        let count = 150 + below(rng, 200);
        let odd = BETWEEN[below(rng, BETWEEN.len())];
        let faulty = below(rng, 5 * count);
        let repeated = below(rng, 2 * count);
        for number in 0..count {
            let id = if number == repeated { 0 } else { number };
            text += &format!("<r id='i{id}' to='i{}' kind='{}'>", below(rng, count), ["x", "y"][below(rng, 2)]);
            for _ in 0..below(rng, 4) {
                let number = format!("<a>{}</a>", below(rng, 50));
                let entity = if has_entities { "&e;" } else { "<b/>" };
                text += [&number, entity, "<c xmlns:p='urn:q' p:x='1'><![CDATA[ ]]></c>", "<!-- c -->"][below(rng, 4)];
            }
            text += "</r>";
            text += match below(rng, 40) {
                _ if number == faulty => FAULTS[below(rng, FAULTS.len())],
                0 | 1 => odd,
                2 if has_entities => "&r;",
                _ => "",
            };
        }
        text + tail
    }

    fn in_pieces<J: Piecewise>(job: &J, text: &str, rng: &mut Rng) -> Option<J::Whole> {
        let file = Splittable { name: "d.xml", content: &text.as_bytes().to_vec(), encoding: Encoding::Detect };
        file.read_by(job, &file.layout_by(job, 1_500 + below(rng, 1_500) as u64)?, &|_| ())
    }

    #[test]
    fn pieces_give_the_schema_and_the_messages_of_one_pass() {
        let mut rng = seeded(1);
        let mut joined = 0;
        for _ in 0..150 {
            let text = document(&mut rng);
            let Some((parts, warnings)) = in_pieces(&Summarizing(&NoExternals), &text, &mut rng) else { continue };
            joined += 1;
            let mut whole = Corpus::new();
            assert_eq!(whole.add("d.xml", text.as_bytes()), Ok(warnings), "{text}");
            for format in [Format::Xsd, Format::Dtd] {
                let [own, other] = [&parts, &whole]
                    .map(|corpus| corpus.infer(format, "s").map(|output| (output.files, output.diagnostics)));
                assert_eq!(own, other, "{text}");
            }
        }
        assert!((75..150).contains(&joined), "{joined}");
    }

    #[test]
    fn an_end_tag_is_not_taken_for_the_end_of_a_comment() {
        let records = "<r/>".repeat(300);
        let text = format!("<a-->{records}</a--><!-- {}</a-->", "<r><ghost/></r>".repeat(1_000));
        assert!(in_pieces(&Summarizing(&NoExternals), &text, &mut seeded(3)).is_none());
    }

    /// Each breaks a rule that no piece can check alone, or else one that any can.
    const BREACHES: [(&str, &str); 6] = [
        (" to='i1'", " to='nowhere'"),
        (" id='i140'", " id='i3'"),
        ("<r id='i90'", "<total>1</total><r id='i90'"),
        ("<r id='i70'", "stray<r id='i70'"),
        ("<r id='i99'", "<r extra='1' id='i99'"),
        ("<a>7</a>", "<a>seven</a>"),
    ];

    #[test]
    fn pieces_give_the_verdict_and_the_errors_of_one_pass() {
        let mut rng = seeded(2);
        let (mut joined, mut invalid) = (0, 0);
        for round in 0..120 {
            let text = document(&mut rng);
            let mut corpus = Corpus::new();
            let Ok(_) = corpus.add("d.xml", text.as_bytes()) else { continue };
            let format = [Format::Xsd, Format::Dtd][round % 2];
            let output = corpus.infer(format, &format!("s.{}", format.extension())).unwrap();
            let sources = Vec::from_iter(output.files.iter().map(|file| Source::new(&file.name, &file.text)));
            let Ok(schema) = LoadedSchema::read(&sources, &NoExternals) else { continue };
            let validator = Validator::new(&NoExternals, Some(&schema));
            let (from, to) = BREACHES[below(&mut rng, BREACHES.len())];
            for text in [text.clone(), text.replacen(from, to, 1)] {
                let whole = validator.validate("d.xml", text.as_bytes(), Encoding::Detect);
                invalid += usize::from(whole.verdict == Verdict::Invalid);
                if let Some(parts) = in_pieces(&validator, &text, &mut rng) {
                    joined += 1;
                    assert_eq!((parts.verdict, parts.diagnostics), (whole.verdict, whole.diagnostics), "{text}");
                }
            }
        }
        assert!(joined > 30 && invalid > 30, "{joined} {invalid}");
    }

    #[test]
    fn counts_keys_and_declarations_hold_across_pieces() {
        let record = |name: &str, kind: &str, most: &str| {
            format!("<xs:element name='{name}' type='xs:{kind}' minOccurs='0' maxOccurs='{most}'/>")
        };
        let unique = "<xs:unique name='u'><xs:selector xpath='r'/><xs:field xpath='.'/></xs:unique>";
        let fixed = "<xs:element name='r' type='xs:int' fixed='1' minOccurs='0' maxOccurs='unbounded'/>";
        let any = record("r", "int", "unbounded");
        let [first, second] =
            [0..500, 499..1_000].map(|numbers| String::from_iter(numbers.map(|n| format!("<r>{n}</r>"))));
        let text = format!("<all>{first}<s/>{second}</all>");
        for (before, after, constraint, verdict) in [
            (any.as_str(), any.as_str(), "", Verdict::Valid),
            (&record("r", "int", "499"), &any, "", Verdict::Invalid),
            (&any, fixed, "", Verdict::Invalid),
            (&any, &any, unique, Verdict::Invalid),
        ] {
            let xsd = format!(
                "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'><xs:element name='all'><xs:complexType>\
                 <xs:sequence>{before}<xs:element name='s'/>{after}</xs:sequence>\
                 </xs:complexType>{constraint}</xs:element></xs:schema>"
            );
            let schema = LoadedSchema::read(&[Source::new("s.xsd", &xsd)], &NoExternals).unwrap();
            let validator = Validator::new(&NoExternals, Some(&schema));
            assert_eq!(validator.validate("d.xml", text.as_bytes(), Encoding::Detect).verdict, verdict, "{xsd}");
            let parts = in_pieces(&validator, &text, &mut seeded(3)).map(|parts| parts.verdict);
            assert_eq!(parts, (verdict == Verdict::Valid).then_some(verdict), "{xsd}");
        }
    }
}
