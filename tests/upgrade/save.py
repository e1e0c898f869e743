"""Makes the upgrade test's saved game, in the folder that it is given. Run it with scripts/freeze-release.

The game is at turn 1, with a flight under way and an order that has not been played.
`report.json` is what the engine that saved it showed the first race.
"""

import sys
from pathlib import Path

from dump import MEMBERS
from stack import Stack


def main() -> None:
    folder = Path(sys.argv[1])
    race = MEMBERS[0]["race_name"]
    with Stack() as stack:
        options = "--endless", "--state-path", str(folder / "state")
        engine = stack.neighbour("engine", *options).client()

        def send(route: str, kind: str, fields: dict[str, object]) -> None:
            move = {"cmd_id": "1", "@type": kind, **fields}
            engine.call("PUT", f"/api/v1/{route}", {"actor": race, "cmd": [move]})

        races = [{"raceName": member["race_name"]} for member in MEMBERS]
        engine.call("POST", "/api/v1/admin/init", {"races": races})
        engine.call("PUT", "/api/v1/admin/turn")
        send("command", "send_settlers", {"from": 0, "to": 4, "settlers": 10})
        send("order", "set_motto", {"text": "Ordered before the upgrade"})
        report = engine.fetch("GET", f"/api/v1/report?player={race}")
    (folder / "report.json").write_bytes(report + b"\n")


if __name__ == "__main__":
    main()
