//! Ranks a price once in a sorted list, and learns its rank in each shop's sublist with no search.

use simplex_bits::{PackedInts, RankSymbols};

fn main() {
    let prices = [120, 250, 300, 410, 590, 800];
    let shops = RankSymbols::new(&[0, 2, 0, 1, 2, 0]);
    let cheaper = prices.partition_point(|&price| price < 500);
    println!("offers under 500 in shops 0 to 2: {:?}", &shops.ranks(cheaper)[..3]);
    println!("a price takes {} bits", PackedInts::new(&prices).width());
}
