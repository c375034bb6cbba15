import pytest

from support.ros import Bench


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path))
    bench = Bench(tmp_path)
    yield bench
    bench.close()
    assert "Traceback" not in bench.log
