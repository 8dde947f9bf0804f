//! The progress bar.

use std::ops::ControlFlow;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use zolotarev::core::{Monitor, Progress};

use crate::interrupt;

/// Shorter work shows no bar.
const DELAY: Duration = Duration::from_millis(400);
const FRAME: Duration = Duration::from_millis(100);
const LENGTH: u64 = 1000;

/// Shows the stage of the work, and how many of the digits asked for have been gained.
pub(crate) struct Meter {
    bar: ProgressBar,
    /// The thread that draws, which ends when the sender is dropped.
    painter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Meter {
    pub(crate) fn new(stage: &'static str, is_visible: bool) -> Self {
        let template = "{spinner} {elapsed:>3} {prefix:10} [{bar:24}] {wide_msg}";
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar = ProgressBar::with_draw_target(Some(LENGTH), ProgressDrawTarget::hidden())
            .with_style(style.progress_chars("=> "))
            .with_prefix(stage);
        let painter = is_visible.then(|| {
            let (bar, (alive, ended)) = (bar.clone(), mpsc::channel());
            let lasts = move |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            let paint = move || {
                if lasts(DELAY) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    while lasts(FRAME) {
                        bar.tick();
                    }
                    bar.finish_and_clear();
                }
            };
            (alive, thread::spawn(paint))
        });
        Self { bar, painter }
    }

    pub(crate) fn stage(&self, stage: &'static str) {
        self.bar.set_prefix(stage);
    }

    /// Moves the bar. From iteration `first` on there is something to report, so a signal then waits for
    /// the iteration to stop, and for as long as the monitor lives.
    pub(crate) fn monitor(&self, tolerance: f64, first: usize) -> impl Monitor + Send + '_ {
        let mut deferral = None;
        move |Progress { iteration, relative_residual, .. }| {
            if iteration >= first && deferral.is_none() {
                deferral = Some(interrupt::Deferral::start());
                self.stage("solving");
            }
            if self.painter.is_some() {
                let gained = (relative_residual.ln() / tolerance.ln()).clamp(0.0, 1.0);
                self.bar.set_position((gained * LENGTH as f64) as u64);
                self.bar.set_message(format!(
                    "iteration {iteration}, residual {relative_residual:.1e}"
                ));
            }
            if interrupt::is_requested() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        if let Some((alive, painter)) = self.painter.take() {
            drop(alive);
            let _ = painter.join();
        }
    }
}
