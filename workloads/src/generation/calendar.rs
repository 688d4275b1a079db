//! Days as numbers, and their spelling.

use chrono::NaiveDate;

/// Each day from 1970 to 2020 as `YYYY-MM-DD`.
pub(crate) struct Calendar(Vec<String>);

impl Calendar {
    pub fn new() -> Self {
        let days = NaiveDate::default().iter_days().map(|day| day.to_string());
        Self(days.take_while(|day| day.as_str() < "2021").collect())
    }

    pub fn day(&self, date: &str) -> u32 {
        self.0.partition_point(|day| day.as_str() < date) as u32
    }

    pub fn date(&self, day: u32) -> &str {
        &self.0[day as usize]
    }
}
