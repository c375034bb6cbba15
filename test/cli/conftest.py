import pytest

from feature_tracker.cli.main import main


@pytest.fixture
def command(capfd, tmp_path, monkeypatch):
    """Runs the command in `tmp_path`, and returns its status, output and messages."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capfd.readouterr()

    return run
