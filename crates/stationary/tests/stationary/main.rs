//! Every step against dense arithmetic, and the driver against runs whose course is known.

mod adi;
mod block_adi;
mod driver;
mod ilu;
mod support;
