"""Our ADM in the EBU's renderer, and its ADM in ours."""

from fractions import Fraction
from importlib import resources
from pathlib import Path

import lxml.etree
import numpy as np
import pytest
from checkers import RATE, decibels, direction, ear, periphon, read
from ear.core import bs2051
from ear.fileio import openBw64
from ear.fileio.adm.builder import ADMBuilder
from ear.fileio.adm.chna import populate_chna_chunk
from ear.fileio.adm.elements import AudioBlockFormatObjects as Block
from ear.fileio.adm.elements import JumpPosition, ObjectCartesianPosition, ObjectPolarPosition
from ear.fileio.adm.generate_ids import generate_ids
from ear.fileio.adm.xml import adm_to_xml
from ear.fileio.bw64.chunks import ChnaChunk, FormatInfoChunk
from pytest import approx


@pytest.mark.parametrize("order", [1, 3, 6, 7, 10])
@pytest.mark.parametrize("normalization", ["sn3d", "n3d"])
def test_a_bus_plays_where_it_was_put(order, normalization):
    chain = f"encoder order={order} normalization={normalization} azimuth=-110"
    periphon(f"render noise.wav adm.wav {chain} --adm")
    feeds = ear("adm.wav", "0+5+0")
    levels = decibels(feeds)
    assert len(feeds) == len(read("noise.wav"))
    assert np.argmax(levels) == 5
    assert levels[5] == approx(decibels(read("noise.wav")), abs=1 if order > 1 else 3)


@pytest.mark.parametrize(("layout", "system"), [("5.1", "0+5+0"), ("7.1.4", "4+7+0")])
@pytest.mark.parametrize("azimuth", [30, -90, 135])
def test_feeds_reach_their_own_loudspeakers(layout, system, azimuth):
    chain = f"encoder order=3 azimuth={azimuth} elevation=15 decoder layout={layout}"
    periphon(f"render noise.wav adm.wav {chain} --adm")
    assert np.abs(ear("adm.wav", system) - read("adm.wav")).max() < 1e-4


def differences(name, stretches, degrees):
    """Decibels of our bus over the EBU's feeds in each stretch. Their directions have to agree."""
    periphon(f"render {name} bus.wav rotator")
    bus, feeds = read("bus.wav"), ear(name, "9+10+3")
    places = np.array([it.norm_position for it in bs2051.get_layout("9+10+3").channels])
    assert len(bus) == len(feeds)
    levels = []
    for start, end in stretches:
        stretch = slice(int(start * RATE), int(end * RATE))
        powers = np.mean(feeds[stretch] ** 2, axis=0)
        right, front, up = powers @ places / np.linalg.norm(powers @ places)
        azimuth, elevation = np.radians(direction(bus[stretch]))
        across = front * np.cos(azimuth) - right * np.sin(azimuth)
        cosine = across * np.cos(elevation) + up * np.sin(elevation)
        assert np.degrees(np.arccos(min(cosine, 1))) < degrees
        levels.append(decibels(bus[stretch, 0]) - 10 * np.log10(powers.sum()))
    return levels


def with_only_track(track):
    """The EBU's test file, in which the other tracks are silenced."""
    data = bytearray((resources.files("ear.test") / "data/test_bwf.wav").read_bytes())
    start = data.rindex(b"data") + 8
    size = int.from_bytes(data[start - 4 : start], "little")
    samples = np.frombuffer(data, np.uint8, size, start).reshape(-1, 4, 3)
    samples[:, np.arange(4) != track] = 0
    Path("adm.wav").write_bytes(data)
    return "adm.wav"


# The layout has no loudspeakers for the second and the third, so the EBU pans or moves them.
# The third feeds two, and one signal from two places adds up in W.
@pytest.mark.parametrize(("track", "degrees", "louder"), [(0, 1, 0), (1, 9, 0), (2, 15, 3)])
def test_each_track_of_the_ebus_own_file_plays_as_it_does_there(track, degrees, louder):
    levels = differences(with_only_track(track), [(0.01, 0.12), (0.13, 0.25)], degrees)
    assert levels == approx([louder, louder], abs=0.5)


def test_the_lfe_of_the_ebus_own_file_has_no_direction():
    periphon(f"render {with_only_track(3)} bus.wav rotator")
    bus = read("bus.wav")
    assert bus[:, 0] == approx(ear("adm.wav", "0+5+0")[:, 3], abs=1e-5)
    assert not bus[:, 1:].any()


POLAR = [ObjectPolarPosition(*place) for place in [(60.0, 0.0), (-135.0, 30.0), (0.0, 90.0)]]
CUBE = [(-1.0, 1.0, 0.0), (1.0, -1.0, 0.0), (1.0, 0.3, 0.0), (-1.0, 1.0, 1.0)]
CARTESIAN = [ObjectCartesianPosition(*place) for place in CUBE]


def with_blocks(blocks):
    """An object that the EBU's library describes, with a quarter of a second for each block."""
    builder, chna, quarter = ADMBuilder(), ChnaChunk(), Fraction(1, 4)
    builder.create_programme(audioProgrammeName="test")
    builder.create_content(audioContentName="test")
    timed = [Block(rtime=at * quarter, duration=quarter, **it) for at, it in enumerate(blocks)]
    builder.create_item_objects(name="test", track_index=0, block_formats=timed)
    generate_ids(builder.adm)
    populate_chna_chunk(chna, builder.adm)
    axml = lxml.etree.tostring(adm_to_xml(builder.adm))
    form = FormatInfoChunk(formatTag=1, channelCount=1, sampleRate=RATE, bitsPerSample=24)
    with openBw64("adm.wav", "w", chna=chna, formatInfo=form, axml=axml) as file:
        file.write(read("noise.wav")[:RATE, None])
    return "adm.wav"


@pytest.mark.parametrize("places", [POLAR, CARTESIAN])
def test_an_object_goes_to_each_place_with_its_gain(places):
    jump = {"jumpPosition": JumpPosition(True), "cartesian": places is CARTESIAN}
    blocks = [{"position": place, "gain": 0.5**at, **jump} for at, place in enumerate(places)]
    stretches = [(at / 4 + 0.01, at / 4 + 0.24) for at in range(len(places))]
    levels = differences(with_blocks(blocks), stretches, degrees=1 if places is POLAR else 10)
    assert levels == approx([0] * len(places), abs=0.1)


def test_an_object_moves_over_the_length_of_its_block():
    blocks = [{"position": ObjectPolarPosition(azimuth, 0.0)} for azimuth in [0.0, 30.0, 60.0]]
    stretches = [(at / 20, at / 20 + 0.02) for at in range(15)]
    assert np.abs(differences(with_blocks(blocks), stretches, degrees=6)).max() < 3.1


def test_a_wide_object_keeps_its_direction_and_loses_its_high_orders():
    block = {"position": ObjectPolarPosition(90.0, 0.0), "width": 90.0, "height": 90.0}
    differences(with_blocks([block] * 4), [(0, 1)], degrees=10)
    bus = read("bus.wav")
    assert np.sum(bus[:, 49:] ** 2) < 0.05 * np.sum(bus[:, 0] ** 2)
