# SPDX-License-Identifier: GPL-2.0
"""SCTP packets in IPv4 or IPv6, bare or in UDP, and files of them."""

import copy
import socket
import struct
from typing import Iterable

from .chunks import Bases, Chunk, Data, Sack, decode

LINKTYPE_RAW = 101
ECN_CE = 3


def _crc_of_byte(crc: int) -> int:
    for _ in range(8):
        crc = crc >> 1 ^ (0x82f63b78 if crc & 1 else 0)
    return crc


_CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


def _crc32c(raw: bytes) -> bytes:
    crc = 0xffffffff
    for byte in raw:
        crc = _CRC_TABLE[(crc ^ byte) & 0xff] ^ crc >> 8
    return struct.pack("<I", crc ^ 0xffffffff)


def _checksum(raw: bytes) -> bytes:
    """The Internet checksum of an even number of bytes."""
    return struct.pack("!H", 0xffff - int.from_bytes(raw, "big") % 0xffff)


def _in_ip(header: bytes, payload: bytes) -> bytes:
    """Join the two, setting the header's length and checksum."""
    if len(header) == 40:
        return (header[:4] + struct.pack("!H", len(payload)) + header[6:] +
                payload)
    start = header[:2] + struct.pack("!H", 20 + len(payload)) + header[4:10]
    return start + _checksum(start + header[12:]) + header[12:] + payload


class Packet:
    """A packet in the middlebox. Rules may change what becomes of it.

    time     when it was sent, in seconds since the network was made
    arrival  when it reaches the other end, or None
    path     the index of its path
    forward  whether it goes from the client to the server
    chunks   may be changed; empty in an IP fragment
    dropped  None, or why: "rule", "queue" or "down"
    delay    seconds added to its way; later packets overtake it
    copies   for each duplicate, how long after the packet it arrives
    """

    def __init__(self, raw: bytes, time: float, path: int,
                 forward: bool) -> None:
        self.raw, self.time = raw, time
        self.path, self.forward = path, forward
        self.arrival: float | None = None
        self.dropped: str | None = None
        self.delay = 0.0
        self.copies: list[float] = []
        self.forged = False
        self.bases = Bases()
        self.chunks: list[Chunk] = []

        self.ipv6 = raw[0] >> 4 == 6
        self.ip_size = 40 if self.ipv6 else 20
        if self.ipv6:
            protocol, self.ecn = raw[6], raw[1] >> 4 & 3
            self.fragment = protocol == socket.IPPROTO_FRAGMENT
        else:
            protocol, self.ecn = raw[9], raw[1] & 3
            self.fragment = bool(raw[6] & 0x3f or raw[7])
        self.udp = protocol == socket.IPPROTO_UDP
        self.sctp = not self.fragment and (
            self.udp or protocol == socket.IPPROTO_SCTP)
        self.offset = self.ip_size + 8 * self.udp
        self.sport, self.dport, self.vtag = (
            struct.unpack_from("!HHI", raw, self.offset)
            if self.sctp else (0, 0, 0))

    def decode(self, bases: Bases) -> None:
        self.bases = bases
        self.chunks = list(decode(self.raw[self.offset + 12:], bases))

    @property
    def size(self) -> int:
        return len(self.raw)

    @property
    def source(self) -> str:
        family = socket.AF_INET6 if self.ipv6 else socket.AF_INET
        return socket.inet_ntop(family, self._addresses()[0])

    @property
    def data(self) -> list[Data]:
        return [chunk for chunk in self.chunks if isinstance(chunk, Data)]

    @property
    def tsns(self) -> list[int]:
        return [chunk.tsn for chunk in self.data]

    @property
    def sack(self) -> Sack | None:
        return next((c for c in self.chunks if isinstance(c, Sack)), None)

    @property
    def types(self) -> list[int]:
        return [chunk.type for chunk in self.chunks]

    def chunk(self, kind: int) -> Chunk | None:
        return next((c for c in self.chunks if c.type == kind), None)

    def drop(self) -> None:
        self.dropped = "rule"

    def mark(self) -> None:
        """Set Congestion Experienced, if the packet is ECN-capable."""
        if self.ecn:
            self.ecn = ECN_CE

    def forge(self, *chunks: Chunk) -> "Packet":
        """A packet with the same headers, and these chunks or the same."""
        packet = copy.copy(self)
        packet.chunks = list(chunks) or copy.deepcopy(self.chunks)
        packet.forged = True
        packet.dropped, packet.delay, packet.copies = None, 0.0, []
        packet.encode()
        return packet

    def encode(self) -> None:
        """Bring raw up to date with the ports, tag, chunks and ECN bits."""
        header = bytearray(self.raw[:self.ip_size])
        shift = 4 if self.ipv6 else 0
        header[1] = header[1] & ~(3 << shift) | self.ecn << shift
        common = struct.pack("!HHI", self.sport, self.dport, self.vtag)
        body = b"".join(chunk.encode(self.bases) for chunk in self.chunks)
        if (self.raw.startswith(header) and
                self.raw.startswith(common, self.offset) and
                self.raw[self.offset + 12:] == body):
            return
        payload = common + _crc32c(common + bytes(4) + body) + body
        if self.udp:
            length = struct.pack("!H", 8 + len(payload))
            start = self.raw[self.ip_size:self.ip_size + 4] + length
            pseudo = b"".join(self._addresses()) + b"\0\x11" + length
            payload = start + _checksum(pseudo + start + payload) + payload
        self.raw = _in_ip(bytes(header), payload)

    def _addresses(self) -> tuple[bytes, bytes]:
        if self.ipv6:
            return self.raw[8:24], self.raw[24:40]
        return self.raw[12:16], self.raw[16:20]

    def too_big(self, mtu: int) -> bytes:
        """The ICMP error that tells this packet's sender of a smaller MTU."""
        source, destination = self._addresses()
        back = destination + source
        rest = struct.pack("!I", mtu) + self.raw[:512]
        if self.ipv6:
            kind = b"\x02\0"
            header = struct.pack("!IHBB", 6 << 28, 0, 58, 64) + back
            pseudo = back + struct.pack("!HH", 4 + len(rest), 58)
        else:
            kind, pseudo = b"\x03\x04", b""
            header = struct.pack("!B7xBB2x", 0x45, 64, 1) + back
        return _in_ip(header, kind + _checksum(pseudo + kind + rest) + rest)

    def __repr__(self) -> str:
        notes = [f"dropped:{self.dropped}" if self.dropped else "",
                 f"+{self.delay:g}s" if self.delay else "",
                 "CE" * (self.ecn == ECN_CE), "forged" * self.forged,
                 "fragment" * self.fragment]
        return " ".join([f"{self.time:9.4f}",
                         f"{self.path}{'>' if self.forward else '<'}",
                         *map(repr, self.chunks), *filter(None, notes)])


def write_pcap(name: str, packets: Iterable[Packet]) -> None:
    parts = [struct.pack("<IHH8xII", 0xa1b2c3d4, 2, 4, 65535, LINKTYPE_RAW)]
    for packet in packets:
        seconds, micros = divmod(round(packet.time * 1e6), 10**6)
        parts += [struct.pack("<4I", seconds, micros, packet.size,
                              packet.size), packet.raw]
    with open(name, "wb") as file:
        file.write(b"".join(parts))
