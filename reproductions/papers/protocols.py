"""The protocols that `cglab bench` and `cglab profile` know by name."""

from __future__ import annotations

from cgcore.registry import unknown_name
from reproductions.campaign.protocol import Protocol
from reproductions.papers.andrei07.protocol import ANDREI07
from reproductions.papers.nka24.protocol import NKA24

PROTOCOLS = {protocol.name: protocol for protocol in (ANDREI07, NKA24)}


def protocol_named(name: str) -> Protocol:
    if name.lower() not in PROTOCOLS:
        raise unknown_name("protocol", name, PROTOCOLS)
    return PROTOCOLS[name.lower()]
