//! A stage's parameters, in the order that hosts have stored.

use super::common::{self, ClockParams, LimiterParams, SceneParams, SpanParams};
use super::{
    Choice, Codec, File, Handle, Integer, Key, Number, Param, Purpose, Slot, Switch, Value,
};
use crate::spatial::Order;
use std::{any::Any, ops::Deref};

#[derive(Debug)]
pub struct Table {
    params: Vec<Param>,
    /// Of the parameters that are added next.
    group: String,
    /// For a hardware controller: each page's name, and up to eight parameters.
    pub pages: Vec<(&'static str, Vec<Slot>)>,
    pub roles: Roles,
}

/// The parameters that code outside a plugin acts on, if the plugin has them.
#[derive(Debug, Default)]
pub struct Roles {
    pub reference: Option<Number>,
    pub object: Option<Integer>,
    pub lift: Option<Switch>,
    /// Where the plugin can lift material of a low order, the order of the bus to lift it to.
    pub bus_order: Option<Choice<Order>>,
    pub link: Option<Switch>,
    pub limiter: Option<LimiterParams>,
    pub clock: Option<ClockParams>,
    pub span: Option<SpanParams>,
    /// Only Scene has them.
    pub scene: Option<SceneParams>,
    /// What a remote control turns: the yaw, the pitch and the roll.
    pub orientation: Option<[Number; 3]>,
    /// What it moves. For each source: the azimuth, the elevation and any distance.
    pub polar: Vec<Vec<Number>>,
    pub cartesian: Option<[Number; 3]>,
    /// Where there are both: the choice between them, and its values for polar and for cartesian.
    pub coordinates: Option<(Slot, [f64; 2])>,
}

/// With the parameters that every stage starts with.
impl Default for Table {
    fn default() -> Self {
        let (group, pages, roles) = Default::default();
        Self { params: common::first_params().into(), group, pages, roles }
    }
}

impl Table {
    /// Puts the parameters that follow into a group of a host's list, such as `Channels/Channel 5`,
    /// or with no name at its top.
    ///
    /// A group is an unbroken run of the table. JUCE hosts number parameters group by group, so any
    /// other grouping would change their order there.
    pub fn group(&mut self, path: impl Into<String>) -> &mut Self {
        self.group = path.into();
        self
    }

    pub fn add<T: Value>(&mut self, param: Param) -> Handle<T> {
        assert!(T::suits(&param), "{} does not hold a {}", param.id, std::any::type_name::<T>());
        self.push(param)
    }

    fn push<T>(&mut self, param: Param) -> Handle<T> {
        self.params.push(Param { group: self.group.clone(), ..param });
        Handle::at(self.params.len() - 1)
    }

    /// A list with [`Entry::FILE`](crate::choices::Entry) in it, whose other entries only mean
    /// that no file plays.
    pub fn add_file<T: Any + Send + Sync>(
        &mut self,
        param: Param,
        codec: &'static Codec<T>,
    ) -> File<T> {
        let list: Switch = self.push(param);
        self.let_load(list, codec)
    }

    /// Lets a list that has [`Entry::FILE`](crate::choices::Entry) in it take a path too.
    pub fn let_load<T: Any + Send + Sync>(
        &mut self,
        list: impl Key,
        codec: &'static Codec<T>,
    ) -> File<T> {
        let param = &mut self.params[list.slot().0];
        param.file_kind = Some(codec);
        param.structural = true;
        Handle::at(list.slot().0)
    }

    /// Adds `auto` to a released choice, whose list cannot grow. It is `auto` while this switch is
    /// on and it is at its default.
    pub fn add_auto_switch(&mut self, choice: impl Key) -> Switch {
        let Param { id, label, purpose, needs, .. } = self.params[choice.slot().0].clone();
        let switch = Param::switch(
            &format!("{id}_auto"),
            &format!("Automatic {}", label.to_lowercase()),
            true,
        )
        .structural()
        .expert()
        .help("Leaves that choice to the plugin; making one turns this off");
        let switch = self.add(Param { purpose, needs, ..switch });
        let param = &mut self.params[choice.slot().0];
        (param.has_auto, param.auto_switch) = (true, Some(switch));
        switch
    }

    /// Marks parameters as the user's equipment, unless they have another purpose already.
    pub fn mark_as_equipment(&mut self, keys: impl IntoIterator<Item = impl Key>) {
        for key in keys {
            let purpose = &mut self.params[key.slot().0].purpose;
            *purpose = if *purpose == Purpose::Sound { Purpose::Equipment } else { *purpose };
        }
    }

    /// Says that parameters only act while a list is at one of its places.
    pub fn only_with(&mut self, keys: impl IntoIterator<Item = impl Key>, list: impl Key, at: f64) {
        keys.into_iter().for_each(|key| self.params[key.slot().0].needs.push((list.slot(), at)));
    }

    pub fn page(&mut self, name: &'static str, slots: impl IntoIterator<Item = Slot>) {
        self.pages.push((name, slots.into_iter().collect()));
    }
}

impl Deref for Table {
    type Target = [Param];

    fn deref(&self) -> &[Param] {
        &self.params
    }
}
