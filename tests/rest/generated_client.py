"""What an Admin Service does, with nothing but the client that was generated from our document."""

import json
import sys
import threading
import time
from collections import Counter

from example import follow
from game_master_client import AuthenticatedClient, models
from game_master_client.api.jobs import get_job, list_jobs, retry_failed_jobs, retry_job
from game_master_client.api.rollouts import get_rollout, start_rollout
from game_master_client.api.runtimes import (
    force_next_turn,
    get_runtime,
    list_all_operations,
)
from httpx_sse import connect_sse

url, operator_token, gateway_token = sys.argv[1:]
client = AuthenticatedClient(url, operator_token, raise_on_unexpected_status=True)
gateway = AuthenticatedClient(url, gateway_token)


def until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)


def repair_the_fleet():
    failed = list_jobs.sync(client=client, state=models.JobState.FAILED).jobs
    groups = Counter((job.kind, job.error_code, job.engine_version) for job in failed)
    assert groups == {("turn_generation", "engine_validation_error", "1.4.2"): 2}, (
        groups
    )
    job = failed[0]
    alike = list_jobs.sync(
        client=client,
        kind=job.kind,
        error_code=job.error_code,
        state=job.state,
        queue=job.queue,
    )
    assert [it.id for it in alike.jobs] == [it.id for it in failed]

    retry_job.sync(job.id, client=client)
    until(
        lambda: get_job.sync(job.id, client=client).state == models.JobState.SUCCEEDED
    )
    rest = retry_failed_jobs.sync(
        client=client, body=models.FailedJobs(kind=job.kind, error_code=job.error_code)
    )
    assert rest.retried == 1
    until(
        lambda: (
            get_job.sync(failed[1].id, client=client).state == models.JobState.SUCCEEDED
        )
    )

    body = models.NewRollout(from_=job.engine_version, to="1.4.3", canary=0)
    rollout = start_rollout.sync(client=client, body=body)
    until(
        lambda: (
            get_rollout.sync(rollout.id, client=client).state
            == models.RolloutState.SUCCEEDED
        )
    )

    ours = list_all_operations.sync(client=client, actor="operator").operations
    assert [it.op_kind for it in ours] == ["rollout_start", "job_retry", "job_retry"]
    assert ours[2].details["job_id"] == job.id
    assert (
        list_all_operations.sync(
            client=client, op_kind=ours[0].op_kind, since=ours[0].started_at
        ).operations
        == ours[:1]
    )


def read_errors():
    assert get_runtime.sync("nowhere", client=client).error.code == "runtime_not_found"
    future = models.Error.from_dict(
        {"error": {"code": "from_a_later_release", "message": ""}}
    )
    assert future.error.code == "from_a_later_release"


def force(game):
    force_next_turn.sync(game, client=client, body=models.ForceRequest())


def follow_the_feeds():
    with connect_sse(
        gateway.get_httpx_client(), "GET", "/api/v1/internal/users/nobody/events"
    ) as source:
        opened = next(source.iter_sse())
        assert json.loads(opened.data)["event_type"] == "feed_opened" and opened.id

    feed = follow(client, "g3")
    cursor, state = next(feed)
    assert state["event_type"] == "game_state" and cursor
    # A keep-alive comes after ten quiet seconds, and must not be handed over as a message.
    threading.Timer(11, force, ["g3"]).start()
    _, event = next(feed)
    assert models.RuntimeSnapshotUpdate.from_dict(event).current_turn == 1

    resumed = follow(client, "g3", cursor)
    assert next(resumed)[1]["event_type"] == "game_state"
    assert next(resumed)[1] == event


repair_the_fleet()
read_errors()
follow_the_feeds()
