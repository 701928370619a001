//! The sheets of an .xlsx workbook (ECMA-376), read as tables.

use super::listing::label;
use super::table;
use super::xml::{self, attribute, child, tag};
use crate::text::{self, Row};
use crate::{Error, Result};
use periphon_dsp::layout::Layout;
use periphon_dsp::refuse;
use roxmltree::Node;
use std::io::{Cursor, Read};
use zip::ZipArchive;

/// Of one part, once it is unpacked.
const LARGEST_PART: usize = 16 << 20;
const MOST_NODES: u32 = 500_000;
const MOST_SHEETS: usize = 32;
/// No layout needs more, and a stray cell far to the right would fill each row up to it.
const MOST_COLUMNS: usize = 100;
const MOST_ROWS: usize = 2000;
const LONGEST_CELL: usize = 200;

struct Package<'a>(ZipArchive<Cursor<&'a [u8]>>);

/// A link from one part to another.
struct Link {
    id: String,
    kind: String,
    target: String,
}

/// The layout on the first visible sheet that has one. `None` if no sheet has a table.
pub(super) fn parse(bytes: &[u8]) -> Result<Option<Layout>> {
    let damaged = |error| Error::new(format_args!("the workbook is damaged ({error})"));
    let mut package = Package(ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?);
    if package.0.index_for_name("_rels/.rels").is_none() {
        refuse!("this is an archive, but no .xlsx workbook; unpack it, or save it as .xlsx or CSV");
    }
    let main = package.links("")?.into_iter().find(|link| link.kind.ends_with("/officeDocument"));
    let Some(Link { target: book, .. }) = main else { return Ok(None) };
    let links = package.links(&book)?;
    let strings = match links.iter().find(|link| link.kind.ends_with("/sharedStrings")) {
        Some(link) => {
            package.read(&link.target, |root| elements(root, "si").map(words).collect())?
        }
        None => Vec::new(),
    };
    let sheets: Vec<(String, String)> = package.read(&book, |root| {
        let shown = elements(root, "sheet")
            .filter(|sheet| attribute(*sheet, "state").is_none_or(|x| x == "visible"));
        let sheet = |sheet| {
            let link = links.iter().find(|link| Some(&*link.id) == attribute(sheet, "id"))?;
            Some((label(attribute(sheet, "name")?), link.target.clone()))
        };
        shown.filter_map(sheet).take(MOST_SHEETS).collect()
    })?;
    let mut first_fault = None;
    for (name, part) in &sheets {
        let rows = package.read(part, |root| rows(root, &strings));
        match rows.and_then(|rows| table::from_rows(rows, ',')) {
            Ok(Some(mut layout)) => {
                if sheets.len() > 1 {
                    layout.notes.insert(
                        0,
                        format!("of the {} sheets, '{name}' is read", sheets.len()).into(),
                    );
                }
                layout.notes.extend(
                    first_fault.map(|fault| format!("{fault}; that sheet is skipped").into()),
                );
                return Ok(Some(layout));
            }
            Ok(None) => {}
            Err(fault) => {
                first_fault = first_fault.or(Some(fault.within(format!("sheet '{name}'"))))
            }
        }
    }
    first_fault.map_or(Ok(None), Err)
}

impl Package<'_> {
    fn read<T>(&mut self, part: &str, take: impl FnOnce(Node) -> T) -> Result<T> {
        let mut bytes = Vec::new();
        let file = self.0.by_name(part).map_err(std::io::Error::from);
        if let Err(error) =
            file.and_then(|file| file.take(LARGEST_PART as u64).read_to_end(&mut bytes))
        {
            refuse!("the workbook's {} cannot be read ({error})", label(part));
        }
        if bytes.len() == LARGEST_PART {
            refuse!("the workbook's {} is larger than {} MB", label(part), LARGEST_PART >> 20);
        }
        let taken = xml::with_root(&text::decode(&bytes), MOST_NODES, take)?;
        taken.ok_or_else(|| Error::new("the workbook is damaged: it declares a document type"))
    }

    /// Those of a part, or with no name those of the package.
    fn links(&mut self, part: &str) -> Result<Vec<Link>> {
        let (folder, name) = part.split_at(part.rfind('/').map_or(0, |slash| slash + 1));
        self.read(&format!("{folder}_rels/{name}.rels"), |root| {
            let link = |node| {
                let target = attribute(node, "Target")?;
                let target =
                    target.strip_prefix('/').map_or(format!("{folder}{target}"), String::from);
                Some(Link {
                    id: attribute(node, "Id")?.into(),
                    kind: attribute(node, "Type")?.into(),
                    target,
                })
            };
            elements(root, "relationship").filter_map(link).collect()
        })
    }
}

fn elements<'a>(node: Node<'a, 'a>, name: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.descendants().filter(move |one| tag(*one) == name)
}

/// Formatting cuts a string into runs. Those that spell out its sound are no part of it.
fn words(string: Node) -> String {
    let runs = elements(string, "t").filter(|run| run.parent().is_some_and(|x| tag(x) != "rph"));
    runs.filter_map(|run| run.text()).flat_map(str::chars).take(LONGEST_CELL).collect()
}

fn rows(sheet: Node, strings: &[String]) -> Vec<Row> {
    let mut rows: Vec<Row> = Vec::new();
    for row in elements(sheet, "row") {
        let mut cells: Vec<String> = Vec::new();
        for cell in elements(row, "c") {
            let column = attribute(cell, "r").map_or(cells.len(), column_of);
            if column < MOST_COLUMNS {
                cells.resize(column, String::new());
                cells.push(value(cell, strings).replace('\n', " ").trim().into());
            }
        }
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        // The rows must ascend, whatever they claim.
        let next = rows.last().map_or(1, |last| last.line + 1);
        let line = attribute(row, "r").and_then(|number| number.parse::<u32>().ok());
        if !cells.is_empty() && rows.len() < MOST_ROWS {
            rows.push(Row { line: next.max(line.unwrap_or(0) as usize), cells });
        }
    }
    // A table need not start in column A.
    let indent = |row: &Row| row.cells.iter().take_while(|cell| cell.is_empty()).count();
    let margin = rows.iter().map(indent).min().unwrap_or(0);
    rows.iter_mut().for_each(|row| drop(row.cells.drain(..margin)));
    rows
}

/// 0 for `A7`, and 26 for `AA7`.
fn column_of(reference: &str) -> usize {
    let letters = reference.bytes().take_while(u8::is_ascii_alphabetic).take(3);
    letters.fold(0, |sum, letter| 26 * sum + usize::from(letter & 31)).saturating_sub(1)
}

/// A formula's cell holds its latest result, unless no spreadsheet has ever worked it out.
fn value(cell: Node, strings: &[String]) -> String {
    let stored = child(cell, "v").and_then(|value| value.text());
    match (attribute(cell, "t"), stored) {
        (Some("inlineStr"), _) => words(cell),
        (Some("s"), Some(index)) => index
            .parse()
            .ok()
            .and_then(|index: usize| strings.get(index).cloned())
            .unwrap_or_default(),
        (Some("b"), Some(truth)) => (truth == "1").to_string(),
        (None | Some("n"), None) if child(cell, "f").is_some() => {
            "(a formula with no result)".into()
        }
        (_, stored) => stored.unwrap_or_default().into(),
    }
}
