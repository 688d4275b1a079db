use optbench_example::ENTRY;

#[test]
fn avoids_the_known_traps() {
    optbench_testing::assert_avoids_traps(&[ENTRY], &[ENTRY.name]);
}

#[test]
fn stops_when_cancelled() {
    optbench_testing::assert_stops_when_cancelled(&[ENTRY], &[ENTRY.name], 1);
}
