"""Opus, IAMF and MOV, as ffmpeg and sentinel read them, and loudness as ffmpeg measures it."""

import numpy as np
import pytest
from checkers import (
    RATE,
    decibels,
    decoded,
    direction,
    ffmpeg,
    installed,
    loudness,
    periphon,
    read,
    write,
)
from pytest import approx

PLACE = "azimuth=-70 elevation=25"


def skip_if_unread(name):
    if name.endswith(".iamf") and " iamf " not in ffmpeg("-demuxers"):
        pytest.skip("ffmpeg reads IAMF from version 7")


@pytest.mark.parametrize("has_pair", [False, True])
@pytest.mark.parametrize(
    ("name", "order", "kept"),
    [
        ("a.opus", 1, 1),
        ("a.opus", 3, 3),
        ("a.opus", 6, 6),
        ("a.iamf", 1, 1),
        ("a.iamf", 3, 3),
        ("a.iamf", 7, 4),
        ("a.mov", 5, 1),
    ],
)
def test_a_bus_keeps_its_direction_length_and_level(name, order, kept, has_pair):
    pair = "--head-locked pair.wav" * has_pair
    periphon(f"render noise.wav {name} encoder order={order} normalization=n3d {PLACE} {pair}")
    if name.endswith(".iamf"):
        assert "PASS" in installed("sentinel", f"validate {name}")
    skip_if_unread(name)
    sound, noise, channels = decoded(name), read("noise.wav"), (kept + 1) ** 2
    assert sound.shape == (len(noise), channels + 2 * has_pair)
    assert direction(sound) == approx((-70, 25), abs=0.5)
    # At the same bit rate, libopus comes within 16.5 dB of this noise.
    assert decibels(sound[:, 0] - noise) < decibels(noise) - (16.5 if "opus" in name else 100)
    write("w.wav", sound[:, 0])
    assert loudness("w.wav")[0] == approx(loudness("noise.wav")[0], abs=0.11)
    if has_pair:
        assert decibels(sound[:, channels:] - read("pair.wav")).max() < -45


@pytest.mark.parametrize("name", ["a.opus", "a.iamf", "a.mov"])
def test_another_rate_keeps_its_time(name):
    skip_if_unread(name)
    ffmpeg("-i noise.wav -ar 88200 -c:a pcm_f32le fast.wav")
    periphon(f"render fast.wav {name} encoder order=1")
    sound, noise = decoded(name)[:, 0], read("noise.wav")
    assert abs(len(sound) - len(noise)) <= 1
    assert decibels(sound[:RATE] - noise[:RATE]) < decibels(noise) - 15


@pytest.mark.parametrize("flags", ["", "-movflags +faststart"])
def test_a_video_keeps_its_picture_and_gets_the_bus(flags):
    ffmpeg(f"-f lavfi -i testsrc=d=1 -i pair.wav -c:v mpeg4 {flags} video.mp4")
    periphon(f"render noise.wav a.mov encoder order=3 {PLACE} --video video.mp4")
    assert "ambisonic 1" in ffmpeg("-i a.mov -f null -")
    assert direction(decoded("a.mov")) == approx((-70, 25), abs=0.01)
    pictures = [ffmpeg(f"-v error -i {name} -an -f md5 -") for name in ["video.mp4", "a.mov"]]
    assert pictures[0] == pictures[1] != ""


@pytest.mark.parametrize("codec", ["s16le", "s16be", "s24le", "s24be", "s32le", "f32le", "f64be"])
def test_ffmpegs_movies_are_read(codec):
    periphon(f"render noise.wav bus.wav encoder order=1 {PLACE}")
    ffmpeg(f"-f lavfi -i testsrc=d=1 -i bus.wav -c:v mpeg4 -c:a pcm_{codec} a.mov")
    periphon("render a.mov back.wav rotator")
    assert np.abs(read("back.wav") - read("bus.wav")).max() < 1e-4


@pytest.mark.parametrize("name", ["a.m4a", "a.mov"])
def test_compressed_sound_is_refused_with_the_way_round(name):
    ffmpeg(f"-i pair.wav -c:a aac {name}")
    with pytest.raises(AssertionError, match=r"compressed \(mp4a\).*-f wav - \| periphon render"):
        periphon(f"render {name} back.wav encoder")


@pytest.mark.parametrize(
    ("chain", "lufs", "peak"),
    [
        ("binaural", -16, -1),
        ("binaural", -14, -4),
        ("decoder stereo=uhj", -23, -1),
        ("decoder layout=5.1", -23, -1),
        ("decoder layout=5.1.4", -18, -2),
    ],
)
def test_a_loudness_is_reached_under_its_peak(chain, lufs, peak):
    write("long.wav", np.tile(read("noise.wav"), 3))
    periphon(
        f"render long.wav a.wav encoder order=3 azimuth=110 {chain} --lufs {lufs} --peak {peak}"
    )
    measured, true_peak = loudness("a.wav")
    assert measured == approx(lufs, abs=0.11)
    assert true_peak <= peak


def test_the_loudness_of_a_bass_note_on_surround_leaves_out_the_lfe():
    write("bass.wav", 0.1 * np.sin(np.arange(RATE) * 2 * np.pi * 50 / RATE))
    report = periphon("render bass.wav a.wav encoder order=3 decoder layout=5.1 --loudness")
    ours = float(report.split("integrated")[1].split()[0])
    assert ours == approx(loudness("a.wav")[0], abs=0.11)
