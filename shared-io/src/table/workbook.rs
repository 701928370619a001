//! The sheets of an .xlsx, .xls or .ods workbook, read as tables.

use super::{Sheet, tidy};
use crate::text::{self, Row, label};
use crate::xml::{self, attribute, tag};
use crate::{Error, Result};
use calamine::{Data, Ods, Reader, SheetVisible, Sheets, Xls, XlsOptions, Xlsx};
use periphon_dsp::refuse;
use roxmltree::Node;
use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::{fmt::Display, panic};
use zip::ZipArchive;

/// Of all parts, once they are unpacked.
const LARGEST_CONTENTS: u64 = 16 << 20;
const MOST_NODES: u32 = 500_000;
/// From A1 to the last row and column in use. calamine holds that whole rectangle of an .xls or
/// .ods sheet in memory.
const MOST_CELLS: usize = 500_000;
const MOST_SHEETS: usize = 32;
/// No table needs more, and a stray cell far to the right would fill each row up to it.
const MOST_COLUMNS: u32 = 100;
const MOST_ROWS: usize = 20_000;
const LONGEST_CELL: usize = 200;

type Book<'a> = Sheets<Cursor<&'a [u8]>>;

/// What a sheet holds, or `None` if it has no table.
type Reading<T> = fn(&Sheet) -> Result<Option<T>>;

pub(crate) fn is_one(bytes: &[u8]) -> bool {
    matches!(bytes, [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..])
}

/// What the first visible sheet with a table holds, and notes on which sheet that is.
pub(crate) fn parse<T>(bytes: &[u8], read: Reading<T>) -> Result<Option<(T, Vec<String>)>> {
    // The reader is large and not ours, and this runs inside someone's concert.
    panic::catch_unwind(|| first_table(&mut open(bytes)?, read))
        .unwrap_or_else(|_| Err(damaged("its structure cannot be followed")))
}

fn damaged(cause: impl Display) -> Error {
    Error::new(format_args!(
        "the workbook is damaged or locked ({cause:.200})",
        cause = cause.to_string()
    ))
}

fn open(bytes: &[u8]) -> Result<Book<'_>> {
    let file = Cursor::new(bytes);
    if !bytes.starts_with(b"PK") {
        let mut options = XlsOptions::default();
        options.max_cells = MOST_CELLS;
        return Xls::new_with_options(file, options).map(Sheets::Xls).map_err(damaged);
    }
    let parts = unpack(bytes)?;
    if let Some(content) = parts.get("content.xml") {
        let cells = xml::with_root(&text::decode(content)?, MOST_NODES, spanned_cells)?;
        if cells.is_none_or(|cells| cells > MOST_CELLS as f64) {
            refuse!("the workbook's sheets span more than {MOST_CELLS} cells");
        }
        Ods::new(file).map(Sheets::Ods).map_err(damaged)
    } else if parts.contains_key("_rels/.rels") {
        Xlsx::new(file).map(Sheets::Xlsx).map_err(damaged)
    } else {
        refuse!("this is an archive, but no workbook; unpack it, or save it as .xlsx or CSV");
    }
}

/// calamine unpacks without a limit, and an archive's own account of its sizes may be false.
fn unpack(bytes: &[u8]) -> Result<BTreeMap<String, Vec<u8>>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut parts, mut room) = (BTreeMap::new(), LARGEST_CONTENTS);
    for index in 0..archive.len() {
        let (part, mut contents) = (archive.by_index(index).map_err(damaged)?, Vec::new());
        let name = String::from_utf8_lossy(part.name_raw()).into_owned();
        room -= part.take(room).read_to_end(&mut contents).map_err(damaged)? as u64;
        if room == 0 {
            refuse!("the workbook unpacks to more than {} MB", LARGEST_CONTENTS >> 20);
        }
        parts.insert(name, contents);
    }
    Ok(parts)
}

/// Over all sheets of an .ods file, in which a few bytes can repeat a row a million times.
fn spanned_cells(root: Node) -> f64 {
    let is_filled = |cell: &Node| {
        cell.has_children()
            || cell.attributes().any(|it| it.name().contains("value") || it.name() == "formula")
    };
    // The place at which each of the nodes ends, counting repeats.
    let end = |at: &mut f64, node: Node, repeats| {
        *at +=
            attribute(node, repeats).and_then(|count| count.parse().ok()).unwrap_or(1usize) as f64;
        *at
    };
    let span = |sheet: Node| {
        let (mut line, mut height, mut width) = (0.0, 0.0, 0.0_f64);
        for row in sheet.descendants().filter(|node| tag(*node) == "table-row") {
            let (bottom, mut column) = (end(&mut line, row, "number-rows-repeated"), 0.0);
            for cell in row.children().filter(Node::is_element) {
                let right = end(&mut column, cell, "number-columns-repeated");
                if is_filled(&cell) {
                    (height, width) = (bottom, width.max(right));
                }
            }
        }
        height * width
    };
    root.descendants().filter(|node| tag(*node) == "table").map(span).sum()
}

fn first_table<T>(book: &mut Book, read: Reading<T>) -> Result<Option<(T, Vec<String>)>> {
    let shown =
        book.sheets_metadata().iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
    let sheets: Vec<String> = shown.take(MOST_SHEETS).map(|sheet| sheet.name.clone()).collect();
    let mut first_fault = None;
    for sheet in &sheets {
        let name = label(sheet);
        match cells(book, sheet).and_then(|cells| read(&cells.into_sheet()?)) {
            Ok(Some(found)) => {
                let count = sheets.len();
                let chosen =
                    (count > 1).then(|| format!("of the {count} sheets, '{name}' is read"));
                let skipped = first_fault.map(|fault| format!("{fault}; that sheet is skipped"));
                return Ok(Some((found, chosen.into_iter().chain(skipped).collect())));
            }
            Ok(None) => {}
            Err(fault) => {
                first_fault = first_fault.or(Some(fault.within(format!("sheet '{name}'"))))
            }
        }
    }
    first_fault.map_or(Ok(None), Err)
}

fn cells(book: &mut Book, sheet: &str) -> Result<Cells> {
    let mut cells = Cells::default();
    if let Sheets::Xlsx(book) = book {
        // Cell by cell, so that a stray one far away takes no memory.
        let mut reader = book.worksheet_cells_reader(sheet).map_err(damaged)?;
        while let Some(cell) = reader.next_cell_with_formula().map_err(damaged)? {
            match Data::from(cell.value) {
                Data::Empty if cell.formula.is_some() => {
                    cells.set(cell.pos, "(a formula with no result)")
                }
                value => cells.set(cell.pos, value),
            }
        }
    } else {
        let range = book.worksheet_range(sheet).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            cells.set((top + row as u32, left + column as u32), value);
        }
    }
    Ok(cells)
}

/// The text of a sheet's cells, by row.
#[derive(Default)]
struct Cells(BTreeMap<u32, Vec<String>>);

impl Cells {
    fn set(&mut self, (row, column): (u32, u32), value: impl Display) {
        let text = format!("{:.LONGEST_CELL$}", value.to_string().trim()).replace('\n', " ");
        let has_room =
            column < MOST_COLUMNS && (self.0.len() <= MOST_ROWS || self.0.contains_key(&row));
        if has_room && !text.is_empty() {
            let (cells, column) = (self.0.entry(row).or_default(), column as usize);
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = text;
        }
    }

    /// A table need not start in column A.
    fn into_sheet(self) -> Result<Sheet> {
        if self.0.len() > MOST_ROWS {
            refuse!("it has more than {MOST_ROWS} rows; save it as CSV");
        }
        let indent = |cells: &Vec<String>| cells.iter().take_while(|cell| cell.is_empty()).count();
        let margin = self.0.values().map(indent).min().unwrap_or(0);
        let row = |(row, mut cells): (u32, Vec<_>)| Row {
            line: row as usize + 1,
            cells: cells.split_off(margin),
        };
        Ok(Sheet { rows: self.0.into_iter().map(row).filter_map(tidy).collect(), separator: ',' })
    }
}
