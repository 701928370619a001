use super::*;
use crate::numbers::allot;
use crate::record::Claim;
use std::collections::BTreeMap;

fn claiming(base: &Member, id: u64, sources: usize, claim: Claim) -> Arc<Member> {
    Arc::new(Member { id, sources, claim, ..base.clone() })
}

#[test]
fn a_saved_number_beats_one_that_was_given_out_and_object_beats_both() {
    let (base, taken) = (member("source"), Some(4));
    let given = claiming(&base, 1, 1, Claim { taken, since: 1, ..Claim::default() });
    let saved = claiming(&base, 2, 1, Claim { taken, since: 2, is_firm: true, ..Claim::default() });
    let copy = claiming(&base, 3, 1, Claim { since: 3, ..saved.claim });
    let fixed = claiming(&base, 4, 3, Claim { fixed: Some(2), since: 4, ..Claim::default() });
    let mut members = vec![copy, saved, given];
    assert_eq!(allot(&members).settled, BTreeMap::from([(2, 4)]));
    members.push(fixed);
    let allotment = allot(&members);
    assert_eq!(allotment.settled, BTreeMap::from([(4, 2)]));
    assert_eq!(allotment.offers, [(2, 1, taken), (3, 5, taken), (1, 6, taken)]);
}

#[test]
fn random_claims_settle_on_numbers_that_only_object_can_share() {
    let (base, mut random) = (member("source"), fastrand::Rng::with_seed(3));
    for _ in 0..200 {
        let mut claim = |id| {
            let [fixed, taken] =
                [6, 2].map(|odds| Some(random.u32(1..30)).filter(|_| random.u8(..odds) == 0));
            let (is_firm, since) = (random.bool(), random.u64(..5));
            let claim = Claim { fixed, taken, is_firm, since, is_guest: false };
            claiming(&base, id, [1, 1, 1, 5][random.usize(..4)], claim)
        };
        let mut members: Vec<_> = (0..12).map(&mut claim).collect();
        let first = allot(&members);
        random.shuffle(&mut members);
        assert_eq!(allot(&members).offers, first.offers, "two Scenes have to agree");
        for member in &mut members {
            if let Some(offer) = first.offers.iter().find(|offer| offer.0 == member.id) {
                Arc::make_mut(member).claim =
                    Claim { taken: Some(offer.1), since: 9, ..Claim::default() };
            }
        }
        let second = allot(&members);
        assert!(
            second.offers.is_empty()
                && first.settled.iter().all(|(id, number)| second.settled[id] == *number)
        );
        let run = |member: &Member| {
            second.settled[&member.id]..second.settled[&member.id] + member.sources as u32
        };
        for (one, other) in
            members.iter().flat_map(|one| members.iter().map(move |other| (one, other)))
        {
            let shares = one.id != other.id && run(one).any(|number| run(other).contains(&number));
            let is_reported = second
                .clashes
                .iter()
                .any(|clash| [one.id, other.id].iter().all(|id| clash.members.contains(id)));
            assert_eq!(shares, is_reported && one.id != other.id);
            assert!(!shares || one.claim.fixed.and(other.claim.fixed).is_some());
        }
    }
}
