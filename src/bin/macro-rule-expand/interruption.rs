//! Puts off Ctrl-C, and other requests to end the program, until what has been found is saved.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use macro_rule::StopSignal;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

const TIME_BETWEEN_LOOKS: Duration = Duration::from_millis(20);

pub(crate) struct Interruption {
    /// The number of the signal that has come, or 0.
    signal: Arc<AtomicUsize>,
    /// Whether the next signal ends the program at once.
    is_fatal: Arc<AtomicBool>,
}

impl Interruption {
    /// The first signal only raises `stop`. A second one ends the program.
    pub(crate) fn raising(stop: &StopSignal) -> io::Result<Interruption> {
        let interruption = Interruption { signal: Arc::default(), is_fatal: Arc::default() };
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, Arc::clone(&interruption.is_fatal))?;
            flag::register(signal, Arc::clone(&interruption.is_fatal))?;
            flag::register_usize(signal, Arc::clone(&interruption.signal), signal as usize)?;
        }
        // A handler can only set a flag, so a thread passes the news on.
        let signal = Arc::clone(&interruption.signal);
        let stop = stop.clone();
        std::thread::Builder::new().spawn(move || {
            while signal.load(Ordering::Relaxed) == 0 {
                std::thread::sleep(TIME_BETWEEN_LOOKS);
            }
            stop.raise();
        })?;
        Ok(interruption)
    }

    /// Ends the program as the signal would have, if one has come.
    pub(crate) fn take_effect(self) {
        let signal = self.signal.load(Ordering::Relaxed);
        if signal != 0 {
            // It fails only for a signal that it does not know.
            let _ = low_level::emulate_default_handler(signal as i32);
        }
    }
}
