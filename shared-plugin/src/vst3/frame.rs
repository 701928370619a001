//! The part of a view that is needed to ask the host for another window size.

use crate::editor::{Embedded, Size};
use std::cell::{Cell, RefCell};
use vst3::{ComPtr, Steinberg::*};

pub struct Frame {
    pub editor: Embedded,
    pub hosts_frame: RefCell<Option<ComPtr<IPlugFrame>>>,
    /// Not counted, since the view owns this.
    pub view: Cell<*mut IPlugView>,
}

// SAFETY: other threads only hold it. Views are used, and notices delivered, on the UI thread.
unsafe impl Send for Frame {}
// SAFETY: as above.
unsafe impl Sync for Frame {}

impl Frame {
    pub fn hosts_frame(&self) -> Option<ComPtr<IPlugFrame>> {
        self.hosts_frame.borrow().clone()
    }

    pub fn fit(&self) {
        self.editor.follow_request(|size| {
            // SAFETY: a counted reference to the host's frame. A window is open only while its
            // view lives.
            let ask = |frame: ComPtr<IPlugFrame>| unsafe {
                frame.resizeView(self.view.get(), &mut rect(ORIGIN, size)) == kResultOk
            };
            self.hosts_frame().is_some_and(ask)
        });
    }
}

pub const ORIGIN: ViewRect = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };

pub fn rect(ViewRect { left, top, .. }: ViewRect, size: Size) -> ViewRect {
    let (right, bottom) =
        (left.saturating_add_unsigned(size.width), top.saturating_add_unsigned(size.height));
    ViewRect { left, top, right, bottom }
}

pub fn size(rect: &ViewRect) -> Size {
    let length = |from: i32, to: i32| to.saturating_sub(from).max(0) as u32;
    Size::new(length(rect.left, rect.right), length(rect.top, rect.bottom))
}
