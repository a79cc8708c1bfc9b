"""Team mode: where people sign in, and who is let in. It is on when the workspace holds sign-in.toml."""

import ipaddress
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from iopl.errors import InputError
from iopl.places import home

_AUTH_KEYS = ("redirect_uri", "cookie_secret", "client_id", "client_secret", "server_metadata_url")
_SHORTEST_SECRET = 32
_MULTI_TENANT = re.compile(r"https://login\.[\w.]*(microsoft|windows)[\w.]*/(common|organizations)/", re.I)
"""Such an address names no one issuer, so every token would fail its check."""

_TEMPLATE = """\
    allow = ["ada@hospital.example", "@trials.example"]

    [auth]
    redirect_uri = "https://iopl.hospital.example/oauth2callback"
    cookie_secret = "32 or more random characters"
    client_id = "from your identity provider"
    client_secret = "from your identity provider"
    server_metadata_url = "https://login.hospital.example/.well-known/openid-configuration"
"""


@dataclass(frozen=True)
class Team:
    allow: tuple[str, ...]
    """E-mail addresses, and domains with or without their @, in lower case."""
    auth: dict[str, Any]
    """What `st.login` needs."""

    @property
    def address(self) -> str:
        """Where people's browsers find the dashboard."""
        return self.auth["redirect_uri"].removesuffix("/oauth2callback")

    def admits(self, email: str) -> bool:
        name, _, domain = email.lower().partition("@")
        return (
            bool(name and domain)
            and "@" not in domain
            and (not {f"{name}@{domain}", f"@{domain}", domain}.isdisjoint(self.allow))
        )


def sign_in_file() -> Path:
    return home() / "sign-in.toml"


def load_team() -> Team | None:
    """Read sign-in.toml, or return None if there is none. A faulty file is an error."""
    path = sign_in_file()
    try:
        saved = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError) as error:
        raise _refusal(f"“{path}” cannot be read: {error}.") from error
    allow, auth = saved.get("allow"), saved.get("auth")
    if not (isinstance(allow, list) and allow and all(isinstance(entry, str) for entry in allow)):
        raise _refusal(f"“{path}” must begin with “allow”, a list of e-mail addresses or domains.")
    for key in _AUTH_KEYS:
        if not (isinstance(auth, dict) and isinstance(auth.get(key), str) and auth[key]):
            raise _refusal(f"“{path}” lacks “{key}” under [auth].")
    assert isinstance(auth, dict)
    if not (urlsplit(auth["redirect_uri"]).hostname and auth["redirect_uri"].endswith("/oauth2callback")):
        raise _refusal(f"In “{path}”, “redirect_uri” must be the dashboard's address and /oauth2callback.")
    if len(auth["cookie_secret"]) < _SHORTEST_SECRET:
        raise _refusal(f"In “{path}”, “cookie_secret” is too short: whoever guesses it can sign in.")
    if _MULTI_TENANT.match(auth["server_metadata_url"]):
        raise _refusal(
            f"In “{path}”, “server_metadata_url” is Microsoft Entra's address for all organisations, where "
            "nobody can sign in to IOPL. Put your own tenant's ID in place of “common” or “organizations”."
        )
    return Team(tuple(entry.strip().lower() for entry in allow), auth)


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def check_listening(address: str | None, team: Team | None) -> None:
    if team is None and not is_loopback(address):
        raise _refusal(
            f"IOPL will not listen on {address or 'every address'} without sign-in, because anyone who can "
            "reach this computer could then read the patient data. Register IOPL with your identity provider "
            f"(OpenID Connect), and put its details in “{sign_in_file()}”."
        )


def _refusal(cause: str) -> InputError:
    return InputError(f"{cause} The file looks like this, and docs/server.md says more:\n\n{_TEMPLATE}")
