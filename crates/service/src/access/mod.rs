//! Who may call what. `docs/access.md` has the rules as operators see them.
//!
//! The server looks up each request's token before it reads the body, and passes the result on with
//! the request. Every route of a [`Site`](crate::openapi::Site) is wrapped in a check of that result
//! against the service's [`Policy`], so no handler can forget it. Without a tokens file nothing is
//! looked up, and all routes are open.

mod caller;
mod cookie;
mod file;
mod role;
mod token;
mod tokens;

pub use caller::Holder;
pub(crate) use caller::{Identity, admit};
pub use cookie::{sign_in_cookie, sign_out_cookie};
pub use file::line_for;
pub use role::{Audience, Policy, Role};
pub use token::Token;
pub(crate) use tokens::{Tokens, TokensReloader};
