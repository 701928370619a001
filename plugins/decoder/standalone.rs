//! The Decoder as a program of its own, for domes that run without a DAW.

fn main() -> std::process::ExitCode {
    periphon_concert::main(&periphon_decoder::IDENTITY)
}
