"""Reaper's templates, in an independent reader of its format."""

import base64
import json
import zlib

import pytest
import rpp

from support import ROOT, TITLES


def tracks(name, ending):
    text = (ROOT / "templates" / f"Periphon {name}.{ending}").read_text()
    project = rpp.loads(text if ending == "RPP" else f"<TRACKS\n{text}>\n")
    return project.findall("TRACK")


def state(plugin):
    data = base64.b64decode("".join(plugin.find("STATE").children))
    assert int.from_bytes(data[16:20], "little") == zlib.crc32(data[20:])
    return json.loads(data[20:])


@pytest.mark.parametrize("ending", ["RPP", "RTrackTemplate"])
@pytest.mark.parametrize(("name", "last"), [("headphones", "binaural"), ("dome", "decoder")])
def test_every_source_is_in_the_folder_that_plays_the_bus(name, last, ending):
    scene, *children = every = tracks(name, ending)
    plugins = [plugin for track in every for plugin in track.findall("FXCHAIN/CLAP")]
    stages = [state(plugin)["stage"] for plugin in plugins]
    assert stages == ["strip", "reverb", "scene", last, "encoder", "source", "focus", "room"]
    for plugin, stage in zip(plugins, stages, strict=True):
        assert stage.capitalize() in TITLES
        assert plugin.attrib[1] == f"org.periphon.{stage}"
    assert [int(track.find("ISBUS")[2]) for track in every] == [1, 0, 0, 0, -1]
    assert {track.find("NCHAN")[1] for track in every} == {"64"}
    assert {child.find("MAINSEND")[1] for child in children} == {"1"}
    assert scene.find("PERF")[1] == "2"
    sender, mode = children[-1].find("AUXRECV")[1:3]
    assert (stages[int(sender) + 3], mode) == ("source", "1")
    if name == "dome":
        assert (scene.find("MAINSEND")[1], int(scene.find("HWOUT")[7])) == ("0", 64 * 512)
    else:
        assert (scene.find("MAINSEND")[1], scene.find("HWOUT")) == ("1", None)
