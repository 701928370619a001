//! The Decoder as a program of its own, for domes that run without a DAW.

fn main() -> std::process::ExitCode {
    periphon_plugin::standalone::main(&periphon_decoder::IDENTITY)
}
