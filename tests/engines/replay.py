"""Plays Goofspiel directly in OpenSpiel. Its argument is each turn's prize and bids, and it prints the scores."""

import json
import sys

import pyspiel  # type: ignore[import-not-found]

state = pyspiel.load_game(
    "goofspiel(players=3,num_cards=6,returns_type=total_points)"
).new_initial_state()
for prize, bids in json.loads(sys.argv[1]):
    state.apply_action(prize - 1)
    state.apply_actions(bids)
assert state.is_terminal()
print(json.dumps(state.returns()))
