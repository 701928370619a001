"""The VST3 bundles in two hosts that are built on JUCE."""

import os
import subprocess
import sys

import numpy as np
import pedalboard
import pytest

from support import RATE, TITLES, Track, bundle, noise, plane_wave

FRAMES = 4096


def test_the_encoder_gives_all_64_harmonics():
    track, signal = Track("Encoder"), noise(2, FRAMES)
    track.set("Azimuth", 30 / 360 + 0.5)
    track.set("Elevation", 20 / 180 + 0.5)
    assert np.abs(track.render(signal) - plane_wave(signal.mean(axis=0), 30, 20)).max() < 1e-5
    assert track.plugin.get_parameter_text(track.index("Azimuth")) == "30°"


def test_the_rotator_turns_all_64_channels():
    track, sound = Track("Rotator"), noise(1, FRAMES)[0]
    track.set("Yaw", 50 / 360 + 0.5)
    turned = track.render(plane_wave(sound, 30, 20))
    assert np.abs(turned - plane_wave(sound, 80, 20)).max() < 1e-5


def test_the_decoder_hears_the_last_of_64_inputs():
    track, signal = Track("Decoder"), np.zeros((64, FRAMES), np.float32)
    signal[63] = noise(1, FRAMES)
    track.set("Order", 8 / 11)
    output = track.render(signal)
    assert np.abs(output[:25]).max() > 1e-4 and not output[25:].any()


@pytest.mark.parametrize(("azimuth", "nearer"), [(90, 0), (-90, 1)])
def test_binaural_takes_64_inputs_to_the_nearer_ear(azimuth, nearer):
    ears = Track("Binaural").render(plane_wave(noise(1, FRAMES)[0], azimuth, 0))
    assert ears[nearer].std() > 2 * ears[1 - nearer].std()


@pytest.mark.parametrize("title", TITLES)
def test_every_plugin_plays_64_channels_and_restores_its_state(title, tmp_path):
    first, second = Track(title), Track(title)
    inputs, outputs = first.plugin.get_num_input_channels(), first.plugin.get_num_output_channels()
    assert max(inputs, outputs) == 64
    # Quiet enough to leave the limiters idle.
    signal, state = noise(inputs, FRAMES) / 16, str(tmp_path / "state")
    loud = first.render(signal).copy()
    assert np.isfinite(loud).all() and np.abs(loud).max() > 1e-3

    first.set("Gain", (60 - 20) / 84)
    assert np.allclose(first.render(signal), loud / 10, atol=1e-4 * np.abs(loud).max())
    first.plugin.save_state(state)
    second.plugin.load_state(state)
    assert np.allclose(second.render(signal), loud / 10, atol=1e-4 * np.abs(loud).max())


def test_automation_moves_the_source():
    track, signal = Track("Encoder"), np.ones((2, RATE // 2), np.float32)
    track.plugin.set_automation(track.index("Azimuth"), np.linspace(0.5, 0.75, RATE // 2))
    bus = track.render(signal)
    azimuth = np.degrees(np.arctan2(bus[1], bus[3]))
    assert azimuth[0] == pytest.approx(0, abs=0.1) and azimuth[-1] == pytest.approx(90, abs=8)
    assert np.abs(np.diff(azimuth)).max() < 0.02


@pytest.mark.parametrize("order", [1, 3, 5])
def test_a_host_that_negotiates_gets_the_order_of_its_track(order):
    rotator, sound = pedalboard.load_plugin(bundle("Rotator")), noise(1, FRAMES)[0]
    rotator.parameters["yaw"].raw_value = 50 / 360 + 0.5
    turned = rotator(plane_wave(sound, 30, 20, order), RATE)
    assert np.abs(turned - plane_wave(sound, 80, 20, order)).max() < 1e-5


def test_on_a_stereo_track_the_encoder_is_binaural():
    encoder = pedalboard.load_plugin(bundle("Encoder"))
    encoder.parameters["azimuth"].raw_value = 0.75
    left, right = encoder(noise(2, FRAMES), RATE)
    assert left.std() > 2 * right.std()


@pytest.mark.skipif(sys.platform != "linux", reason="it looks at the window through X11")
@pytest.mark.parametrize("title", TITLES)
def test_every_editor_opens_closes_and_reopens_while_audio_runs(title):
    script = os.path.join(os.path.dirname(__file__), "show_editor.py")
    subprocess.run([sys.executable, script, title], check=True, timeout=180)
