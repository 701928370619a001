//! The track's name and colour, for the link.

use super::Plugin;
use vst3::ComRef;
use vst3::Steinberg::Vst::ChannelContext::*;
use vst3::Steinberg::Vst::{IAttributeList, IAttributeListTrait};
use vst3::Steinberg::{kInvalidArgument, kResultOk, tresult};

impl IInfoListenerTrait for Plugin {
    unsafe fn setChannelContextInfos(&self, list: *mut IAttributeList) -> tresult {
        // SAFETY: `list` is null or an object that the host keeps alive during this call.
        let Some(list) = (unsafe { ComRef::from_raw(list) }) else { return kInvalidArgument };
        // Some hosts take the size in bytes for a count of characters, so the buffer allows for both.
        let (mut name, mut colour) = ([0; 512], 0);
        // SAFETY: the host writes no more than the size that it is given.
        let has_colour = unsafe {
            list.getString(kChannelNameKey, name.as_mut_ptr(), name.len() as u32 - 2);
            list.getInt(kChannelColorKey, &mut colour) == kResultOk
        };
        let name = name.split(|&unit| unit == 0).next().unwrap_or_default();
        let [_, red, green, blue] = (colour as u32).to_be_bytes();
        let colour = has_colour.then_some([red, green, blue]);
        self.instance.endpoint.set_track(&String::from_utf16_lossy(name), colour);
        kResultOk
    }
}
