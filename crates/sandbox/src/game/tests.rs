use serde_json::{Value, json};

use super::*;

fn galaxy(seed: u64, races: usize, rules: Rules) -> Galaxy {
    Galaxy::new(
        seed,
        "test",
        (0..races).map(|n| format!("race-{n}")).collect(),
        rules,
    )
}

fn command(value: Value) -> Command {
    serde_json::from_value(value).unwrap()
}

fn settle(to: usize, settlers: u32) -> Command {
    command(json!({"@type": "send_settlers", "from": 0, "to": to, "settlers": settlers}))
}

fn play(galaxy: &mut Galaxy, turns: u32) {
    for _ in 0..turns {
        if !galaxy.finished {
            galaxy.advance();
        }
    }
}

#[test]
fn a_game_without_moves_has_one_survivor_between_turns_12_and_30() {
    for seed in 0..200 {
        let mut galaxy = galaxy(seed, 1 + seed as usize % 6, Rules::Standard);
        play(&mut galaxy, 100);
        assert!(
            galaxy.finished && FLARE_TURNS.contains(&galaxy.turn),
            "seed {seed}: turn {}",
            galaxy.turn
        );
        let living: Vec<_> = (0..galaxy.races.len())
            .filter(|race| galaxy.is_alive(*race))
            .collect();
        assert_eq!(living, [galaxy.winner.unwrap()], "seed {seed}");
    }
}

#[test]
fn the_seed_decides_the_galaxy_and_saving_loses_nothing() {
    let mut first = galaxy(1, 3, Rules::Standard);
    assert_eq!(first, galaxy(1, 3, Rules::Standard));
    assert_ne!(first, galaxy(2, 3, Rules::Standard));
    first.execute(0, &settle(4, 30)).unwrap();
    play(&mut first, 7);
    assert_eq!(
        first,
        serde_json::from_str(&serde_json::to_string(&first).unwrap()).unwrap()
    );
}

#[test]
fn a_turn_limit_crowns_the_most_populous_and_an_endless_game_goes_on() {
    let mut limited = galaxy(1, 2, Rules::TurnLimit(3));
    limited
        .execute(
            1,
            &command(json!({"@type": "build_ships", "planet": 1, "ships": 10})),
        )
        .unwrap();
    play(&mut limited, 100);
    assert_eq!((limited.turn, limited.winner), (3, Some(0)));

    let mut endless = galaxy(1, 2, Rules::Endless);
    endless.banish(1);
    play(&mut endless, 100);
    assert_eq!((endless.turn, endless.finished), (100, false));
    assert!(endless.planets[0].population <= 1000.0);
}

#[test]
fn settlers_found_a_colony_that_grows() {
    let mut galaxy = galaxy(1, 2, Rules::Standard);
    galaxy.execute(0, &settle(2, 40)).unwrap();
    assert_eq!(galaxy.holdings()[0], (1, 60.0));
    play(&mut galaxy, 4);
    assert_eq!(galaxy.planets[2].owner, Some(0));
    assert!(galaxy.planets[2].population > 40.0);
}

#[test]
fn only_a_fleet_stronger_than_the_defence_conquers() {
    for (ships, winner) in [(5, None), (24, Some(0))] {
        let mut galaxy = galaxy(1, 2, Rules::Standard);
        galaxy
            .execute(
                0,
                &command(json!({"@type": "build_ships", "planet": 0, "ships": 19})),
            )
            .unwrap();
        galaxy
            .execute(
                0,
                &command(json!({"@type": "send_fleet", "from": 0, "to": 1, "ships": ships})),
            )
            .unwrap();
        play(&mut galaxy, 4);
        assert_eq!(galaxy.winner, winner);
    }
}

#[test]
fn a_rejected_command_names_its_cause_and_changes_nothing() {
    let mut galaxy = galaxy(1, 3, Rules::Standard);
    galaxy.banish(2);
    let before = galaxy.clone();
    let armada = command(json!({"@type": "send_fleet", "from": 0, "to": 1, "ships": 6}));
    for (race, command, rejection) in [
        (0, settle(99, 1), Rejection::UnknownPlanet),
        (0, settle(0, 1), Rejection::InvalidDestination),
        (0, settle(3, 100), Rejection::NotEnoughPeople),
        (0, armada, Rejection::NotEnoughShips),
        (1, settle(3, 1), Rejection::NotYourPlanet),
        (2, settle(3, 1), Rejection::RaceExtinct),
    ] {
        assert_eq!(galaxy.execute(race, &command), Err(rejection));
    }
    assert_eq!(galaxy, before);
}

#[test]
fn orders_are_checked_in_sequence_and_wait_for_the_turn() {
    let mut galaxy = galaxy(1, 2, Rules::Standard);
    galaxy.store_orders(0, vec![Ok(settle(4, 10))]);
    let verdicts = galaxy.store_orders(0, vec![Ok(settle(2, 60)), Ok(settle(3, 60))]);
    assert_eq!(verdicts, [Ok(()), Err(Rejection::NotEnoughPeople)]);
    assert_eq!(galaxy.holdings()[0], (1, 100.0));

    play(&mut galaxy, 4);
    let owners: Vec<_> = galaxy.planets[2..5]
        .iter()
        .map(|planet| planet.owner)
        .collect();
    assert_eq!(owners, [Some(0), None, None]);
}
