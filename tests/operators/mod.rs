//! What operators see of jobs and queues, and what they can do to them.

mod cancel;
mod diagnosis;
mod job_list;
mod pruner;
mod queues;
mod reschedule;
mod retry;
mod retry_all;
