//! The example engine of release 0.1, whose file must compile and work as it is.

#[rustfmt::skip]
#[path = "released/lib.rs"]
mod released;

#[test]
fn the_released_example_still_works() {
    optbench_testing::assert_avoids_traps(&[released::ENTRY], &["example"]);
    optbench_testing::assert_right_on_random_queries(&[released::ENTRY], &["example"]);
}
