//! Which source has which number. It depends only on the members, so two Scenes agree.

use crate::record::{Claim, HIGHEST_NUMBER, Id, Member};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Several instances whose `object` gives them one number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clash {
    /// The lowest that they share.
    pub number: u32,
    pub members: Vec<Id>,
}

#[derive(Default)]
pub struct Allotment {
    /// The number of each member's first source, for the members that have a number.
    pub settled: BTreeMap<Id, u32>,
    /// For each other member: a free number, and any number that it has to give up for that.
    pub offers: Vec<(Id, u32, Option<u32>)>,
    pub clashes: Vec<Clash>,
}

pub fn allot(members: &[Arc<Member>]) -> Allotment {
    let mut members: Vec<_> = members.iter().filter(|member| member.sources > 0).collect();
    members.sort_by_key(|member| {
        let claim = member.claim;
        let strength = (claim.fixed.is_none(), claim.taken.is_none(), !claim.is_firm);
        (claim.is_guest && claim.is_firm && claim.fixed.is_none(), strength, claim.since, member.id)
    });
    let (mut allotment, mut rest) = (Allotment::default(), Vec::new());
    let mut holders = BTreeMap::<u32, Vec<Id>>::new();
    let run = |member: &Member, first: u32| first..first + member.sources as u32;
    for member in members {
        let is_free = |&first: &u32| holders.range(run(member, first)).next().is_none();
        let Claim { fixed, taken, is_firm, is_guest, .. } = member.claim;
        match fixed.or(taken.filter(is_free)) {
            Some(first) => {
                allotment.settled.insert(member.id, first);
                run(member, first)
                    .for_each(|each| holders.entry(each).or_default().push(member.id));
            }
            None if is_guest && is_firm => {}
            None => rest.push(member),
        }
    }
    for (&number, members) in holders.iter().filter(|(_, members)| members.len() > 1) {
        if allotment.clashes.iter().all(|known| known.members != *members) {
            allotment.clashes.push(Clash { number, members: members.clone() });
        }
    }
    // New members choose first, since one that has lost a clash may yet get its own number back.
    rest.sort_by_key(|member| member.claim.taken.is_some());
    for member in rest {
        let is_free = |&first: &u32| holders.range(run(member, first)).next().is_none();
        if let Some(first) = (1..=HIGHEST_NUMBER).find(is_free) {
            allotment.offers.push((member.id, first, member.claim.taken));
            holders.extend(run(member, first).map(|number| (number, Vec::new())));
        }
    }
    allotment
}
