//! A host for the IEM Plug-in Suite's VST2 libraries, as Debian's iem-plugin-suite-vst ships them.
#![allow(unsafe_code, reason = "a plugin host calls a C interface")]

use anyhow::{Context, Result, ensure};
use libloading::Library;
use std::ffi::{CStr, c_void};
use std::path::PathBuf;
use std::ptr::null_mut;

/// The plugins always have this many inputs and outputs, or fewer.
pub const CHANNELS: usize = 64;

type Dispatch = unsafe extern "C" fn(*mut Effect, i32, i32, isize, *mut c_void, f32) -> isize;

/// The start of the structure that a VST2 library hands to its host.
#[repr(C)]
struct Effect {
    magic: i32,
    dispatch: Dispatch,
    _accumulate: *const c_void,
    set_parameter: unsafe extern "C" fn(*mut Effect, i32, f32),
    _get_parameter: *const c_void,
    _programs: i32,
    parameters: i32,
    inputs: i32,
    outputs: i32,
    _flags: i32,
    _reserved: [isize; 2],
    _delay_and_qualities: [i32; 4],
    _objects: [*const c_void; 2],
    _id_and_version: [i32; 2],
    process: unsafe extern "C" fn(*mut Effect, *const *const f32, *const *mut f32, i32),
}

#[derive(Clone, Copy)]
enum Request {
    Open = 0,
    Close = 1,
    ParameterText = 7,
    ParameterName = 8,
    SampleRate = 10,
    BlockSize = 11,
    Resume = 12,
    SaveState = 23,
    LoadState = 24,
    StartProcessing = 71,
}

/// Answers the question for the host's VST version, and declines all others.
extern "C" fn host(
    _: *mut Effect,
    request: i32,
    _: i32,
    _: isize,
    _: *mut c_void,
    _: f32,
) -> isize {
    if request == 1 { 2400 } else { 0 }
}

pub struct IemPlugin {
    effect: *mut Effect,
    block: usize,
}

impl IemPlugin {
    /// `PERIPHON_IEM` names the folder with the libraries, if they are not where Debian puts them.
    pub fn path(name: &str) -> PathBuf {
        let debian = format!("/usr/lib/{}-linux-gnu/iem-plugin-suite/vst", std::env::consts::ARCH);
        let folder = std::env::var_os("PERIPHON_IEM").unwrap_or(debian.into());
        PathBuf::from(folder).join(libloading::library_filename(name))
    }

    /// Opens a plugin such as `SceneRotator`. Set it up, then call [`Self::start`].
    pub fn open(name: &str) -> Result<Self> {
        let path = Self::path(name);
        // SAFETY: the library is a VST2 plugin, whose entry point has this signature. It stays
        // loaded for good, because its threads outlive its instances.
        let effect = unsafe {
            let library = Library::new(&path).with_context(|| path.display().to_string())?;
            type Entry = unsafe extern "C" fn(Dispatch) -> *mut Effect;
            Box::leak(Box::new(library)).get::<Entry>(b"VSTPluginMain")?(host)
        };
        // SAFETY: the entry point returns null or a live effect.
        let header = unsafe { effect.as_ref() }.context("the plugin refused to open")?;
        ensure!(header.magic == i32::from_be_bytes(*b"VstP"), "{name} is no VST2 plugin");
        ensure!(header.inputs.max(header.outputs) as usize <= CHANNELS, "{name} is too wide");
        let plugin = Self { effect, block: 0 };
        plugin.ask(Request::Open, 0, 0, null_mut(), 0.0);
        Ok(plugin)
    }

    fn header(&self) -> &Effect {
        // SAFETY: the effect lives until `drop`.
        unsafe { &*self.effect }
    }

    fn ask(&self, request: Request, index: i32, value: isize, data: *mut c_void, x: f32) -> isize {
        // SAFETY: each caller in this file passes the data that its request takes.
        unsafe { (self.header().dispatch)(self.effect, request as i32, index, value, data, x) }
    }

    pub fn start(&mut self, sample_rate: f64, block: usize) {
        self.block = block;
        self.ask(Request::SampleRate, 0, 0, null_mut(), sample_rate as f32);
        self.ask(Request::BlockSize, 0, block as isize, null_mut(), 0.0);
        self.ask(Request::Resume, 0, 1, null_mut(), 0.0);
        self.ask(Request::StartProcessing, 0, 0, null_mut(), 0.0);
    }

    fn text(&self, request: Request, index: i32) -> String {
        let mut buffer = [0u8; 256];
        self.ask(request, index, 0, buffer.as_mut_ptr().cast(), 0.0);
        CStr::from_bytes_until_nul(&buffer).unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The index of the parameter with this display name.
    pub fn parameter(&self, name: &str) -> Result<i32> {
        let names: Vec<String> =
            (0..self.header().parameters).map(|i| self.text(Request::ParameterName, i)).collect();
        let index = names.iter().position(|known| known.trim().eq_ignore_ascii_case(name));
        Ok(index.with_context(|| format!("no parameter '{name}' among {names:?}"))? as i32)
    }

    /// A parameter's value, as the plugin writes it.
    pub fn shown(&self, name: &str) -> Result<String> {
        Ok(self.text(Request::ParameterText, self.parameter(name)?))
    }

    /// Sets a parameter from 0 to 1. An angle is `degrees / 360 + 0.5`.
    pub fn set(&mut self, index: i32, value: f32) {
        // SAFETY: the plugin checks the index.
        unsafe { (self.header().set_parameter)(self.effect, index, value) }
    }

    /// Moves a stepped parameter until it shows `shown`.
    pub fn choose(&mut self, name: &str, shown: &str) -> Result<()> {
        const STEPS: u16 = 1000;
        let index = self.parameter(name)?;
        if self.shown(name)? == shown {
            return Ok(());
        }
        let found = (0..=STEPS).any(|step| {
            self.set(index, f32::from(step) / f32::from(STEPS));
            self.text(Request::ParameterText, index) == shown
        });
        ensure!(found, "'{name}' never shows '{shown}'");
        Ok(())
    }

    /// Gives SimpleDecoder a decoder, which it keeps as JSON in an attribute of its XML state.
    pub fn load_decoder(&mut self, json: &str) -> Result<()> {
        let mut data: *mut u8 = null_mut();
        let length = self.ask(Request::SaveState, 0, 0, (&raw mut data).cast(), 0.0);
        ensure!(!data.is_null() && length > 8, "the plugin has no state");
        // SAFETY: the plugin owns `length` bytes at `data` until its next request.
        let state = unsafe { std::slice::from_raw_parts(data, length as usize) };
        // Four bytes of signature and four of length come before the XML.
        let xml = String::from_utf8_lossy(&state[8..]);
        let (before, rest) =
            xml.split_once("configString=\"").context("no decoder in the state")?;
        let (_, after) = rest.split_once('"').context("the state is cut short")?;
        let escaped = json.replace('&', "&amp;").replace('"', "&quot;").replace('<', "&lt;");
        let xml = format!("{before}configString=\"{escaped}\"{}", after.trim_end_matches('\0'));
        let mut state =
            [&state[..4], &(xml.len() as u32).to_le_bytes(), xml.as_bytes(), &[0]].concat();
        self.ask(Request::LoadState, 0, state.len() as isize, state.as_mut_ptr().cast(), 0.0);
        Ok(())
    }

    /// One block, with the output written over the input.
    pub fn process_in_place(&mut self, channels: &mut [Vec<f32>]) {
        let block = self.block;
        let both: [*mut f32; CHANNELS] = std::array::from_fn(|i| channels[i][..block].as_mut_ptr());
        // SAFETY: as for `process`, and a plugin has to bear shared buffers.
        unsafe {
            (self.header().process)(self.effect, both.as_ptr().cast(), both.as_ptr(), block as i32)
        }
    }

    /// One block, on [`CHANNELS`] buffers each way.
    pub fn process(&mut self, input: &[Vec<f32>], output: &mut [Vec<f32>]) {
        let block = self.block;
        let inputs: [*const f32; CHANNELS] = std::array::from_fn(|i| input[i][..block].as_ptr());
        let outputs: [*mut f32; CHANNELS] =
            std::array::from_fn(|i| output[i][..block].as_mut_ptr());
        // SAFETY: every channel that the plugin has is there, and is `block` samples long.
        unsafe {
            (self.header().process)(self.effect, inputs.as_ptr(), outputs.as_ptr(), block as i32)
        }
    }
}

impl Drop for IemPlugin {
    fn drop(&mut self) {
        self.ask(Request::Resume, 0, 0, null_mut(), 0.0);
        self.ask(Request::Close, 0, 0, null_mut(), 0.0);
    }
}
