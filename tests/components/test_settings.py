import re
from pathlib import Path

import pytest

from components.server import services
from components.server.settings import SettingsError, read_settings
from tests.servers import ROOT, free_port


def test_the_defaults_are_private_and_keep_uploads():
    config = read_settings({})
    assert (config.host, config.retention_days, config.redis_url) == ("127.0.0.1", None, None)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("PORT", "http"),
        ("PORT", "70000"),
        ("SRL_STORE_MB", "0"),
        ("SRL_STORE_MB", "9" * 5000),
        ("SRL_RETENTION_DAYS", "-1"),
        ("SRL_RETENTION_DAYS", "1.5"),
        ("SRL_MAX_JOBS", "²"),
        ("SRL_URL_PREFIX", "/a b/"),
        ("SRL_URL_PREFIX", "/../"),
        ("REDIS_URL", "localhost:6379"),
        ("REDIS_URL", "redis://:hunter2@host:port/0"),
        ("REDIS_URL", "redis://:hunter2@host/zero"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_setting_is_named_and_no_password_is(name, value):
    with pytest.raises(SettingsError, match=f"{name}.* must") as raised:
        read_settings({name: value})
    assert "hunter2" not in str(raised.value)


def test_an_unusable_data_folder_stops_the_start(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(SettingsError, match="Set SRL_DATA_DIR"):
        services.open_services(read_settings({"SRL_DATA_DIR": str(tmp_path / "file")}))


def test_the_stores_are_made_private(tmp_path):
    (tmp_path / "results").mkdir(0o777)
    services.open_services(read_settings({"SRL_DATA_DIR": str(tmp_path)}))
    assert {path.stat().st_mode & 0o777 for path in tmp_path.iterdir()} == {0o700}


def test_a_redis_that_does_not_answer_stops_the_start(monkeypatch):
    monkeypatch.setattr(services, "REDIS_WAIT_SECONDS", 0.5)
    with pytest.raises(SettingsError, match="Redis does not answer"):
        services.open_services(read_settings({"REDIS_URL": f"redis://127.0.0.1:{free_port()}"}))


def test_the_manual_lists_every_setting():
    def names(path):
        return set(
            re.findall(r"\bSRL_[A-Z_]+|\bPORT\b|\bREDIS_URL\b", Path(ROOT, path).read_text())
        )

    assert names("docs/deployment.md") == names("components/server/settings.py")
