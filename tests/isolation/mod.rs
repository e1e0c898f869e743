//! One game's trouble stays with that game.

mod manager_rows;
mod publishing;
mod rows;
mod slow_link;
