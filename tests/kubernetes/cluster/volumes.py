"""Gives each game's claim a folder that both nodes share, as network storage would be."""

import json
import os
import shutil
import ssl
import time
import urllib.request
from pathlib import Path
from typing import Any

CLUSTER = Path(os.environ["CLUSTER"])
TOKEN = (CLUSTER / "tokens.csv").read_text().split(",")[0]
TLS = ssl.create_default_context(cafile=CLUSTER / "ca.crt")
VOLUMES = "persistentvolumes"


def call(method: str, path: str, body: object = None) -> Any:
    headers = {"Authorization": f"Bearer {TOKEN}", "Content-Type": "application/json"}
    data = None if body is None else json.dumps(body).encode()
    request = urllib.request.Request(
        f"https://10.77.0.1:6443/api/v1/{path}", data, headers, method=method
    )
    opener = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=TLS)
    )
    return opener.open(request)


def follow(event: str, claim: Any) -> None:
    about = claim["metadata"]
    folder = (
        CLUSTER
        / "volumes"
        / about["namespace"]
        / about["annotations"]["com.galaxy.game_id"]
    )
    if event == "DELETED":
        shutil.rmtree(folder, ignore_errors=True)
    elif (
        event == "ADDED"
        and not claim["spec"].get("storageClassName")
        and not claim["spec"].get("volumeName")
    ):
        folder.mkdir(parents=True, exist_ok=True)
        any_node = {
            "matchExpressions": [
                {"key": "kubernetes.io/hostname", "operator": "Exists"}
            ]
        }
        spec = {
            "local": {"path": str(folder)},
            "capacity": claim["spec"]["resources"]["requests"],
            "accessModes": claim["spec"]["accessModes"],
            "claimRef": {key: about[key] for key in ("namespace", "name", "uid")},
            "nodeAffinity": {"required": {"nodeSelectorTerms": [any_node]}},
        }
        call("POST", VOLUMES, {"metadata": {"name": about["uid"]}, "spec": spec})


while True:
    try:
        for line in call(
            "GET", "persistentvolumeclaims?watch=true&labelSelector=com.galaxy.owner"
        ):
            change = json.loads(line)
            if change["type"] != "ERROR":
                follow(change["type"], change["object"])
    except (OSError, ValueError) as error:
        print(error, flush=True)
    time.sleep(0.5)
