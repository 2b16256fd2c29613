//! The protocols. To add one, write its module and put its descriptor in [`ALL`].

pub mod aodv;
pub mod collect;
pub mod l2r;
pub mod loadng;
pub mod rpl;

use crate::contract::Descriptor;

/// Every protocol that scenario files and ns-3 programs can name.
pub static ALL: &[&Descriptor] = &{
    const FAMILIES: [&[&Descriptor]; 4] =
        [collect::FAMILY, loadng::FAMILY, aodv::FAMILY, rpl::FAMILY];
    const SIZE: usize =
        1 + FAMILIES[0].len() + FAMILIES[1].len() + FAMILIES[2].len() + FAMILIES[3].len();
    let mut all = [&l2r::DESCRIPTOR; SIZE];
    let (mut next, mut family, mut member) = (1, 0, 0);
    while next < SIZE {
        if member < FAMILIES[family].len() {
            all[next] = FAMILIES[family][member];
            (next, member) = (next + 1, member + 1);
        } else {
            (family, member) = (family + 1, 0);
        }
    }
    all
};

/// The protocol of that name, in any letter case.
pub fn find(name: &str) -> Option<&'static Descriptor> {
    ALL.iter().copied().find(|d| d.name.eq_ignore_ascii_case(name))
}
