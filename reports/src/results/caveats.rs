//! What a reader must know of a number, beside how well its answers were checked.

/// A number that is derived from several others has all of their caveats.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Caveats {
    pub has_fallback: bool,
    /// Some samples were taken after the first sitting on their data set.
    pub is_from_later: bool,
    /// Some samples were taken on another machine, or with another version.
    pub is_from_elsewhere: bool,
    pub is_disturbed: bool,
}

impl Caveats {
    pub const NONE: Self = Self {
        has_fallback: false,
        is_from_later: false,
        is_from_elsewhere: false,
        is_disturbed: false,
    };

    pub fn and(self, other: Self) -> Self {
        Self {
            has_fallback: self.has_fallback || other.has_fallback,
            is_from_later: self.is_from_later || other.is_from_later,
            is_from_elsewhere: self.is_from_elsewhere || other.is_from_elsewhere,
            is_disturbed: self.is_disturbed || other.is_disturbed,
        }
    }

    fn each(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let all = [
            (self.has_fallback, "†", "partly evaluated by another algorithm"),
            (self.is_from_later, "¶", "measured in a later sitting, so drift is not cancelled"),
            (self.is_from_elsewhere, "§", "measured on another machine or version"),
            (
                self.is_disturbed,
                "#",
                "measured while the server may have been busy with an abandoned query",
            ),
        ];
        all.into_iter().filter(|(applies, ..)| *applies).map(|(_, mark, meaning)| (mark, meaning))
    }

    /// Returns the symbols that are printed beside a number.
    pub fn marks(self) -> String {
        self.each().map(|(mark, _)| mark).collect()
    }

    pub fn legend(self) -> impl Iterator<Item = String> {
        self.each().map(|(mark, meaning)| format!("{mark} {meaning}."))
    }
}

impl FromIterator<Self> for Caveats {
    fn from_iter<I: IntoIterator<Item = Self>>(all: I) -> Self {
        all.into_iter().fold(Self::NONE, Self::and)
    }
}
