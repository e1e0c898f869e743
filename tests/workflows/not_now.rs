//! A proxy's 408 or 429 finds no fault with a request, so no kind of job fails for good on one.

use crate::support::*;

#[tokio::test]
async fn a_registration_is_tried_again() {
    let app = TestApp::start().await;
    for status in [408, 429] {
        let game = app.game(&format!("g{status}"));
        game.fault(Op::Init, Fault::fail(status), Next(1));

        game.register().await.expect(200);

        assert_eq!(game.calls(Op::Init), 2);
    }
}

#[tokio::test]
async fn a_patch_a_restart_and_a_stop_are_tried_again() {
    let app = TestApp::start().await;
    app.add_version("1.4.3").await.expect(201);
    for status in [408, 429] {
        let game = app.running_game(&format!("g{status}")).await;
        for (op, request) in [
            (RuntimeOp::Patch, game.patch("1.4.3")),
            (RuntimeOp::Restart, game.restart()),
            (RuntimeOp::Stop, game.stop()),
        ] {
            let manager = &app.runtime_manager;
            manager.set_fault(&game.id, op, Fault::fail(status), Next(1));

            request.await.expect(200);

            assert_eq!(manager.count(&game.id, op), 2, "{op:?} after {status}");
        }
    }
}
