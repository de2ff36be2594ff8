import os
import pty
import signal
import subprocess
import sys


def test_a_long_solve_shows_progress_at_a_terminal_and_ctrl_c_prints_the_best_so_far(root):
    ours, theirs = pty.openpty()
    line = ["solve", "jrp", root / "problems/jrp/six-items.toml", "-a", "tabu", "-b", "seconds=600"]
    with subprocess.Popen(
        [sys.executable, "-m", "workbench", *line],
        stdout=subprocess.PIPE,
        stderr=theirs,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        os.close(theirs)
        shown = b""
        while b"evaluations, best" not in shown:
            shown += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        out, _ = process.communicate(timeout=60)
    os.close(ours)
    assert process.returncode == 130
    assert "Objective" in out and "order up to" in out
