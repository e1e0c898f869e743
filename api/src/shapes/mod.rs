//! What goes over the wire. These types repeat the rows' fields on purpose: a new
//! column reaches callers only when it is added here, with its description.

/// One page of a list, with the list under a name of its own.
macro_rules! page {
    (#[doc = $doc:literal] $name:ident { $list:ident: $item:ty }) => {
        #[doc = $doc]
        #[derive(Object, Serialize)]
        pub(crate) struct $name {
            $list: Vec<$item>,
            /// Present while there is more. Pass it as `page_token`.
            #[serde(skip_serializing_if = "Option::is_none")]
            next_page_token: Option<String>,
        }

        impl<Row: Into<$item>> From<gamemaster_entities::Page<Row>> for $name {
            fn from(page: gamemaster_entities::Page<Row>) -> Self {
                Self {
                    $list: page.items.into_iter().map(Into::into).collect(),
                    next_page_token: page.next_token,
                }
            }
        }
    };
}

pub(crate) mod actions;
pub(crate) mod commands;
pub(crate) mod deadlines;
pub(crate) mod diagnosis;
pub(crate) mod jobs;
pub(crate) mod params;
pub(crate) mod queues;
pub(crate) mod repairs;
pub(crate) mod requests;
pub(crate) mod rollouts;
pub(crate) mod runtimes;
mod valid;
mod values;
pub(crate) mod versions;

pub(crate) use valid::Valid;

/// The field `unreadable`, which a row that can be read goes without.
fn unreadable(columns: Vec<String>) -> Option<Vec<String>> {
    Some(columns).filter(|columns| !columns.is_empty())
}

/// A JSON object whose fields depend on the kind of job or operation.
type Details = std::collections::BTreeMap<String, serde_json::Value>;
