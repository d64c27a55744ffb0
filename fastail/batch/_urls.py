"""URLs as text: which names are URLs, and how they are shown without their credentials."""

import os
import re
import urllib.parse

_SCHEME = r"[A-Za-z][A-Za-z0-9+._-]+://"
# A password may hold a slash, unlike a port. In abfs://container@account the first name is no user.
_USER = re.compile(r"(?<=://)(?:[^/@\s]*:(?!\d+/)[^?\s]*|(?<!abfs://)(?<!abfss://)[^/?\s]*)@")
_QUERY = re.compile(rf"({_SCHEME}[^?\s]*)\?[^\s'\"]*")
_SECRET_VARIABLE = re.compile(r"SECRET|TOKEN|PASSWORD|ACCESS_KEY|ACCOUNT_KEY|CONNECTION_STRING")
_SHORTEST_SECRET = 8  # A shorter value, such as "true", would blot out ordinary words.


def is_url(text: str) -> bool:
    """Whether a name is a URL, perhaps at the end of one of fsspec's chains."""
    return bool(re.match(rf"(\w+::)*{_SCHEME}", text))


def local_path(text: str) -> str:
    """The path that a ``file://`` URL stands for; anything else as it is."""
    found = re.match(r"(?i)file://(?:localhost)?(/.*)", text)
    return urllib.parse.unquote(found[1]) if found else text


def plain_url(url: str) -> str:
    """A URL without its user, password and query, any of which may be a credential."""
    return _USER.sub("", url).partition("?")[0]


def without_credentials(message: str, url: str = "") -> str:
    """A library's message, less the credentials of `url`, of other URLs and of the environment."""
    hidden = [value for name, value in os.environ.items() if _SECRET_VARIABLE.search(name)]
    if user := _USER.search(url):
        hidden += user[0][:-1].split(":")
    hidden += map(urllib.parse.unquote, hidden[:])
    message = message.replace(url, plain_url(url)) if url else message
    message = _QUERY.sub(r"\1", _USER.sub("", message))
    for secret in sorted(hidden, key=len, reverse=True):
        if len(secret) >= _SHORTEST_SECRET:
            message = message.replace(secret, "***")
    return message
