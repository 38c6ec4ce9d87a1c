//! The cells of meshes that are thin and slanted.

use simplex_stab::{Point, Search, Simplex, StabIndex, Steps};
use simplex_testkit::meshes::{Mesh, curved_layer, squeezed};
use simplex_testkit::{Rng, oracle};

#[test]
fn thin_layers_take_about_the_steps_of_a_plain_mesh() {
    fn steps<const D: usize, const N: usize>(mesh: &Mesh<D, N>) -> u64 {
        let cells = Vec::from_iter((0..mesh.cells.len()).map(|id| mesh.cell(id)));
        let simplices = cells.iter().map(|cell| Simplex::from_vertices(cell).unwrap());
        let (index, mut steps) = (StabIndex::try_from_iter(simplices).unwrap(), Steps::default());
        let rng = &mut Rng::new(1);
        for at in 0..200 {
            let point =
                if at % 40 == 0 { rng.pick(&mesh.vertices) } else { mesh.point_in_a_cell(rng) };
            let count = index.count_metered(&Point::new(point).unwrap(), &mut steps);
            if at % 20 == 0 {
                let spans = |cell: &[[f64; D]; N], k: usize| {
                    cell.iter().any(|it| it[k] <= point[k])
                        && cell.iter().any(|it| it[k] >= point[k])
                };
                let near = cells.iter().filter(|cell| (0..D).all(|k| spans(cell, k)));
                let over = near.filter(|cell| oracle::in_simplex(&cell[..], &point));
                assert_eq!(count, over.count());
            }
        }
        steps.get()
    }
    let (flat, solid) = (Mesh::<2, 3>::grid(190), Mesh::<3, 4>::grid(23));
    let plain = [steps(&flat), steps(&flat), steps(&solid)];
    let thin = [
        steps(&flat.moved(|at| squeezed(at, 1e-3))),
        steps(&curved_layer(96)),
        steps(&solid.moved(|at| squeezed(at, 1e-3))),
    ];
    assert!((0..3).all(|at| thin[at] <= 3 * plain[at]), "{thin:?} against {plain:?}");
}
