//! The bridge as an MCP client sees it: the tools, and one resource.

use gamemaster_service::http::json;
use rmcp::{
    ErrorData, RoleServer, ServerHandler,
    handler::server::common::schema_for_input,
    model::{
        CallToolRequestParams, CallToolResponse, CallToolResult, Implementation, JsonObject,
        ListResourcesResult, ListToolsResult, PaginatedRequestParams, ReadResourceRequestParams,
        ReadResourceResponse, ReadResourceResult, Resource, ResourceContents, ServerCapabilities,
        ServerConfig, Tool, ToolAnnotations,
    },
    schemars::JsonSchema,
    service::RequestContext,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::{AttachContext, Bridge, ListContexts};
use crate::wire::{
    Refusal,
    verbs::{InjectInput, NoArguments, SetPaused, SetSelectedEntity, SetTimeScale, Step},
};

const GUIDE_URI: &str = "gamemaster://guide";
const MARKDOWN: &str = "text/markdown";

/// What a tool does to a game, for clients that ask their user before a change.
enum Effect {
    None,
    Reversible,
    Lasting,
}

fn tools() -> Vec<Tool> {
    vec![
        tool::<ListContexts>(
            "list_contexts",
            Effect::None,
            "List what can be debugged on this machine: a tool_context for each Game Master process, and a headless_context for each game in play, labelled with its id.",
        ),
        tool::<AttachContext>(
            "attach_context",
            Effect::None,
            "Choose the route that all other tools act on, by route_id or by label.",
        ),
        tool::<NoArguments>(
            "get_snapshot",
            Effect::None,
            "Show the route as it is now. For a game: its turn (frame.index), runtime record, recent jobs, players and errors (diagnostics). For the process: queues, workers and the health of what it depends on.",
        ),
        tool::<SetSelectedEntity>(
            "set_selected_entity",
            Effect::None,
            "Select an entity of the snapshot, and show it in full: a job with all its attempts, the runtime record with the turn that the engine itself is at.",
        ),
        tool::<SetPaused>(
            "set_paused",
            Effect::Reversible,
            "Hold back the game's scheduled turns, or let them go. A turn that has begun goes on. The pause stays until it is undone or the Game Master process ends.",
        ),
        tool::<Step>(
            "step",
            Effect::Lasting,
            "Play turns now, even in a paused game, and wait for them. They are real turns and cannot be undone.",
        ),
        tool::<SetTimeScale>(
            "set_time_scale",
            Effect::Lasting,
            "Shorten or stretch the wait for each scheduled turn, by a factor from 0.01 to 100000.",
        ),
        tool::<InjectInput>(
            "inject_input",
            Effect::Lasting,
            "Send commands to the engine in a player's name, with the checks that the player would meet, and show the engine's answer.",
        ),
        tool::<NoArguments>(
            "get_metrics_trace",
            Effect::None,
            "Show how long recent turns waited and ran, newest first.",
        ),
    ]
}

fn tool<Arguments: JsonSchema + 'static>(
    name: &'static str,
    effect: Effect,
    description: &'static str,
) -> Tool {
    let schema = schema_for_input::<Arguments>().expect("arguments are a struct");
    let hints = ToolAnnotations::new()
        .read_only(matches!(effect, Effect::None))
        .destructive(matches!(effect, Effect::Lasting));
    Tool::new(name, description, schema).with_annotations(hints)
}

impl Bridge {
    async fn call(&self, tool: &str, arguments: JsonObject) -> Result<Value, Refusal> {
        match tool {
            "list_contexts" => Ok(self.list_contexts(read(arguments)?).await),
            "attach_context" => self.attach_context(read(arguments)?).await,
            verb => self.forward(verb, arguments).await,
        }
    }
}

fn read<T: DeserializeOwned>(arguments: JsonObject) -> Result<T, Refusal> {
    json::parse(&Value::Object(arguments).to_string()).map_err(Refusal::invalid)
}

impl ServerHandler for Bridge {
    fn get_info(&self) -> ServerConfig {
        let offered = ServerCapabilities::builder().enable_tools();
        ServerConfig::new(offered.enable_resources().build())
            .with_server_info(Implementation::new("gamemaster", env!("CARGO_PKG_VERSION")))
            .with_instructions(format!(
                "Debugs the turn-based games of a local Game Master. Call list_contexts, attach_context, then get_snapshot. {GUIDE_URI} explains statuses and recovery."
            ))
    }

    async fn list_tools(
        &self,
        _: Option<PaginatedRequestParams>,
        _: RequestContext<RoleServer>,
    ) -> Result<ListToolsResult, ErrorData> {
        Ok(ListToolsResult::with_all_items(tools()))
    }

    async fn call_tool(
        &self,
        CallToolRequestParams {
            name, arguments, ..
        }: CallToolRequestParams,
        context: RequestContext<RoleServer>,
    ) -> Result<CallToolResponse, ErrorData> {
        if tools().iter().all(|tool| tool.name != name) {
            let message = format!("there is no tool {name:?}");
            return Err(ErrorData::invalid_params(message, None));
        }
        let call = self.call(&name, arguments.unwrap_or_default());
        let called = context.ct.run_until_cancelled(call).await;
        let cancelled = || Err(Refusal::new("cancelled", "the call was cancelled"));
        Ok(CallToolResponse::from(
            match called.unwrap_or_else(cancelled) {
                Ok(result) => CallToolResult::structured(result),
                Err(refusal) => CallToolResult::structured_error(json!(refusal)),
            },
        ))
    }

    async fn list_resources(
        &self,
        _: Option<PaginatedRequestParams>,
        _: RequestContext<RoleServer>,
    ) -> Result<ListResourcesResult, ErrorData> {
        let guide = Resource::new(GUIDE_URI, "guide")
            .with_description("What a game's statuses mean, and how a stuck game recovers")
            .with_mime_type(MARKDOWN);
        Ok(ListResourcesResult::with_all_items(vec![guide]))
    }

    async fn read_resource(
        &self,
        request: ReadResourceRequestParams,
        _: RequestContext<RoleServer>,
    ) -> Result<ReadResourceResponse, ErrorData> {
        if request.uri != GUIDE_URI {
            let message = format!("the only resource is {GUIDE_URI}");
            return Err(ErrorData::resource_not_found(message, None));
        }
        let guide = ResourceContents::text(include_str!("guide.md"), GUIDE_URI);
        Ok(ReadResourceResult::new(vec![guide.with_mime_type(MARKDOWN)]).into())
    }
}
