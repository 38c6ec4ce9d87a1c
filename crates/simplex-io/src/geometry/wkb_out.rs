//! Writing a planar shape as well-known binary.

use simplex_shapes::internal::{Kind, Shape};

use super::wkb::HAS_SRID;

const POINT: u32 = 1;
const LINE: u32 = 2;
const POLYGON: u32 = 3;
/// What the number of a type rises by for several of it.
const MULTI: u32 = 3;
const COLLECTION: u32 = 7;

/// The simplest geometry that holds some points, line strings or polygons. An empty shape has none. With an SRID it
/// is EWKB.
pub fn to_wkb(shape: &Shape, srid: Option<u32>) -> Option<Vec<u8>> {
    let count = |len: usize| (len as u32).to_le_bytes();
    let numbers =
        |path: &[[f64; 2]]| Vec::from_iter(path.iter().flatten().flat_map(|it| it.to_le_bytes()));
    let listed = |path: &[[f64; 2]]| [&count(path.len())[..], &numbers(path)].concat();
    let tagged = |(kind, body): &(u32, Vec<u8>)| [&[1][..], &kind.to_le_bytes(), body].concat();
    let whole = |kind: u32, body: &[u8]| match srid {
        Some(srid) => tagged(&(kind | HAS_SRID, [&srid.to_le_bytes(), body].concat())),
        None => tagged(&(kind, body.into())),
    };
    let loose = |path: &[[f64; 2]]| {
        if path.len() == 1 { (POINT, numbers(path)) } else { (LINE, listed(path)) }
    };

    let mut members = Vec::from_iter(shape.parts().map(|rings| {
        (POLYGON, count(rings.clone().count()).into_iter().chain(rings.flat_map(listed)).collect())
    }));
    match shape.kind {
        Kind::Points => members.extend(shape.vertices().chunks(1).map(loose)),
        _ => members.extend(shape.lines().map(loose)),
    }
    let kind = match &members[..] {
        [] => return None,
        [(kind, body)] => return Some(whole(*kind, body)),
        [(first, _), others @ ..] if others.iter().all(|it| it.0 == *first) => first + MULTI,
        _ => COLLECTION,
    };
    Some(whole(
        kind,
        &Vec::from_iter(count(members.len()).into_iter().chain(members.iter().flat_map(tagged))),
    ))
}
