//! A programme as TOML, with paths relative to the file.

use super::{Content, Overall, PerPiece, Piece, Programme, Setting, whole_path};
use periphon_dsp::layout::LayoutChoice;
use periphon_dsp::params::Param;
use periphon_dsp::spatial::Normalization;
use periphon_dsp::{Error, Result, refuse, unknown_name};
use periphon_io::{file, text};
use std::path::{Component, Path, PathBuf};
use toml_edit::{ArrayOfTables, DocumentMut, Item, Table, Value};

const FORMAT: i64 = 1;
const LARGEST_FILE: usize = 4 << 20;
const OVERALL_KEYS: [&str; 3] = ["format", "loop", "piece"];
const PIECE_KEYS: [&str; 4] = ["file", "normalization", "layout", "next"];
const WAITS: &str = "waits";
const FOLLOWS: &str = "follows";

impl Programme {
    pub fn read(path: &Path) -> Result<Self> {
        let text = file::read(path, LARGEST_FILE).and_then(|bytes| text::decode(&bytes));
        let programme = text.and_then(|text| Self::parse(&text, &folder_of(path)));
        programme.map_err(|error| error.within(path.display()))
    }

    /// Its paths start in `folder`.
    pub fn parse(text: &str, folder: &Path) -> Result<Self> {
        let mut document: DocumentMut = text.parse().map_err(|error| misspelt(text, &error))?;
        let mut programme = Self::default();
        if document.get("format").is_some_and(|format| format.as_integer() != Some(FORMAT)) {
            refuse!("this programme is from a later version of Periphon");
        }
        check_keys(&document, OVERALL_KEYS.into_iter().chain(Overall::ALL.map(id)))?;
        for setting in Overall::ALL {
            programme.set(setting, value(&document, setting.param())?);
        }
        programme.loops = value(&document, &Param::switch("loop", "", false))? != 0.0;
        let tables = match document.remove("piece").map(Item::into_array_of_tables) {
            Some(Ok(tables)) => tables,
            Some(Err(_)) => refuse!("each piece starts with the line [[piece]]"),
            None => ArrayOfTables::new(),
        };
        if tables.len() > Self::MOST_PIECES {
            refuse!("a programme has at most {} pieces", Self::MOST_PIECES);
        }
        for (number, table) in (1..).zip(tables) {
            let piece = Piece::parse(table, folder);
            programme
                .pieces
                .push(piece.map_err(|error| error.within(format_args!("piece {number}")))?);
        }
        Ok(Self { text: document, ..programme })
    }

    /// As it is saved at `path`.
    pub fn to_text(&self, path: &Path) -> String {
        let (mut document, folder) = (self.text.clone(), folder_of(path));
        put(&mut document, "format", FORMAT);
        Overall::ALL.iter().for_each(|&it| put(&mut document, id(it), self.get(it)));
        put(&mut document, "loop", self.loops);
        let tables = self.pieces.iter().map(|piece| piece.to_table(&folder));
        document.insert("piece", Item::ArrayOfTables(tables.collect()));
        document.to_string()
    }
}

impl Piece {
    fn parse(table: Table, folder: &Path) -> Result<Self> {
        check_keys(&table, PIECE_KEYS.into_iter().chain(PerPiece::ALL.map(id)))?;
        let Some(name) = word(&table, "file")? else { refuse!("it names no file") };
        let mut piece = Self::new(&resolved(&name, folder));
        for setting in PerPiece::ALL {
            piece.set(setting, value(&table, setting.param())?);
        }
        piece.next_follows = match word(&table, "next")?.map(|it| it.to_lowercase()).as_deref() {
            None | Some(WAITS) => false,
            Some(FOLLOWS) => true,
            Some(other) => return Err(unknown_name("next", other, [WAITS, FOLLOWS])),
        };
        piece.source.content = match (word(&table, "layout")?, word(&table, "normalization")?) {
            (Some(_), Some(_)) => refuse!("it has a layout or a normalization, and not both"),
            (Some(name), None) => {
                let mut built_in =
                    LayoutChoice::ALL.into_iter().filter(|&it| it != LayoutChoice::File);
                let choice = built_in.find(|it| it.name().eq_ignore_ascii_case(&name));
                choice.map_or_else(|| Content::Feeds(resolved(&name, folder)), Content::Bed)
            }
            (None, Some(name)) => {
                let index = Param::choice("normalization", "", Normalization::Sn3d).parse(&name)?;
                Content::Bus(Normalization::ALL[index as usize])
            }
            (None, None) => Content::Auto,
        };
        Ok(Self { text: table, ..piece })
    }

    fn to_table(&self, folder: &Path) -> Table {
        let mut table = self.text.clone();
        // Or it would be written where it stood when it was read.
        table.set_position(None);
        put(&mut table, "file", relative(&self.source.path, folder));
        let (normalization, layout) = match &self.source.content {
            Content::Auto => (None, None),
            Content::Bus(convention) => (Some(convention.name().to_owned()), None),
            Content::Bed(choice) => (None, Some(choice.name().to_owned())),
            Content::Feeds(path) => (None, Some(relative(path, folder))),
        };
        for (key, name) in [("normalization", normalization), ("layout", layout)] {
            match name {
                Some(name) => put(&mut table, key, name),
                None => drop(table.remove(key)),
            }
        }
        PerPiece::ALL.iter().for_each(|&it| put(&mut table, id(it), self.get(it)));
        put(&mut table, "next", if self.next_follows { FOLLOWS } else { WAITS });
        table
    }
}

fn id(setting: impl Setting) -> &'static str {
    &setting.param().id
}

fn misspelt(text: &str, error: &toml_edit::TomlError) -> Error {
    let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
    let number = before.matches('\n').count();
    let line = text.lines().nth(number).unwrap_or_default();
    let cause = match line.contains('\\') {
        true => "write a path with / and not with \\",
        false => error.message().lines().next().unwrap_or_default(),
    };
    Error::new(format_args!("line {}, '{}': {cause}", number + 1, text::label(line)))
}

/// A key that was passed over would be a setting that does nothing.
fn check_keys<'a>(table: &Table, known: impl Iterator<Item = &'a str> + Clone) -> Result<()> {
    let unknown = table.iter().find(|(key, _)| !known.clone().any(|known| known == *key));
    unknown.map_or(Ok(()), |(key, _)| Err(unknown_name("setting", key, known)))
}

/// A value as text, with or without its quotation marks.
fn word(table: &Table, key: &str) -> Result<Option<String>> {
    Ok(Some(match table.get(key).map(Item::as_value) {
        None => return Ok(None),
        Some(Some(Value::String(text))) => text.value().clone(),
        Some(Some(Value::Integer(number))) => number.value().to_string(),
        // In this form 1.500 cannot be taken for fifteen hundred.
        Some(Some(Value::Float(number))) if key != "layout" => format!("{:e}", number.value()),
        Some(Some(Value::Float(number))) => number.value().to_string(),
        Some(Some(Value::Boolean(truth))) => truth.value().to_string(),
        Some(_) => refuse!("{key} takes one value"),
    }))
}

fn value(table: &Table, param: &Param) -> Result<f64> {
    word(table, &param.id)?.map_or(Ok(param.default), |text| param.parse(&text))
}

/// Keeps any comment round the value that was there.
fn put(table: &mut Table, key: &str, value: impl Into<Value>) {
    let mut value = value.into();
    if let Some(before) = table.get(key).and_then(Item::as_value) {
        *value.decor_mut() = before.decor().clone();
    }
    table[key] = Item::Value(value);
}

fn folder_of(path: &Path) -> PathBuf {
    tidied(&whole_path(path)).with_file_name("")
}

/// With no `..`, so that two paths can be compared.
fn tidied(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut whole, part| {
        // Through a link, `..` does not lead back.
        if part != Component::ParentDir
            || whole.is_symlink()
            || whole.ends_with("..")
            || !whole.pop()
        {
            whole.push(part);
        }
        whole
    })
}

/// A programme travels between systems.
fn resolved(name: &str, folder: &Path) -> PathBuf {
    tidied(&folder.join(name.replace('\\', "/")))
}

fn relative(path: &Path, folder: &Path) -> String {
    // No path leads from one drive to another.
    let is_on_same_drive = path.components().next() == folder.components().next();
    let leads_there = |near: &PathBuf| tidied(&folder.join(near)) == tidied(path);
    let near =
        pathdiff::diff_paths(tidied(path), folder).filter(|it| is_on_same_drive && leads_there(it));
    near.as_deref().unwrap_or(path).to_string_lossy().replace('\\', "/")
}
