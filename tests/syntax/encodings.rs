use consort::unstable::syntax::{Position, Source, compile};

/// The unbound `y` is at line 3, column 16, after characters that take several bytes.
const TEXT: &str = "// café\nlet x = 1 in\n/* é€ */\tx +\u{a0}_+y\n";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_position() {
    for ending in ["\n", "\r\n", "\r"] {
        let text = TEXT.replace('\n', ending);
        let marked = format!("\u{feff}{text}");
        let saved = [
            ("UTF-8", text.clone().into_bytes()),
            ("UTF-8 with a mark", marked.clone().into_bytes()),
            ("UTF-16LE", utf16(&text, u16::to_le_bytes)),
            ("UTF-16BE", utf16(&text, u16::to_be_bytes)),
            ("UTF-16LE with a mark", utf16(&marked, u16::to_le_bytes)),
            ("UTF-16BE with a mark", utf16(&marked, u16::to_be_bytes)),
            ("UTF-32LE", marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
            ("Windows-1252", encoding_rs::WINDOWS_1252.encode(&text).0.into_owned()),
        ];
        for (how, bytes) in saved {
            let source = Source::decode("test", &bytes);
            assert_eq!(source.text(), TEXT, "{how}");
            let error = compile(&source).unwrap_err();
            assert_eq!(source.position(error.span.start), Position { line: 3, column: 16 }, "{how}");
        }
    }
}

#[test]
fn a_comment_in_another_code_page_leaves_the_code_alone() {
    let comment = encoding_rs::SHIFT_JIS.encode("/* 所有権の表 */ // ソース\n").0;
    let source = Source::decode("test", &[&comment, "assert(⋆ ≠ 1); y".as_bytes()].concat());
    let error = compile(&source).unwrap_err();
    assert_eq!(source.position(error.span.start), Position { line: 2, column: 16 });
}
