"""The command, and the programs of others that judge what it writes."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.io import wavfile

RATE = 48000
PERIPHON = os.environ.get("PERIPHON", Path(__file__).parents[2] / "target/debug/periphon")
FFMPEG = os.environ.get("FFMPEG", "ffmpeg")
Samples = NDArray[np.float64]


def run(program: str | Path, words: str) -> str:
    """All that it prints. It has to succeed."""
    done = subprocess.run([program, *words.split()], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def periphon(words: str) -> str:
    return run(PERIPHON, words)


def ffmpeg(words: str) -> str:
    return run(FFMPEG, f"-y -hide_banner {words}")


def installed(program: str, words: str) -> str:
    return run(Path(sys.executable).with_name(program), words)


def read(name: str) -> Samples:
    """A WAV file, with a column for each channel."""
    samples = wavfile.read(name)[1]
    full_scale = 1.0 if samples.dtype.kind == "f" else np.iinfo(samples.dtype).max + 1.0
    return np.array(samples / full_scale, dtype=np.float64)


def write(name: str, samples: Samples) -> None:
    wavfile.write(name, RATE, samples.astype(np.float32))


def ear(name: str, layout: str) -> Samples:
    installed("ear-render", f"--strict --apply-conversion to_polar -s {layout} {name} ear.wav")
    return read("ear.wav")


def decoded(name: str) -> Samples:
    """By ffmpeg, which has a stream for each part of an IAMF file."""
    streams = re.findall(r"Stream #0:(\d+)", ffmpeg(f"-v verbose -i {name} -f null -"))
    parts = []
    for stream in sorted(set(map(int, streams))) if name.endswith(".iamf") else ["a"]:
        ffmpeg(f"-i {name} -map 0:{stream} -c:a pcm_f32le ffmpeg.wav")
        parts.append(read("ffmpeg.wav"))
    return np.column_stack(parts)


def loudness(name: str, first: str = "anull") -> tuple[float, float]:
    """LUFS and dBTP by ffmpeg, after a filter."""
    report = ffmpeg(f"-i {name} -af {first},ebur128=peak=true -f null -").split("Summary")[-1]
    integrated, peak = re.findall(r"(?:I|Peak): +(\S+)", report)
    return float(integrated), float(peak)


def decibels(samples: Samples) -> Samples:
    return np.array(10 * np.log10(np.mean(samples**2, axis=0) + 1e-30))


def direction(bus: Samples) -> tuple[float, float]:
    """The azimuth and the elevation of an ambiX bus's intensity."""
    y, z, x = bus[:, 0] @ bus[:, 1:4]
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))
