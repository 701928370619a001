use super::*;
use crate::folder;
use crate::record::Record;
use crate::record_file::{RecordReader, RecordWriter, now};
use std::{fs, path::PathBuf};

const SECOND: u64 = 1_000_000;

/// A folder with one member's record in it, and that record's file.
fn posted(stamp: u64) -> (Studio, RecordWriter, PathBuf) {
    let (studio, mut writer) = (Studio::new(), RecordWriter::default());
    folder::prepare(&studio.folder(), &[Member::FOLDER]).unwrap();
    writer.post(&studio.folder(), &[member("source path=circle")], stamp).unwrap();
    let file = fs::read_dir(studio.folder().join(Member::FOLDER)).unwrap().next().unwrap().unwrap();
    (studio, writer, file.path())
}

fn read(studio: &Studio, time: u64) -> RecordReader<Member> {
    let mut reader = RecordReader::default();
    reader.scan(&studio.folder(), time).unwrap();
    reader.refresh(time);
    reader
}

#[test]
fn a_record_that_is_no_longer_stamped_lapses_in_a_second_and_a_half_and_is_deleted_later() {
    let start = now();
    let (studio, _writer, file) = posted(start);
    let mut reader = read(&studio, start + SECOND * 14 / 10);
    assert_eq!(reader.items().count(), 1);
    assert!(reader.refresh(start + SECOND * 15 / 10));
    assert_eq!((reader.items().count(), read(&studio, start + 2 * SECOND).items().count()), (0, 0));
    let others = ["notes.txt", "0123456789abcdeg"].map(|name| file.with_file_name(name));
    others.iter().for_each(|path| fs::write(path, "mine").unwrap());
    assert!(file.exists());
    drop((reader, read(&studio, start + 70 * SECOND)));
    assert!(!file.exists() && others.iter().all(|path| path.exists()));
}

#[test]
fn a_record_that_is_deleted_under_its_writer_is_put_up_again() {
    let (studio, mut writer, file) = posted(SECOND);
    fs::remove_file(file).unwrap();
    writer.post(&studio.folder(), &[member("focus")], SECOND).unwrap();
    assert_eq!(read(&studio, SECOND).items().next().unwrap().title, "Focus");
}

#[test]
fn a_damaged_record_is_ignored_and_a_torn_one_leaves_the_last_reading() {
    let ((studio, _writer, file), mut random) = (posted(now()), fastrand::Rng::with_seed(5));
    let (good, time) = (fs::read(&file).unwrap(), now());
    let mut earlier = read(&studio, time);
    for _ in 0..300 {
        let mut bytes = good.clone();
        // The stamp and the version have meanings of their own.
        let place = [random.usize(..8), random.usize(20..bytes.len())][random.usize(..2)];
        match random.bool() {
            true => bytes[place] ^= random.u8(1..),
            false => bytes.truncate(place),
        }
        fs::write(&file, bytes).unwrap();
        assert_eq!(read(&studio, time).items().count(), 0, "at byte {place}");
        assert!(!earlier.refresh(time) && earlier.items().count() == 1);
    }
}

#[test]
fn a_newer_record_is_ignored_and_is_known_to_be_there() {
    let (studio, _writer, file) = posted(SECOND);
    let mut bytes = fs::read(&file).unwrap();
    bytes[16] += 1;
    fs::write(file, bytes).unwrap();
    let reader = read(&studio, SECOND);
    assert!(reader.has_newer() && reader.items().count() == 0);
}

#[test]
fn a_whole_record_with_impossible_contents_loses_only_those_members() {
    let ((studio, mut writer, _), good) = (posted(SECOND), member("source"));
    let mut members = vec![good.clone(); 5];
    members[0].track.name = format!("{{0}}\n%s <b>{}", "é".repeat(500));
    members[1].sources = 65;
    members[2].paths = vec![vec![[1e30; 3]]];
    members[3].claim.fixed = Some(u32::MAX);
    members[4].bus.reference = Some(0.0);
    writer.post(&studio.folder(), &members, SECOND).unwrap();
    let names: Vec<_> =
        read(&studio, SECOND).items().map(|member| member.track.name.clone()).collect();
    assert_eq!(names, [format!("{{0}} %s <b>{}", "é".repeat(118))]);
}

#[cfg(unix)]
#[test]
fn the_folder_is_private_and_one_that_is_not_is_refused_until_it_is_mended() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let studio = Studio::new();
    let (folder, alias) = (studio.folder(), studio.0.path().join("alias"));
    folder::prepare(&folder, &[]).unwrap();
    assert_eq!(fs::metadata(&folder).unwrap().permissions().mode() & 0o777, 0o700);
    symlink(&folder, &alias).unwrap();
    assert!(folder::prepare(&alias, &[]).is_err());

    fs::set_permissions(&folder, fs::Permissions::from_mode(0o755)).unwrap();
    let (scene, _presence) = studio.scene();
    scene.sees("it says why", |view| {
        view.problem.as_ref().is_some_and(|why| why.contains("yours alone"))
    });
    fs::set_permissions(&folder, fs::Permissions::from_mode(0o700)).unwrap();
    scene.sees("it finds itself", |view| view.problem.is_none() && view.members.len() == 1);
    fs::remove_dir_all(&folder).ok();
    let _source = studio.open("source");
    scene.sees("it makes the folder again", |view| view.objects.len() == 1);
}
