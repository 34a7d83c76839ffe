# SPDX-License-Identifier: GPL-2.0
"""Drawing links and programs.

A run costs the host by the packet, so the number of packets is bounded and
the duration follows from it.
"""

import math
import random
from dataclasses import replace
from typing import Any, Sequence

from lib.topology import Link

from ..scenarios import MB

Options = dict[str, Any]

PAYLOAD = 1448          # of a full packet
HEADERS = 66            # of any packet, near enough for both protocols
PACKETS = 60000         # in a transfer
ROUND_TRIPS = 40        # that any run lasts at least
LONGEST_S = 20          # for a transfer that has had its round trips
LOSSES = 20             # that messages should meet, for a steady tail
LOAD = 0.5              # the most that messages take of a link


class Dice(random.Random):
    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def scale(self, low: float, high: float) -> float:
        """Each order of magnitude is as likely as the next."""
        return _short(low * (high / low) ** self.random())

    def whole(self, low: int, high: int) -> int:
        return round(self.scale(low, high))


def _short(value: float) -> float:
    return float(f"{value:.3g}")


def capacity(link: Link) -> float:
    """In bytes a second."""
    return (link.policer or link.rate) * 1e6 / 8


def round_trip(link: Link) -> float:
    """In seconds, with empty queues and the longest wait for a batch."""
    return (2 * link.delay + link.jitter + max(link.slots, default=0) +
            max(link.back_slots, default=0)) / 1000


def _queued(dice: Dice, link: Link) -> Link:
    """With a queue of a quarter to four times what the path holds."""
    holds = link.rate * 1e6 / 8 * round_trip(link) / link.mtu
    return replace(link, queue=max(10, round(holds * dice.scale(0.25, 4))))


def _slots(dice: Dice) -> tuple[float, ...]:
    longest = dice.scale(2, 25)
    return (_short(longest / 5), longest) if dice.chance(0.15) else ()


def rough_link(dice: Dice, dense: bool) -> Link:
    """Runs of losses count packets, and would black out a thin stream."""
    link = Link(rate=dice.scale(1, 200), delay=dice.scale(1, 100),
                slots=_slots(dice), back_slots=_slots(dice),
                codel=dice.chance(0.15))
    [kind] = dice.choices(("none", "forward", "both", "runs"), (8, 7, 3, 2))
    if kind != "none":
        link = replace(link, loss=dice.scale(0.05, 3))
    if kind == "both":
        link = replace(link, back_loss=link.loss)
    if kind == "runs" and dense:
        link = replace(link, loss_run=dice.scale(1.5, 4))
    if dice.chance(0.15):
        link = replace(link, jitter=_short(link.delay * dice.scale(0.02, 0.3)))
    if dice.chance(0.1):
        link = replace(link, policer=_short(link.rate * dice.scale(0.1, 0.7)),
                       bucket=dice.whole(20000, 500000))
    return _queued(dice, link)


def pair_of_links(dice: Dice) -> list[Link]:
    rate, delay = dice.scale(4, 50), dice.scale(2, 20)
    rates = [rate, _short(rate / dice.scale(1, 10))]
    delays = [delay, _short(delay * dice.scale(1, 10))]
    dice.shuffle(rates)
    dice.shuffle(delays)
    return [_queued(dice, Link(
        rate=rate, delay=delay,
        loss=dice.scale(0.1, 3) if dice.chance(0.5) else 0))
        for rate, delay in zip(rates, delays)]


def duration(links: Sequence[Link], size: int) -> float:
    """Of a transfer that fills these links."""
    affordable = PACKETS * min(size, PAYLOAD) / sum(map(capacity, links))
    return _short(max(ROUND_TRIPS * max(map(round_trip, links)),
                      min(LONGEST_S, affordable)))


def buffers(dice: Dice) -> Options:
    return {"buffer": 4 * MB} if dice.chance(0.4) else {}


def _period(link: Link, drawn: float, size: int, count: int = 1) -> float:
    """In ms: the one drawn, or a longer one that the link can carry."""
    wire = count * (size + HEADERS * math.ceil(size / PAYLOAD))
    return _short(max(drawn, 1000 * wire / (LOAD * capacity(link))))


def _count(link: Link, period: float, size: int, least: int) -> int:
    """Messages cost the host about three times what a transfer's data do."""
    packets = math.ceil(size / PAYLOAD)
    telling = LOSSES * 100 / link.loss / packets if link.loss else 0
    return round(max(min(max(least, telling), PACKETS / 3 / packets),
                     ROUND_TRIPS * round_trip(link) * 1000 / period))


def transfer(dice: Dice, link: Link) -> Options:
    """Neither too many messages, nor too few to count the goodput by."""
    least = capacity(link) * ROUND_TRIPS * round_trip(link) / PACKETS
    most = capacity(link) * duration([link], PAYLOAD) / 200
    size = dice.choice([size for size in (300, 1000, 1400, 8192, 28000, 65536)
                        if least <= size <= most or size == 1400])
    return {"time": duration([link], size), "size": size, **buffers(dice)}


def trickle(dice: Dice, link: Link) -> Options:
    size = dice.whole(50, 1400)
    period = _period(link, dice.scale(0.5, 1000), size)
    return {"size": size, "period": period,
            "count": _count(link, period, size, 4000)}


def bursts(dice: Dice, link: Link) -> Options:
    size, burst = dice.whole(100, 1400), dice.whole(3, 300)
    period = _period(link, dice.scale(200, 5000), size, burst)
    count = max(60, _count(link, period, size * burst, 10000 // burst))
    return {"size": size, "burst": burst, "period": period,
            "count": burst * min(count, PACKETS // 2 // burst)}


def requests(dice: Dice, link: Link) -> Options:
    """The larger message crosses the rough direction, from our end."""
    size, answer = dice.whole(50, 1400), dice.whole(100, 60000)
    period = _period(link, dice.scale(2, 1000), max(size, answer))
    return {"size": size, "answer": answer, "period": period,
            "count": _count(link, period, answer, 3000),
            "poisson": dice.whole(1, 1000) if dice.chance(0.5) else 0,
            "reverse": answer > size}
