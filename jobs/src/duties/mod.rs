//! Background loops that belong to no other folder, a file each. A new duty implements `Duty`, has
//! what it uses as its fields, and is started in `game_master/background.rs`.

mod address_filler;
mod census;
mod deadline_reviewer;
mod debug_clock_sweeper;
mod downtime;
mod health_consumer;
mod heartbeat;
mod prober;
mod producer;
mod pruner;
mod recovery;
mod rollouts;
mod row_checker;
mod schedule_checker;

pub(crate) use address_filler::AddressFiller;
pub(crate) use census::Census;
pub(crate) use deadline_reviewer::DeadlineReviewer;
pub(crate) use debug_clock_sweeper::DebugClockSweeper;
pub(crate) use downtime::{GraceGiver, UptimeRecorder};
pub(crate) use health_consumer::HealthConsumer;
pub(crate) use heartbeat::Heartbeat;
pub(crate) use prober::Prober;
pub(crate) use producer::Producer;
pub(crate) use pruner::Pruner;
pub(crate) use recovery::{Examiner, RecordComparer, RecoveryScheduler};
pub(crate) use rollouts::RolloutDriver;
pub(crate) use row_checker::RowChecker;
pub(crate) use schedule_checker::ScheduleChecker;
