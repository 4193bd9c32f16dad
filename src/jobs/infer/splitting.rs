//! Reads one large document in pieces, wherever those are read: on this thread, on others, or in other workers.

use std::io::{Read, Seek};
use std::ops::Range;

use super::Corpus;
use super::summary::{Piece, summarize_pieces};
use crate::files::documents::Content;
use crate::text::Diagnostic;
use crate::xml::records::{Frame, Layout, PIECE_BYTES};
use crate::xml::{Encoding, Externals, ReadOptions};

/// A document that can be read from any place.
#[derive(Clone, Copy)]
pub struct Splittable<'a> {
    pub name: &'a str,
    pub content: &'a dyn Content,
    pub encoding: Encoding,
    pub externals: &'a dyn Externals,
}

impl Splittable<'_> {
    fn options(&self) -> ReadOptions<'_> {
        ReadOptions { encoding: self.encoding, externals: self.externals, lenient: true, dtd: None }
    }

    fn open(&self) -> Option<impl Read + Seek> {
        self.content.open().ok()
    }

    pub(crate) fn layout(&self) -> Option<Layout> {
        self.layout_by(PIECE_BYTES)
    }

    fn layout_by(&self, piece_bytes: u64) -> Option<Layout> {
        let file = (self.content.size() > 2 * piece_bytes).then(|| self.open())??;
        Layout::find(self.name, file, self.options(), piece_bytes)
    }

    pub(crate) fn piece(&self, frame: &Frame, range: &Range<u64>) -> Option<Piece> {
        Piece::read(self.name, self.open()?, frame, range, self.options())
    }

    /// `pieces` are those of the layout, in order. Where a cut was guessed wrongly, the pieces on both sides have failed,
    /// and are read again as one.
    pub(crate) fn joined(
        &self,
        layout: &Layout,
        pieces: impl Iterator<Item = Option<Piece>>,
    ) -> Option<(Corpus, Vec<Diagnostic>)> {
        const MOST_JOINED: usize = 4;
        let mut pieces = layout.pieces.iter().zip(pieces).peekable();
        let mended = std::iter::from_fn(|| match pieces.next()? {
            (_, Some(piece)) => Some(Some(piece)),
            (first, None) => {
                let failed = std::iter::from_fn(|| pieces.next_if(|(_, piece)| piece.is_none())).take(MOST_JOINED);
                Some(failed.last().and_then(|(last, _)| self.piece(&layout.frame, &(first.start..last.end))))
            }
        });
        let remainder = layout.remainder(self.open()?).ok()?;
        let (summary, warnings) = summarize_pieces(self.name, remainder, layout, mended, self.options())?;
        Some((Corpus { summary }, warnings))
    }

    /// On all cores, where there are threads. `None` if the document is for one pass. `progress` takes the bytes of each
    /// piece that has been read.
    pub fn read(&self, progress: &(dyn Fn(u64) + Sync)) -> Option<(Corpus, Vec<Diagnostic>)> {
        self.read_by(&self.layout()?, progress)
    }

    fn read_by(&self, layout: &Layout, progress: &(dyn Fn(u64) + Sync)) -> Option<(Corpus, Vec<Diagnostic>)> {
        #[cfg(feature = "cli")]
        use rayon::prelude::*;
        let piece =
            |range: &Range<u64>| self.piece(&layout.frame, range).inspect(|_| progress(range.end - range.start));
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
        self.joined(layout, pieces)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learners::{Rng, below, seeded};
    use crate::notation::Format;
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

    #[test]
    fn pieces_give_the_schema_and_the_messages_of_one_pass() {
        let mut rng = seeded(1);
        let mut joined = 0;
        for _ in 0..150 {
            let text = document(&mut rng);
            let content = text.clone().into_bytes();
            let file =
                Splittable { name: "d.xml", content: &content, encoding: Encoding::Detect, externals: &NoExternals };
            let layout = file.layout_by(1_500 + below(&mut rng, 1_500) as u64);
            let Some((parts, warnings)) = layout.and_then(|layout| file.read_by(&layout, &|_| ())) else { continue };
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
}
