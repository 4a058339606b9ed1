"""Real LSL outlets. Only for use inside the namespace that test_in_a_namespace.py makes."""

import fcntl
import socket
import struct
from collections import deque
from threading import Event, Thread

import numpy as np

from acquisition.clock import now
from acquisition.lsl.streams import load_pylsl

SIOCGIFFLAGS = 0x8913


def isolated_pylsl():
    assert [name for _, name in socket.if_nameindex() if _is_up(name)] == ["lo"], "not in a namespace"
    return load_pylsl()


def _is_up(interface):
    with socket.socket() as probe:
        flags = fcntl.ioctl(probe, SIOCGIFFLAGS, struct.pack("256s", interface.encode()))
    return flags[16] & 1


class Amplifier:
    """Sends a wearer's signal in real time, in chunks, each sample with its own stamp."""

    def __init__(
        self, wearer, labels=(), rate=250, unit="", kind="EEG", name="amp", stated_rate=None, clock=None
    ):
        """`clock` gives the stamps, where a sender does not use LSL's."""
        self._pylsl, self.wearer, self._rate = isolated_pylsl(), wearer, rate
        count, nominal = len(wearer.read(1)), rate if stated_rate is None else stated_rate
        info = self._pylsl.StreamInfo(name, kind, count, nominal, "double64", "test")
        channels = info.desc().append_child("channels")
        for label in labels:
            channels.append_child("channel").append_child_value("label", label).append_child_value(
                "unit", unit
            )
        self._outlet, self._stop, self._flashes = self._pylsl.StreamOutlet(info), Event(), deque()
        #: So many of the next samples are never sent.
        self.lose, self._clock = 0, clock or self._pylsl.local_clock
        #: The next chunk is pushed, and stamped, so many seconds late, as by the OpenBCI GUI.
        self.stall = 0.0
        self._thread = Thread(target=self._send, daemon=True)
        self._thread.start()

    def flashed(self, step, keys, at):
        self._flashes.append((step, keys, at))

    def _send(self):
        started, stamp, sent = now(), self._clock(), 0
        while not self._stop.wait(0.04):
            while self._flashes:
                step, keys, at = self._flashes.popleft()
                self.wearer.see(step, keys, round((at - started) * self._rate) - sent)
            due = int((now() - started) * self._rate) - sent
            samples, lost = self.wearer.read(due), min(self.lose, due)
            sent, self.lose = sent + due, self.lose - lost
            if due > lost:
                stamps = stamp + np.arange(sent - due + lost, sent) / self._rate
                stall, self.stall = self.stall, 0.0
                self._stop.wait(stall)
                self._outlet.push_chunk(samples.T[lost:].tolist(), (stamps + stall).tolist())

    def close(self):
        self._stop.set()
        self._thread.join()
        self._outlet = None

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()
