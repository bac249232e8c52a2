//! Whose turn it is at one claim. The strategy that has spent least goes next, so the quickest proof is found first.

use super::StopReason;
use super::events::Given;
use super::settings::SETTINGS;
use super::strategy::Kind;

#[derive(Default)]
pub(super) struct Turns {
    /// The earlier of two that have spent the same goes first.
    players: Vec<Player>,
    /// Why the last strategy has stopped that conjectures, and uses the earlier theorems. Its reason says most.
    reason: Option<StopReason>,
}

struct Player {
    kind: Kind,
    /// The work that it has spent on the claim, with any handicap.
    score: u64,
    has_stopped: bool,
}

impl Turns {
    pub(super) fn of(kinds: &[Kind]) -> Turns {
        let player = |&kind: &Kind| {
            let score =
                if kind.given == Given::Ignored { SETTINGS.work_before_fallback } else { 0 };
            Player { kind, score, has_stopped: false }
        };
        Turns { players: kinds.iter().map(player).collect(), reason: None }
    }

    pub(super) fn kinds(&self) -> impl Iterator<Item = Kind> {
        self.players.iter().map(|player| player.kind)
    }

    pub(super) fn next(&self) -> Kind {
        let active = self.players.iter().filter(|player| !player.has_stopped);
        active.min_by_key(|player| player.score).expect("the search has not stopped").kind
    }

    pub(super) fn charge(&mut self, kind: Kind, work: u64) {
        // The tableau prover settles most theorems and has the least work, so it gets its turns sooner.
        let score = match kind {
            Kind::TABLEAU => work / SETTINGS.unguided_share,
            Kind { given: Given::Ignored, .. } => work * SETTINGS.fallback_share,
            Kind { given: Given::Used, .. } => work,
        };
        for player in self.players.iter_mut().filter(|player| player.kind == kind) {
            player.score += score.max(1);
        }
    }

    /// Takes a strategy out. If that ends the search, it gives the reason.
    pub(super) fn stop(&mut self, kind: Kind, reason: StopReason) -> Option<StopReason> {
        // What tests find false does not depend on the lemmas.
        let is_out = |other: Kind| {
            other == kind || (reason == StopReason::SeemsFalse && other == kind.without_given())
        };
        for player in &mut self.players {
            player.has_stopped |= is_out(player.kind);
        }
        if kind == Kind::STRUCTURAL || kind == Kind::ARITHMETIC {
            self.reason = Some(reason);
        }
        if reason == StopReason::Interrupted {
            return Some(reason);
        }
        self.players.iter().all(|player| player.has_stopped).then(|| self.reason.unwrap_or(reason))
    }
}
