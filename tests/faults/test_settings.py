import os

import pytest
from pydantic import ValidationError

from app.settings import Settings, unknown_variables


@pytest.fixture
def given(monkeypatch):
    for name in [name for name in os.environ if name.startswith("SEATPLAN_")]:
        monkeypatch.delenv(name)

    def settings(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(f"SEATPLAN_{name}", str(value))
        return Settings()

    return settings


def test_what_kubernetes_injects_is_ignored_and_a_misspelling_is_not(given):
    link = "tcp://127.0.0.1:80"
    injected = {"PORT": link, "SERVICE_HOST": "127.0.0.1", "SERVICE_PORT": 80}
    injected |= {"SERVICE_PORT_HTTP": 80, "PORT_80_TCP": link, "PORT_80_TCP_PROTO": "tcp"}
    injected |= {"PORT_80_TCP_PORT": 80, "PORT_80_TCP_ADDR": "127.0.0.1"}
    others = {f"DATABASE_{name}": value for name, value in injected.items()}
    assert given(**injected, **others, TREADS=2).port == 8000
    assert unknown_variables() == ["SEATPLAN_TREADS"]
    with pytest.raises(ValidationError):
        given(PORT="eighty")


def test_secrets_come_from_files(given, tmp_path):
    secrets = {
        "DATABASE_URL_FILE": "postgresql://a:b@127.0.0.1/d\n",
        "BROKER_URL_FILE": "redis://:e@127.0.0.1/0\r\n",
        "API_KEYS_FILE": "one,two\nthree\n",
    }
    for name, secret in secrets.items():
        (tmp_path / name).write_text(secret)
    settings = given(**{name: tmp_path / name for name in secrets})
    assert settings.database == "postgresql+psycopg://a:b@127.0.0.1/d"
    assert settings.broker == "redis://:e@127.0.0.1/0"
    assert settings.api_keys == ["one", "two", "three"]
    assert not unknown_variables()


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        ({"API_KEYS_FILE": "hunter2"}, "API_KEYS_FILE: its file cannot be read"),
        ({"API_KEYS_FILE": os.devnull}, "is empty"),
        ({"API_KEYS_FILE": os.devnull, "API_KEYS": "hunter2"}, "not both"),
        ({"BROKER_URL": "rediss://:hunter2@127.0.0.1?ssl_cert_reqs=yes"}, "ssl_cert_reqs"),
        ({"DATABASE_URL": "postgresql://a:hunter2@127.0.0.1:port/d"}, "not a valid URL"),
        ({"DATABASE_URL": "postgresql://a:an@hunter2@127.0.0.1/d"}, "%40"),
        ({"BROKER_URL": "redis://:hunter2/x@127.0.0.1"}, "not a valid URL"),
        ({"ROOT_PATH": "https://127.0.0.1/seatplan"}, "must be a path"),
        ({"ROOT_PATH": "/a/../b"}, "must be a path"),
    ],
)
def test_a_wrong_setting_is_refused_without_its_secret(given, variables, words):
    with pytest.raises(ValidationError, match=words) as error:
        given(**variables)
    assert "hunter2" not in str(error.value)


@pytest.mark.parametrize(("path", "expected"), [("/", ""), ("a/b/", "/a/b"), ("/a", "/a")])
def test_a_path_prefix_has_one_spelling(given, path, expected):
    assert given(ROOT_PATH=path).root_path == expected
