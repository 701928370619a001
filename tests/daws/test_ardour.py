"""The VST3 bundles in Debian's Ardour 7, on its dummy backend."""

import contextlib
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from pedalboard.io import AudioFile

from support import RATE, ROOT, TITLES, bundle, harmonics

LIBRARIES = "/usr/lib/ardour7"
LINK_LATENCY = 128
ACTION = str(ROOT / "templates" / "periphon_track.lua")

pytestmark = pytest.mark.skipif(not shutil.which("ardour7-lua"), reason="Ardour is not installed")


class Crashed(Exception):
    """Ardour was ended by a signal."""


def run_in_ardour(script, titles, home, **variables):
    """The lines that a Lua script prints, with these plugins installed."""
    settings = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    settings |= {"HOME": str(home), "LD_LIBRARY_PATH": LIBRARIES, "SESSION": str(home / "session")}
    commands = []
    for title in titles:
        installed = shutil.copytree(bundle(title), home / ".vst3" / Path(bundle(title)).name)
        # Ardour trusts its scan only if that is from a later second than the library.
        for library in installed.rglob("*.so"):
            os.utime(library, (1, 1))
        commands.append([f"{LIBRARIES}/ardour-vst3-scanner", installed])
    for command in [*commands, ["ardour7-lua", Path(__file__).with_name(script)]]:
        result = subprocess.run(
            command,
            env=settings | variables,
            capture_output=True,
            text=True,
            timeout=300,
            check=False,
        )
        if result.returncode < 0:
            raise Crashed(result.stdout + result.stderr)
        assert result.returncode == 0, result.stdout + result.stderr
    return (result.stdout + result.stderr).splitlines()


def peaks_in_ardour(title, home):
    printed = run_in_ardour("ardour.lua", [title], home, PLUGIN=f"Periphon {title}")
    lines = [line for line in printed if line.startswith("peaks ")]
    assert lines, printed
    return np.array(lines[0].split()[1:], float)


@pytest.mark.parametrize("title", TITLES)
def test_it_loads_and_passes_audio(title, tmp_path):
    peaks = peaks_in_ardour(title, tmp_path)
    assert len(peaks) == (2 if title == "Binaural" else 64)
    if title == "Encoder":
        gains = 10 ** ((peaks - peaks[0]) / 20)
        assert gains == pytest.approx(np.abs(harmonics(7, 0, 0)), abs=1e-3)
    if title == "Decoder":
        assert np.isfinite(peaks).nonzero()[0].tolist() == list(range(25))


@pytest.mark.parametrize(
    ("title", "inputs", "listener"),
    [
        ("Encoder", 8, "Binaural"),
        ("Encoder", 1, "Decoder"),
        ("Source", 5, "Decoder"),
        ("Source", 2, "Binaural"),
        ("Room", 16, "Binaural"),
        ("Focus", 1, "Binaural"),
    ],
)
def test_the_action_adds_wired_tracks_with_one_instance_each(title, inputs, listener, tmp_path):
    answers = {"TITLE": title, "INPUTS": str(inputs), "LISTENER": listener, "ACTION": ACTION}
    titles = [title, "Strip", "Reverb", "Scene", listener]
    printed = run_in_ardour("ardour_tracks.lua", titles, tmp_path, **answers)
    rows = [line.split("|")[1:] for line in printed if line.startswith("strip|")]
    strips = {name: [cell.split(",") for cell in cells] for name, *cells in rows}
    assert len(strips) == 5, printed
    del strips["Master"]

    copies, is_bypassed, targets, peaks = strips.pop("Periphon Bus")
    assert (copies, is_bypassed) == (["1"] * 3, ["true"])
    # These outputs are what a stem export writes.
    assert targets == [f"Periphon Output {channel + 1}" for channel in range(16)]

    copies, is_bypassed, targets, peaks = strips.pop("Periphon Output")
    assert (copies, is_bypassed) == (["1"], ["true"])
    target, count = ("Master", 2) if listener == "Binaural" else ("hardware", 8)
    assert targets == [f"{target} {channel + 1}" for channel in range(count)]
    assert -60 < max(map(float, peaks)) < 0
    for copies, is_bypassed, targets, peaks in strips.values():
        assert (copies, is_bypassed) == (["1", "1"], ["true"])
        assert targets == [f"Periphon Bus {channel + 1}" for channel in range(16)]
        if title == "Encoder":
            # The noise peaks at -18 dBFS.
            gains = 10 ** ((np.array(peaks, float) + 18) / 20)
            assert gains == pytest.approx(np.abs(harmonics(3, 0, 0)), abs=0.03)


def piece_in_ardour(link, home):
    """The master's peaks while the piece plays, and its export."""
    for name, kind in [("ardour_tone.lua", "scripts"), ("ardour_float.preset", "export")]:
        folder = home / ".config" / "ardour7" / kind
        folder.mkdir(parents=True)
        shutil.copy(Path(__file__).with_name(name), folder)
    titles = ["Encoder", "Source", "Focus", "Rotator", "Binaural"]
    printed = run_in_ardour("ardour_link.lua", titles, home, LINK=link)
    peaks = next(line for line in printed if line.startswith("peaks "))
    with AudioFile(str(next(home.glob("piece*.wav")))) as export:
        return np.array(peaks.split()[1:], float), export.read(export.frames)


def exported_piece(link, folder):
    """Ardour 7.3 crashes in about one scripted export of five, even with no plugin."""
    for attempt in range(5):
        with contextlib.suppress(Crashed):
            return piece_in_ardour(link, folder / str(attempt))
    return piece_in_ardour(link, folder / "last")


def test_a_piece_on_stereo_tracks_is_its_twin_on_a_wide_bus(tmp_path):
    peaks, linked = exported_piece("on", tmp_path / "linked")
    wide_peaks, wide = exported_piece("off", tmp_path / "wide")
    assert peaks == pytest.approx(wide_peaks, abs=0.1)
    assert linked.shape == wide.shape == (2, 4 * RATE)
    # These tones come from a plugin and not from the disk, and Ardour does not start them earlier.
    linked, wide = linked[:, LINK_LATENCY:], wide[:, :-LINK_LATENCY]

    def error(start, end):
        frames = slice(int(start * RATE), int(end * RATE))
        return 20 * np.log10(np.abs(linked - wide)[:, frames].max() / np.abs(wide).max())

    spans = [(0, 0.95), (1.15, 1.95), (3.15, 4), (2, 3)]
    before, muted, after, riding = (error(*span) for span in spans)
    print(
        f"{before:.0f}, {muted:.0f} and {after:.0f} dB with still faders, {riding:.0f} in the ride"
    )
    assert max(before, muted, after) < -80
    # 12 dB a second, followed up to 30 ms late.
    assert riding < 20 * np.log10(10 ** (12 * 0.03 / 20) - 1)
    # The mute and the ride did something: each track has a tone of its own.
    tones = [
        np.abs(np.fft.rfft(linked[0, at : at + RATE // 2]))[[85, 170]] for at in (14400, 158400)
    ]
    assert tones[1] / tones[0] == pytest.approx([0, 0.25], abs=1e-3)
