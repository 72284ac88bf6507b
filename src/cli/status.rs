//! Exit statuses.

/// How a command ended; the worst part decides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Done = 0,
    Different = 1,
    Failed = 2,
}
