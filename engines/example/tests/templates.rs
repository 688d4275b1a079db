//! The other starts that `just new-engine` offers.

#[path = "../templates/join-order.rs"]
mod join_order;
#[path = "../templates/pass.rs"]
mod pass;

#[test]
fn each_template_gives_right_answers() {
    for entry in [pass::ENTRY, join_order::ENTRY] {
        optbench_testing::assert_avoids_traps(&[entry], &[entry.name]);
        optbench_testing::assert_right_on_random_queries(&[entry], &[entry.name]);
    }
}
