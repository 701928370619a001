//! Text as editors and spreadsheets really save it.

use crate::Result;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use periphon_dsp::{params::Quantity, refuse};

/// As in a spreadsheet. What a longer line holds stays together in its last cell.
const MOST_CELLS: usize = 16_384;

/// The encoding is told from this much of a file, since the detector is slow on long ones.
const SAMPLE: usize = 1 << 20;

/// Decodes text in any usual encoding. Line ends become `\n`, no-break spaces plain ones, and
/// typographic minus signs hyphens.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..bytes.len().min(SAMPLE)], bytes.len() <= SAMPLE);
    // A table has little text to go by. With no Western domain as a hint, `[°]` is taken for Chinese.
    let (text, ..) = detector.guess(Some(b"de"), Utf8Detection::Allow).decode(bytes);
    if text.contains('\0') {
        refuse!("this is no text, or is UTF-16 with no byte-order mark");
    }
    let mut plain = String::with_capacity(text.len());
    for (index, character) in text.char_indices() {
        let rest = || &text[index + 1..];
        plain.push(match character {
            '\r' if rest().starts_with('\n') || rest().starts_with("\r\n") => continue,
            '\r' => '\n',
            '\u{a0}' | '\u{202f}' => ' ',
            '\u{2212}' => '-',
            // A second byte-order mark, the end-of-file mark of DOS, and a space of no width.
            '\u{feff}' | '\u{1a}' | '\u{200b}' => continue,
            other => other,
        });
    }
    Ok(plain)
}

/// Text from a file, made safe to show.
pub(crate) fn printable(text: &str) -> impl Iterator<Item = char> {
    text.trim().chars().map(|character| if character.is_control() { ' ' } else { character })
}

/// Text from a file, made safe and short enough to show.
pub fn label(text: &str) -> String {
    printable(text).take(80).collect::<String>().trim().to_owned()
}

/// Or else an error that says `what` it should have been.
pub(crate) fn number_for(what: &str, cell: Option<&str>) -> Result<f64> {
    let Some(cell) = cell.filter(|cell| !cell.trim().is_empty()) else {
        refuse!("the {what} is missing");
    };
    let Some(value) = number(cell) else {
        refuse!("the {what} '{}' is no number", label(cell));
    };
    Ok(value)
}

/// The text with everything blanked above the first line that has one of these beginnings, in
/// any letter case. A title and a Markdown fence go, and line numbers stay.
pub(crate) fn from_line_starting(text: &str, beginnings: &[&str]) -> Option<String> {
    let begins = |line: &str| {
        let start = |length| line.trim_start().get(..length).unwrap_or_default();
        beginnings.iter().any(|beginning| start(beginning.len()).eq_ignore_ascii_case(beginning))
    };
    let above = text.split_inclusive('\n').position(begins)?;
    let rest = text.split_inclusive('\n').skip(above);
    let rest: String = rest.take_while(|line| !line.starts_with("```")).collect();
    Some("\n".repeat(above) + &rest)
}

/// One line of a table that holds something.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    /// Counted from 1, as in a text editor.
    pub line: usize,
    /// Unquoted and trimmed, with no empty cells at the end.
    pub cells: Vec<String>,
}

impl Row {
    pub fn is_comment(&self) -> bool {
        // Spreadsheets write their errors as #N/A and #VALUE!, which must not hide a row.
        let has_values = self.cells.iter().skip(1).any(|cell| cell.contains(char::is_numeric));
        let is_error =
            |cell: &str| cell.starts_with("#N/A") || cell.ends_with(['!', '?']) && has_values;
        let marked =
            |cell: &String| ["#", "%", "//", "```"].iter().any(|mark| cell.starts_with(mark));
        self.cells
            .first()
            .is_none_or(|cell| marked(cell) && (cell.contains(' ') || !is_error(cell)))
    }
}

/// Splits a table at tabs, semicolons, bars, commas or spaces, whichever its lines of numbers use.
/// Empty rows and a spreadsheet's `sep=` line are left out; titles and comments are not.
pub fn rows(text: &str) -> Vec<Row> {
    rows_split_at(text, separator(text)).collect()
}

/// One at a time, since a row takes several times the memory of its line.
pub(crate) fn rows_split_at(text: &str, separator: char) -> impl Iterator<Item = Row> {
    let is_hint = |line: &str| {
        line.trim_matches('"').get(..4).is_some_and(|start| start.eq_ignore_ascii_case("sep="))
    };
    let mut lines = (1..).zip(text.lines()).filter(move |(_, line)| !is_hint(line));
    let rows = std::iter::from_fn(move || {
        let (line, first) = lines.next()?;
        let (mut cells, is_open) = split(first, separator);
        if let Some((whole, more)) =
            is_open.then(|| unbroken(first, lines.clone(), separator)).flatten()
        {
            cells = whole;
            lines.nth(more - 1);
        }
        Some(Row { line, cells })
    });
    rows.filter(|row| !row.cells.is_empty())
}

/// The cells of a row that has line breaks within quotes, and how many more lines it takes. A lone
/// quote is an inch or a ditto mark, and opens nothing.
fn unbroken<'a>(
    first: &str,
    rest: impl Iterator<Item = (usize, &'a str)>,
    separator: char,
) -> Option<(Vec<String>, usize)> {
    const MOST_BREAKS: usize = 8;
    let (_, opening) = first.rsplit_once('"')?;
    if opening.trim().is_empty() || opening.trim_start_matches(' ').starts_with(separator) {
        return None;
    }
    let mut joined = first.to_owned();
    for (more, (_, line)) in (1..=MOST_BREAKS).zip(rest) {
        joined = format!("{joined} {line}");
        let Some((_, after)) = line.split_once('"') else { continue };
        if !(after.trim().is_empty() || after.starts_with([separator, '"'])) {
            return None;
        }
        if let (cells, false) = split(&joined, separator) {
            return Some((cells, more));
        }
    }
    None
}

/// A finite number with either decimal mark, and with no unit.
pub fn number(cell: &str) -> Option<f64> {
    Quantity::read(cell).filter(|quantity| quantity.scale.is_none()).map(|quantity| quantity.value)
}

/// That of the first number that shows it. Failing that, semicolons go with decimal commas.
pub(crate) fn decimal_mark(mut numbers: impl Iterator<Item = Quantity>, separator: char) -> char {
    let shown = numbers.find_map(Quantity::decimal_mark);
    shown.unwrap_or(if separator == ';' { ',' } else { '.' })
}

/// The separator under which most characters fall into cells that start like numbers. Decimal
/// commas lose, because splitting at them takes the comma out of the number.
pub(crate) fn separator(text: &str) -> char {
    let digits = |cell: &String| {
        let digits = cell.trim_end_matches(|c: char| c.is_alphabetic() || " °\"".contains(c));
        // Digits in groups may be two cells of another separator.
        let is_whole = digits.matches([',', '.']).count() < 2
            && !digits.contains(' ')
            && !digits.ends_with(',');
        number(digits).filter(|_| is_whole).map(|_| digits.len())
    };
    // Lines with several numbers say most. A table of times and words has only one in each.
    let score = |&separator: &char| -> [usize; 2] {
        let lines = text.lines().take(500).map(|line| split(line, separator).0);
        let numbers: Vec<Vec<usize>> = (lines.filter(|cells| cells.len() > 1))
            .map(|cells| cells.iter().filter_map(digits).collect())
            .collect();
        let several = numbers.iter().filter(|line| line.len() > 1).flatten().sum();
        [several, if several > 0 { 0 } else { numbers.iter().flatten().sum() }]
    };
    // The later one wins a tie. Spaces come first, since titles, names and padding have them too.
    [' ', '|', ';', '\t', ','].into_iter().max_by_key(score).unwrap_or(',')
}

/// The cells, and whether the line ends within quotes.
fn split(line: &str, separator: char) -> (Vec<String>, bool) {
    let (mut cells, mut cell, mut quoted) = (Vec::new(), String::new(), false);
    let mut characters = line.chars().peekable();
    while let Some(character) = characters.next() {
        let separates = character == separator || (separator == ' ' && character.is_whitespace());
        match character {
            '"' if quoted && characters.next_if_eq(&'"').is_some() => cell.push('"'),
            '"' if quoted || cell.trim().is_empty() => quoted = !quoted,
            _ if separates && !quoted && cells.len() < MOST_CELLS => {
                if separator != ' ' || !cell.is_empty() {
                    cells.push(std::mem::take(&mut cell).trim().to_owned());
                }
            }
            other => cell.push(other),
        }
    }
    cells.push(cell.trim().to_owned());
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    (cells, quoted)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers(text: &str) -> Vec<Vec<f64>> {
        let numeric = |row: Row| row.cells.iter().map(|cell| number(cell)).collect();
        rows(text).into_iter().filter_map(numeric).collect()
    }

    #[test]
    fn every_separator_gives_the_same_numbers() {
        for text in [
            "a,b,c\n1.5,-2,30\n4,5.25,6\n",
            "a, b, c\n1.5, -2, 30\n4, 5.25, 6",
            "My dome, 2 rings; new\na;b;c\n1,5;-2;30;;\n;;\n4;5,25;6\n",
            "sep=;\n1,5; -2; 30\n4; 5,25; 6\n",
            "1,5\t-2\t30\n4\t5,25\t6\n",
            "  1.5   -2 30\n4 5.25\t6\n",
            "a,\"b\nin m\",c\n1.5,-2,\"30\n\"\n4,5.25,6\n",
            "1,5 -2 30\n4 5,25 6\n",
            "\"1,5\",\"-2\",\"30\"\n4,\"5,25\",6\n",
        ] {
            assert_eq!(numbers(text), [[1.5, -2.0, 30.0], [4.0, 5.25, 6.0]], "{text:?}");
        }
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "Höhe (°)\r\n1\r\n";
        let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            format!("{mark}{text}").encode_utf16().flat_map(bytes).collect()
        };
        for bytes in [
            text.into(),
            format!("\u{feff}{text}").into(),
            encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
            utf16("\u{feff}", u16::to_le_bytes),
            utf16("\u{feff}", u16::to_be_bytes),
        ] {
            assert_eq!(decode(&bytes).unwrap(), "Höhe (°)\n1\n");
        }
        for bytes in [utf16("", u16::to_le_bytes), utf16("", u16::to_be_bytes)] {
            assert!(decode(&bytes).unwrap_err().0.contains("UTF-16 with no byte-order mark"));
        }
    }

    #[test]
    fn a_table_from_an_older_windows_keeps_its_signs_and_names() {
        use encoding_rs::{SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
        for (encoding, text) in [
            (WINDOWS_1252, "30°;0°\n-30°;10°\n"),
            (WINDOWS_1252, "az (°),el (°)\n30,0\n"),
            (WINDOWS_1252, "azimuth°\televation°\n30\t0\n"),
            (WINDOWS_1252, "45°\n"),
            (WINDOWS_1252, "az [°];el [°];delay [µs]\n30;0;20\n"),
            (WINDOWS_1252, "N°;Azimut;Élévation\n1;30;0\n"),
            (WINDOWS_1252, "azimut;elevación\n30º;0º\n"),
            (WINDOWS_1252, "Kanal;Höhe\n1;2\n"),
            (WINDOWS_1252, &"az=30°el=10°\t[°]\t20µs\n".repeat(64)),
            (WINDOWS_1252, &"30°;0°;Rückseite\n".repeat(64)),
            (WINDOWS_1251, &"левый передний;30\nправый;-30\n".repeat(4)),
            (SHIFT_JIS, &"左のスピーカー,30\n".repeat(8)),
        ] {
            assert_eq!(decode(&encoding.encode(text).0).unwrap(), text);
        }
    }
}
