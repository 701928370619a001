//! How parameters are grouped in a host's list and on a controller.

use anyhow::Result;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use periphon_stages::STAGES;
use periphon_test_host::{ParamId, Plugin, vst3::Vst3};
use std::collections::BTreeMap;

fn modules(stage: &str) -> Result<Vec<(u32, String)>> {
    let mut plugin = Plugin::open(stage)?;
    let (params, handle) = (plugin.extension::<PluginParams>()?, plugin.handle());
    let mut buffer = ParamInfoBuffer::new();
    let module = |index| {
        let info = params.get_info(&handle, index, &mut buffer).unwrap();
        (info.id.get(), String::from_utf8_lossy(info.module).into_owned())
    };
    Ok((0..params.count(&handle)).map(module).collect())
}

#[test]
fn sources_and_channels_have_a_group_each() -> Result<()> {
    let cases = [
        ("encoder", "Sources/Source 1", &["azimuth", "elevation", "spread", "gain_1"][..]),
        ("encoder", "Sources/Source 64", &["azimuth_64", "elevation_64", "spread_64", "gain_64"]),
        ("decoder", "Channels/Channel 200", &["trim_200", "mute_200", "solo_200"]),
        ("walk", "Listener", &["x", "y", "z"]),
    ];
    for (stage, group, ids) in cases {
        let members = modules(stage)?.into_iter().filter(|(_, module)| module == group);
        assert!(members.map(|(id, _)| id).eq(ids.iter().map(|id| ParamId::of(id).0)), "{group}");
    }
    Ok(())
}

/// JUCE hosts number the parameters by walking the tree of units.
#[test]
fn both_formats_group_alike_and_no_unit_is_split() -> Result<()> {
    for stage in STAGES {
        let plugin = Vst3::open(stage.name)?;
        let (mut runs, mut sizes) = (BTreeMap::new(), BTreeMap::new());
        let parameters = plugin.parameters().into_iter().zip(modules(stage.name)?);
        for (index, (info, (id, module))) in parameters.enumerate() {
            let units = plugin.units_above(info.unitId)?;
            let names: Vec<&str> = units.iter().map(|(_, name)| name.as_str()).collect();
            assert_eq!((info.id, names.join("/")), (id, module.clone()));
            for (unit, name) in units {
                let last = runs.insert(unit, index);
                assert!(last.is_none_or(|last| last + 1 == index), "{}: {name}", stage.name);
            }
            *sizes.entry(module).or_insert(0) += 1;
        }
        sizes.retain(|module, size| *size > 24 && module != "Trims");
        assert!(sizes.is_empty() && !runs.is_empty(), "{}: {sizes:?}", stage.name);
    }
    Ok(())
}

#[test]
fn the_first_page_of_remote_controls_has_the_position() -> Result<()> {
    for stage in STAGES {
        let mut plugin = Plugin::open(stage.name)?;
        let (pages, handle) = (plugin.extension::<PluginRemoteControls>()?, plugin.handle());
        let mut buffer = RemoteControlsPageBuffer::new();
        let mut knobs = |index| {
            let page = pages.get(&handle, index, &mut buffer).unwrap();
            page.param_ids.into_iter().flatten().map(|id| id.get()).collect::<Vec<u32>>()
        };
        let all: Vec<Vec<u32>> = (0..pages.count(&handle)).map(&mut knobs).collect();
        let id =
            |number| &stage.params().iter().find(|p| ParamId::of(&p.id).0 == number).unwrap().id;
        assert!(all.iter().all(|page| !page.is_empty()), "{}", stage.name);
        let wanted = ["azimuth", "x", "source_x", "yaw", "offset", "mix", "gain"].into_iter();
        // The Decoder's is only that of the head in its monitor.
        let wanted = wanted.filter(|&id| (stage.name, id) != ("decoder", "yaw"));
        let mut wanted = wanted.filter(|id| stage.defaults().find(id).is_ok());
        assert_eq!(Some(id(all[0][0]).as_str()), wanted.next(), "{}", stage.name);
    }
    Ok(())
}
