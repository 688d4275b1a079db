use optbench_example::ENTRY;

#[test]
fn avoids_the_known_traps() {
    optbench_testing::assert_avoids_traps(&[ENTRY], &[ENTRY.name]);
}

#[test]
fn stops_when_cancelled() {
    optbench_testing::assert_stops_when_cancelled(&[ENTRY], &[ENTRY.name], 1);
}

#[test]
fn random_queries_agree_with_the_reference() {
    optbench_testing::assert_right_on_random_queries(&[ENTRY], &[ENTRY.name]);
}
