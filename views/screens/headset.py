"""The board, its port, and which electrode is on which input."""

import tkinter as tk
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import ttkbootstrap as ttk

from models.eeg.montage import MOST_CHANNELS, NAMED_MONTAGES, PAD_MONTAGE, POSITIONS
from models.pad.pin import reaches_the_back
from views.head import Head, Wiring
from views.i18n import tr
from views.theme import px
from views.widgets import (
    Action,
    Choice,
    Page,
    button,
    choice,
    clear,
    columns,
    enable,
    fold,
    heading,
    hint,
    paragraph,
    row,
    set_text,
    switch,
)
from views.words import set_up_step

_PRESETS = "pad", "central", "minimal"


@dataclass
class HeadsetForm:
    board: str
    port: str
    montage: dict[int, str]
    sound: bool
    hands_free: bool
    gain: str = "auto"
    lsl_markers: bool = False
    strict: bool = False


class HeadsetEvents(Protocol):
    back: Action

    def find_dongle(self) -> None: ...
    def find_streams(self) -> None: ...
    def open_radio(self) -> None: ...
    def save(self) -> None: ...


def _about(channels: Sequence[str]) -> str:
    """What a montage offers. The figures are those of `cyton-weeks` in docs/accuracy.md."""
    if set(PAD_MONTAGE) <= set(channels):
        return tr("For imagery and the PIN pad. Owners did best on a rig wired nearly like this.")
    few = tr("On one good rig, three electrodes turned owners away three times as often as seven did.")
    other = tr("Owners did best on a rig wired nearly as the first montage in the list.")
    no_pad = " " + tr("Without two at the back, there is no PIN pad.")
    return (few if len(channels) < 5 else other) + ("" if reaches_the_back(channels) else no_pad)


class HeadsetView(Page):
    def __init__(
        self,
        parent: tk.Misc,
        events: HeadsetEvents,
        form: HeadsetForm,
        boards: Mapping[str, tuple[str, int]],
        first_run: bool,
        fixed: Mapping[str, Sequence[str]],
    ) -> None:
        """`boards` gives each one's label and inputs, `fixed` its maker's electrodes. `form` is edited."""
        step = f"{set_up_step(2)}. {tr('Which board do you have, and where are its electrodes?')}"
        about = step if first_run else tr("These settings belong to this computer.")
        super().__init__(parent, tr("Headset"), about, events.back)
        self._form, self._boards, self._fixed, self._events = form, boards, fixed, events
        self._streams: Mapping[str, Mapping[int, str]] = {}
        settings, *middle, drawing = columns(self.body, *(1, 1) if first_run else (6, 6, 7), gap=20)
        labels = {board: label for board, (label, _) in boards.items()}
        self.first = self._board = choice(
            settings, tr("Board"), "board", labels, form.board, self._board_changed
        )
        self._port_label = paragraph(settings, "", below=2)
        self._port = ttk.Combobox(settings, name="port", width=6)
        self._port.pack(fill="x", pady=(0, px(4)))
        self._port.set(form.port)
        self._port.bind("<<ComboboxSelected>>", lambda event: self._stream_chosen())
        hint(settings, tr("Leave it empty to use the one that is found."), below=4)
        self._find = button(settings, "", events.find_dongle, side="top")
        presets = {name: " ".join(NAMED_MONTAGES[name]) for name in _PRESETS} | {"": tr("Other electrodes")}
        place = settings if first_run else drawing
        self._preset = choice(place, tr("Electrodes"), "preset", presets, "", self._preset_chosen)
        self._gain: Choice | None = None
        if first_run:
            self._about = hint(settings, "", below=4)
            inputs = fold(settings, tr("Other electrodes, or another radio channel"))
        else:
            heading(inputs := middle[0], tr("Inputs"))
            self._add_advanced(settings)
        self._grid = row(inputs)
        if not first_run:
            self._about = hint(inputs, "")
        self._radio = button(
            row(inputs) if first_run else self.footer, tr("Radio channel…"), events.open_radio
        )
        self._head = Wiring(drawing, {}, False) if first_run else Head(drawing, self._toggle)
        self._wiring_hint = hint(drawing, "", below=0)
        button(
            self.footer, tr("Test the headset") if first_run else tr("Save"), events.save, "primary", "right"
        )
        self._board_changed()

    def _add_advanced(self, parent: tk.Misc) -> None:
        form = self._form
        gains = {"auto": tr("Automatic")} | {gain: gain for gain in ("24", "12", "8", "6", "4", "2", "1")}
        self._gain = choice(parent, tr("Gain of a Cyton"), "gain", gains, form.gain)
        switch(parent, tr("Sound with each cue"), form.sound, partial(setattr, form, "sound"))
        switch(parent, tr("Hands-free"), form.hands_free, partial(setattr, form, "hands_free"))
        hint(
            parent, tr("Clench your jaw or raise your eyebrows for two seconds to start or cancel."), below=0
        )
        switch(parent, tr("Send cues through LSL"), form.lsl_markers, partial(setattr, form, "lsl_markers"))
        switch(parent, tr("Strict guard"), form.strict, partial(setattr, form, "strict"))

    def read(self) -> HeadsetForm:
        self._form.port = self._port.get().strip()
        self._form.gain = self._gain.value if self._gain else self._form.gain
        return self._form

    def show_ports(self, ports: list[str], chosen: str | None) -> None:
        self._port.configure(values=ports)
        if chosen:
            set_text(self._port, chosen)

    def show_streams(self, streams: Mapping[str, Mapping[int, str]]) -> None:
        """By name, each with the electrodes that it names."""
        self._streams = streams
        self.show_ports(list(streams), None if self._port.get() in streams else next(iter(streams), None))
        self._stream_chosen()

    def _stream_chosen(self) -> None:
        named = self._streams.get(self._port.get())
        if named and not set(self._form.montage.values()) <= set(named.values()):
            self._form.montage = dict(enumerate(named.values()))
            self._board_changed()

    def _fit_to_board(self) -> None:
        stream, cyton, events = self._form.board == "lsl", self._form.board.startswith("cyton"), self._events
        self._port_label.configure(
            text=tr("Name of the stream") if stream else tr("Serial port, or Bluetooth address")
        )
        self._find.configure(
            text=tr("Find streams") if stream else tr("Find the dongle"),
            command=events.find_streams if stream else events.find_dongle,
        )
        pins = " " + tr("The wires go on the bottom row of pins.")
        how = tr("Choose from the lists, or click the head.")
        if isinstance(self._head, Wiring):
            how = tr("Each disc has its input's number.")
        self._wiring_hint.configure(text=how + pins if cyton else how)
        enable(self._radio, cyton)
        if self._gain:
            enable(self._gain, cyton)

    def _preset_chosen(self) -> None:
        if self._preset.value:
            self._form.montage = dict(enumerate(NAMED_MONTAGES[self._preset.value]))
            self._board_changed()

    def _board_changed(self) -> None:
        form = self._form
        if form.board != self._board.value and (electrodes := self._fixed.get(self._board.value)):
            form.montage = dict(enumerate(electrodes))
        to_stream = form.board != self._board.value == "lsl"
        form.board = self._board.value
        self._fit_to_board()
        if to_stream:
            self._events.find_streams()
        form.montage = {
            index: name for index, name in form.montage.items() if index < self._boards[form.board][1]
        }
        # Later inputs of a large board are wired from the terminal, and are kept.
        inputs = min(self._boards[form.board][1], MOST_CHANNELS)
        clear(self._grid)
        names = {"": "—"} | {name: name for name in (*POSITIONS, *form.montage.values())}
        self._inputs = []
        for index in range(inputs):
            line, column = index % 8, 2 * (index // 8)
            ttk.Label(self._grid, text=str(index + 1)).grid(
                row=line, column=column, padx=(px(12) if column else 0, px(6))
            )
            self._inputs.append(
                Choice(self._grid, f"input{index + 1}", names, form.montage.get(index, ""), self._wired)
            )
            self._inputs[-1].grid(row=line, column=column + 1, pady=px(2))
        self._wired()

    def _wired(self) -> None:
        later = {index: name for index, name in self._form.montage.items() if index >= len(self._inputs)}
        self._form.montage = {index: w.value for index, w in enumerate(self._inputs) if w.value} | later
        channels = tuple(self._form.montage.values())
        if isinstance(self._head, Wiring):
            self._head.show(self._form.montage, self._form.board.startswith(("cyton", "ganglion")))
        else:
            self._head.show(dict.fromkeys(channels))
        self._preset.choose(next((name for name in _PRESETS if NAMED_MONTAGES[name] == channels), ""))
        self._about.configure(text=_about(channels))

    def _toggle(self, name: str) -> None:
        """Take an electrode off its input, or put it on the first free one."""
        used = [widget for widget in self._inputs if widget.value == name]
        for widget in used or [widget for widget in self._inputs if not widget.value][:1]:
            widget.choose("" if used else name)
        self._wired()
