//! Every step against dense arithmetic, and the driver against runs whose course is known.

mod acceleration;
mod adi;
mod block_adi;
mod contract;
mod driver;
mod factors;
mod hermitian;
mod ilu;
mod relaxation;
mod support;
