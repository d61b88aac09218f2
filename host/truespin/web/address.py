"""Where the page is served."""

import re
import socket
from dataclasses import dataclass
from ipaddress import IPv4Address, ip_address

import ifaddr

from truespin.errors import InputError

_USUAL_PORT = 8642
_LISTEN = re.compile(r"(?:\[([0-9a-fA-F:]+)\]|([\w.-]+)):([0-9]{1,5})")


@dataclass(frozen=True)
class Listener:
    """`host` is what a browser should ask for, and `others` are this computer's other addresses."""

    socket: socket.socket
    host: str
    others: tuple[str, ...] = ()

    @property
    def loopback(self) -> bool:
        return ip_address(self.socket.getsockname()[0]).is_loopback

    @property
    def authority(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{host}:{self.socket.getsockname()[1]}"


def lan_addresses() -> list[str]:
    """The likeliest first: home routers give out 192.168, and containers and VPNs the others."""
    ips = (each.ip for adapter in ifaddr.get_adapters() for each in adapter.ips)
    found = (IPv4Address(ip) for ip in ips if isinstance(ip, str))
    local = [str(ip) for ip in found if ip.is_private and not (ip.is_loopback or ip.is_link_local)]
    return sorted(local, key=lambda ip: (not ip.startswith("192.168."), not ip.startswith("10.")))


def open_listener(listen: str | None, *, lan: bool) -> Listener:
    if listen and lan:
        raise InputError("--lan chooses the address itself. Give --lan or --listen, not both.")
    if listen:
        return _as_given(listen)
    addresses = lan_addresses() if lan else ["127.0.0.1"]
    if not addresses:
        raise InputError("This computer is on no local network. Join the phone's Wi-Fi or hotspot.")
    host, *others = addresses
    try:
        return Listener(_bind(host, _USUAL_PORT), host, tuple(others))
    except InputError:
        return Listener(_bind(host, 0), host, tuple(others))


def _as_given(listen: str) -> Listener:
    parts = _LISTEN.fullmatch(listen)
    if not parts or int(parts[3]) > 65535:
        raise InputError(f"--listen takes HOST:PORT, like 127.0.0.1:{_USUAL_PORT}, not '{listen}'.")
    host = parts[1] or parts[2]
    bound = _bind(host, int(parts[3]))
    if host == "0.0.0.0":
        host, *others = lan_addresses() or ["127.0.0.1"]
        return Listener(bound, host, tuple(others))
    return Listener(bound, "::1" if host == "::" else host)


def _bind(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        bound = socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:  # a name that cannot be encoded gives the latter
        raise InputError(
            f"Cannot listen on {host}:{port}: {error}. Give --listen an address of this computer, "
            "and a port that is free."
        ) from None
    # Headers and body are written apart, and Nagle's algorithm would hold the body back 40 ms.
    bound.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return bound
