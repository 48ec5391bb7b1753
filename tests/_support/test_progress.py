import sys

from torchtts._support.progress import begin_step, meter, progress, reporting, spoken_duration, steps


def work():
    with steps(["Reading", "Skipped", "Training"]):
        begin_step("Reading")
        begin_step("Training")
        return list(progress("abcd", "Letters"))


def test_a_log_gets_the_steps_and_no_bars(capsys):
    assert work() == list("abcd")
    assert capsys.readouterr().err == "Step 1 of 3: Reading\nStep 3 of 3: Training\n"


def test_a_terminal_gets_a_bar_with_the_time_left(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TORCHTTS_PROGRESS_SECONDS", "0")
    with meter("Speaking", 8) as advance:
        advance(2)
    shown = capsys.readouterr().err
    assert "[#####---------------] Speaking: 25%, 1 s left" in shown and shown.endswith("\r\x1b[K")


def test_a_callback_takes_the_place_of_both(capsys):
    seen = []
    with reporting(seen.append):
        work()
    begin_step("Reading")  # Outside the steps.
    assert [(state.number, state.task, state.fraction) for state in (seen[0], seen[-1])] == [
        (1, "", 0),
        (3, "Letters", 1),
    ]
    assert capsys.readouterr().err == ""


def test_durations():
    assert [spoken_duration(seconds) for seconds in (39.2, 170, 7500)] == ["40 s", "3 min", "2 h 05 min"]
