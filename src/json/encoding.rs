//! Bytes to text, in whichever encoding a program saved them.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub struct Decoded {
    pub text: String,
    /// A warning, if the encoding had to be guessed.
    pub doubt: Option<String>,
}

pub fn decode(bytes: &[u8], declared: Option<&'static Encoding>) -> Result<Decoded, String> {
    if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
        return Err("The file is in UTF-32. Save it as UTF-8.".into());
    }
    let (marked, body) =
        Encoding::for_bom(bytes).map_or((None, bytes), |(encoding, mark)| (Some(encoding), &bytes[mark..]));
    if marked.or(declared).is_none_or(|it| it == UTF_8)
        && let Some(decoded) = with_stray_bytes(body, marked.or(declared).is_some())
    {
        return Ok(decoded);
    }
    let known = marked.or(declared).or_else(|| unmarked_utf16(body)).or(str::from_utf8(body).is_ok().then_some(UTF_8));
    let encoding = known.unwrap_or_else(|| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&body[..body.len().min(1 << 20)], true);
        detector.guess(None, Utf8Detection::Deny)
    });
    let text = encoding.decode_without_bom_handling_and_without_replacement(body).filter(|text| !text.contains('\0'));
    let text = text.ok_or_else(|| format!("The file is not text in {}. Save it as UTF-8.", encoding.name()))?;
    // DOS programs end a file with Ctrl-Z, and some tools add a second mark.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}').into();
    let doubt = format!(
        "The file is not Unicode, and was read as {}. If names look wrong, give its `encoding`.",
        encoding.name()
    );
    Ok(Decoded { text, doubt: known.is_none().then_some(doubt) })
}

/// Decodes UTF-8 into which a few bytes of a code page have been pasted. Text in a code page is seldom valid UTF-8 by
/// chance.
fn with_stray_bytes(bytes: &[u8], is_declared: bool) -> Option<Decoded> {
    let strays: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let wide: usize = bytes.utf8_chunks().map(|it| it.valid().chars().filter(|it| !it.is_ascii()).count()).sum();
    let is_few = (strays <= 2 && (is_declared || strays <= wide)) || 4 * strays <= wide;
    if strays == 0 || !is_few || bytes.contains(&0) {
        return None;
    }
    let mut text = String::new();
    let line = 1 + bytes.utf8_chunks().next()?.valid().matches('\n').count();
    for chunk in bytes.utf8_chunks() {
        text.extend([chunk.valid(), &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]);
    }
    let doubt =
        format!("The file is UTF-8 but for {strays} of its bytes, which were read as windows-1252. Check line {line}.");
    Some(Decoded { text: text.trim_end_matches('\u{1A}').into(), doubt: Some(doubt) })
}

/// Digits and separators have a zero byte in UTF-16, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(2000)];
    let zeros = |side: usize| sample.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(side, _)| zeros(side) > sample.len() / 6).map(|found| found.1)
}
