//! What does not match along a chain. The link cannot see the host's routing, so it takes a scene for
//! one chain. A Rotator that converts accounts for a difference.

use crate::endpoint::Linking;
use crate::record::{Bus, Id, Member};
use periphon_dsp::params::{Param, common};
use std::sync::Arc;

/// What has to agree along a chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChainSetting {
    Reference,
    Order,
    Normalization,
    Link,
}

impl ChainSetting {
    pub fn param(self) -> Param {
        let [order, normalization, ..] = common::first_params();
        match self {
            Self::Reference => common::reference(),
            Self::Order => order,
            Self::Normalization => normalization,
            Self::Link => common::link(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mismatch {
    pub setting: ChainSetting,
    /// One for each value that is in use, rising.
    pub remedies: Vec<Remedy>,
}

/// The offer to give all instances one value.
#[derive(Clone, Debug, PartialEq)]
pub struct Remedy {
    pub value: f64,
    /// The instances that have this value, and those that would have to change.
    pub holders: Vec<Id>,
    pub others: Vec<Id>,
    /// False if some track has too few channels for this value.
    pub is_possible: bool,
}

pub fn mismatches(members: &[Arc<Member>]) -> Vec<Mismatch> {
    let found = [
        (ChainSetting::Reference, references(members)),
        (ChainSetting::Order, orders(members)),
        (ChainSetting::Normalization, normalizations(members)),
        (ChainSetting::Link, among(members.iter().filter_map(link).collect())),
    ];
    let found = found.into_iter().filter(|(_, remedies)| remedies.len() > 1);
    found.map(|(setting, remedies)| Mismatch { setting, remedies }).collect()
}

/// Hosts round values, so two that are within a thousandth count as equal.
fn among(settings: Vec<(Id, f64)>) -> Vec<Remedy> {
    let is_same = |one: f64, other: f64| (one - other).abs() <= 1e-3 * one.min(other);
    let mut values: Vec<f64> = settings.iter().map(|setting| setting.1).collect();
    values.sort_by(f64::total_cmp);
    values.dedup_by(|one, other| is_same(*one, *other));
    let remedy = |value: f64| {
        let [holders, others] = [true, false].map(|wanted| {
            let chosen = settings.iter().filter(|setting| is_same(setting.1, value) == wanted);
            chosen.map(|setting| setting.0).collect()
        });
        Remedy { value, holders, others, is_possible: true }
    };
    values.into_iter().map(remedy).collect()
}

/// Binaural at `far` plays the distance of its head. That also does for a bus of plane waves.
fn references(members: &[Arc<Member>]) -> Vec<Remedy> {
    let mut set = members.iter().filter_map(|member| member.bus.reference);
    let is_far = set.all(|radius| radius >= common::FAR);
    let played = |member: &Arc<Member>| {
        let head = member.bus.head_distance.filter(|_| !is_far);
        Some((member.id, member.bus.reference.or(head)?))
    };
    among(members.iter().filter_map(played).collect())
}

fn link(member: &Arc<Member>) -> Option<(Id, f64)> {
    match member.linking {
        Linking::Needless | Linking::Undecided => None,
        Linking::Off => Some((member.id, 0.0)),
        Linking::On | Linking::Listening => Some((member.id, 1.0)),
    }
}

fn converted(conversions: &[[u8; 2]], from: u8) -> u8 {
    conversions.iter().find(|pair| pair[0] == from).map_or(from, |pair| pair[1])
}

fn normalizations(members: &[Arc<Member>]) -> Vec<Remedy> {
    let pairs = members.iter().filter_map(|member| Some((member.id, member.bus.normalization?)));
    let (converters, plain): (Vec<_>, Vec<_>) = pairs.partition(|(_, [from, to])| from != to);
    let conversions: Vec<_> = converters.into_iter().map(|converter| converter.1).collect();
    among(
        plain.into_iter().map(|(id, [own, _])| (id, converted(&conversions, own).into())).collect(),
    )
}

/// The order that is played to loudspeakers or ears, or else the highest that is sent.
pub fn played_order(members: &[Arc<Member>]) -> Option<u8> {
    let ends = members.iter().filter(|member| member.bus.sends.is_none());
    let sent = || members.iter().filter_map(|member| member.bus.sends).max();
    ends.filter_map(|member| member.bus.takes).max().or_else(sent)
}

/// Those that work out orders which nothing plays. That costs time, and some of them sound
/// different at another order.
pub fn above_played_order(members: &[Arc<Member>]) -> Vec<Id> {
    let played = played_order(members);
    members.iter().filter(|member| member.bus.sends > played).map(|member| member.id).collect()
}

/// Only a bus that stops below the order that is played is a fault. It sounds dull.
fn orders(members: &[Arc<Member>]) -> Vec<Remedy> {
    let conversion = |bus: Bus| Some([bus.takes?, bus.sends?]).filter(|[from, to]| from < to);
    let conversions: Vec<_> = members.iter().filter_map(|member| conversion(member.bus)).collect();
    let plain: Vec<_> = members.iter().filter(|member| conversion(member.bus).is_none()).collect();
    let sent = |member: &Member| member.bus.sends.map(|order| converted(&conversions, order));
    let lowest = plain.iter().filter_map(|member| sent(member)).min();
    let highest = plain.iter().filter_map(|member| member.bus.takes).max();
    let Some((lowest, highest)) = lowest.zip(highest).filter(|(low, high)| low < high) else {
        return Vec::new();
    };
    let remedy = |order: u8| {
        let is_low = |member: &Member| sent(member).is_some_and(|sent| sent < order);
        let ids = |wanted: &dyn Fn(&Member) -> bool| {
            plain.iter().filter(|member| wanted(member)).map(|member| member.id).collect()
        };
        Remedy {
            // The list of choices starts with `auto`.
            value: f64::from(order) + 1.0,
            holders: ids(&|member| member.bus.takes.or(sent(member)) == Some(order)),
            others: ids(&|member| is_low(member) || member.bus.takes > Some(order)),
            is_possible: plain.iter().all(|member| !is_low(member) || member.bus.widest >= order),
        }
    };
    (lowest..=highest).map(remedy).filter(|remedy| !remedy.holders.is_empty()).collect()
}
