//! The dashboard: its figures over HTTP, and its pages in headless Chromium.

mod audit;
mod browser;
mod deadlines;
mod figures;
mod pages;
mod recovery;
mod repairs;
mod sign_in;
mod story;
mod unreadable;
