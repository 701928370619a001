//! The GUI extension. A host makes all of these calls on its main thread.

use super::calls::{answer, text};
use super::plugin::Plugin;
use crate::editor::{self, Editable, Embedded, Size};
use clap_sys::{ext::gui::*, plugin::clap_plugin};
use std::ffi::{CStr, c_char};
use std::rc::Rc;

pub static GUI: clap_plugin_gui = clap_plugin_gui {
    is_api_supported: Some(is_api_supported),
    get_preferred_api: Some(get_preferred_api),
    create: Some(create),
    destroy: Some(destroy),
    set_scale: Some(set_scale),
    get_size: Some(get_size),
    can_resize: Some(can_resize),
    get_resize_hints: Some(get_resize_hints),
    adjust_size: Some(adjust_size),
    set_size: Some(set_size),
    set_parent: Some(set_parent),
    set_transient: Some(set_transient),
    suggest_title: Some(suggest_title),
    show: Some(show),
    hide: Some(hide),
};

const API: &CStr = cfg_select! {
    windows => CLAP_WINDOW_API_WIN32,
    target_os = "macos" => CLAP_WINDOW_API_COCOA,
    _ => CLAP_WINDOW_API_X11,
};

/// # Safety
/// As for [`Plugin::with`].
unsafe fn with_editor<T>(raw: *const clap_plugin, work: impl FnOnce(&Embedded) -> T) -> Option<T> {
    // SAFETY: the caller's promise.
    unsafe { Plugin::with(raw, |plugin| plugin.editor().map(|editor| work(&editor))) }
}

/// # Safety
/// Each pointer is null or valid for writing.
unsafe fn answer_size(width: *mut u32, height: *mut u32, size: Option<Size>) -> bool {
    // SAFETY: the caller's promise.
    unsafe { answer(width, size.map(|s| s.width)) && answer(height, size.map(|s| s.height)) }
}

/// It does not try the display, since a scanning host may have none.
unsafe extern "C" fn is_api_supported(
    raw: *const clap_plugin,
    api: *const c_char,
    is_floating: bool,
) -> bool {
    // SAFETY: CLAP's contract.
    unsafe {
        text(api) == Some(API)
            && !is_floating
            && Plugin::with(raw, |plugin| editor::suits_system(&plugin.instance))
    }
}

unsafe extern "C" fn get_preferred_api(
    _: *const clap_plugin,
    api: *mut *const c_char,
    is_floating: *mut bool,
) -> bool {
    // SAFETY: CLAP's contract.
    unsafe { answer(api, Some(API.as_ptr())) && answer(is_floating, Some(false)) }
}

unsafe extern "C" fn create(raw: *const clap_plugin, api: *const c_char, floating: bool) -> bool {
    let create = |plugin: &Plugin| {
        plugin
            .editor
            .replace(Embedded::new(&Editable::new(&plugin.instance, plugin.identity)).map(Rc::new));
        plugin.editor().is_some()
    };
    // SAFETY: CLAP's contract.
    unsafe { is_api_supported(raw, api, floating) && Plugin::with(raw, create) }
}

unsafe extern "C" fn destroy(raw: *const clap_plugin) {
    // SAFETY: CLAP's contract.
    unsafe { Plugin::with(raw, |plugin| plugin.editor.take().inspect(|editor| editor.close())) };
}

unsafe extern "C" fn set_scale(raw: *const clap_plugin, scale: f64) -> bool {
    let set = |plugin: &Plugin| {
        let taken = plugin.editor().is_some_and(|editor| editor.set_scale(scale));
        plugin.fit_editor();
        taken
    };
    // SAFETY: CLAP's contract.
    unsafe { Plugin::with(raw, set) }
}

unsafe extern "C" fn get_size(raw: *const clap_plugin, width: *mut u32, height: *mut u32) -> bool {
    // SAFETY: CLAP's contract.
    unsafe { answer_size(width, height, with_editor(raw, Embedded::size)) }
}

extern "C" fn can_resize(_: *const clap_plugin) -> bool {
    true
}

unsafe extern "C" fn get_resize_hints(
    _: *const clap_plugin,
    hints: *mut clap_gui_resize_hints,
) -> bool {
    let freely = clap_gui_resize_hints {
        can_resize_horizontally: true,
        can_resize_vertically: true,
        preserve_aspect_ratio: false,
        aspect_ratio_width: 1,
        aspect_ratio_height: 1,
    };
    // SAFETY: CLAP's contract.
    unsafe { answer(hints, Some(freely)) }
}

unsafe extern "C" fn adjust_size(
    raw: *const clap_plugin,
    width: *mut u32,
    height: *mut u32,
) -> bool {
    // SAFETY: CLAP's contract.
    unsafe {
        let Some((&wide, &high)) = width.as_ref().zip(height.as_ref()) else { return false };
        answer_size(width, height, with_editor(raw, |editor| editor.allowed(Size::new(wide, high))))
    }
}

unsafe extern "C" fn set_size(raw: *const clap_plugin, width: u32, height: u32) -> bool {
    // SAFETY: CLAP's contract.
    unsafe { with_editor(raw, |editor| editor.resize(Size::new(width, height))).is_some() }
}

unsafe extern "C" fn set_parent(raw: *const clap_plugin, window: *const clap_window) -> bool {
    // SAFETY: CLAP's contract, by which the window outlives the editor. Every kind of handle is as
    // wide as a pointer.
    unsafe {
        let Some(window) = window.as_ref().filter(|window| text(window.api) == Some(API)) else {
            return false;
        };
        with_editor(raw, |editor| editor.open(window.specific.ptr)) == Some(true)
    }
}

extern "C" fn set_transient(_: *const clap_plugin, _: *const clap_window) -> bool {
    false
}

extern "C" fn suggest_title(_: *const clap_plugin, _: *const c_char) {}

unsafe extern "C" fn show(raw: *const clap_plugin) -> bool {
    // SAFETY: CLAP's contract.
    unsafe { with_editor(raw, |editor| editor.set_hidden(false)).is_some() }
}

unsafe extern "C" fn hide(raw: *const clap_plugin) -> bool {
    // SAFETY: CLAP's contract.
    unsafe { with_editor(raw, |editor| editor.set_hidden(true)).is_some() }
}
