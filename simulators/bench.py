"""A usual laboratory bench, simulated: what the demo and the end-to-end tests run against."""

from collections.abc import Sequence
from pathlib import Path

from simulators.balances.sbi import Sbi22
from simulators.balances.sics import MtSics
from simulators.device import Device
from simulators.gauges import Digimatic, Gauge, Sylvac, Thermometer
from simulators.machines import Hammer, Press
from simulators.modbus.cells import PlainCell, Transmitter
from simulators.modbus.inputs import (
    Adam4117,
    AutonicsCt,
    HammerSensor,
    WaveshareAnalog,
    WaveshareIo,
)
from simulators.modbus.temperature import AutonicsTk, OmronE5
from simulators.rack import Rack, toml_table
from simulators.soil import Soil

__all__ = ["Bench", "SimulatedBench", "Soil"]

_GAUGES = (Gauge, WaveshareAnalog, Adam4117)
_CELLS = (PlainCell, Transmitter)


class Bench(Rack):
    """The named protocols, each wired to the press or the hammer if it measures one."""

    def __init__(
        self,
        folder: Path,
        protocols: Sequence[str] = (),
        *,
        seed: int = 0,
        paced: bool = True,
        tcp: bool = False,
    ) -> None:
        super().__init__(folder, seed=seed, paced=paced)
        self.press = Press(seed)
        self.hammer = Hammer(seed)
        self._protocols = protocols
        self._tcp = tcp

    def configuration_toml(self) -> str:
        """A whole configuration file, with a press if there is both a load cell and a gauge."""
        tables = ['[bench]\nname = "simulated"\ndata_dir = "simulated-data"\n']
        tables.append(self.instruments_toml())
        cells = [name for name, device in self.devices.items() if isinstance(device, _CELLS)]
        gauges = [name for name, device in self.devices.items() if isinstance(device, _GAUGES)]
        if cells and gauges:
            channels = {"load": f"{cells[0]}.force", "penetration": f"{gauges[0]}.displacement"}
            tables.append(toml_table("presses", {"id": "press"} | channels))
        return "\n".join(tables)

    def _populate(self) -> None:
        for index, protocol in enumerate(self._protocols):
            repeats = self._protocols[:index].count(protocol)
            name = f"{protocol}-{repeats + 1}" if repeats else protocol
            self._wire(self.add(protocol, name, tcp=self._tcp))

    def _wire(self, device: Device) -> None:
        if isinstance(device, _GAUGES):
            device.follow(self.press.gauge_mm)
        elif isinstance(device, _CELLS):
            device.follow(self.press.load_kn)
        elif isinstance(device, WaveshareIo):
            device.follow(self.hammer.contact)
        elif isinstance(device, HammerSensor):
            device.follow(self.hammer.contact)
            device.follow(self.hammer.force_kn, channel=2)
        elif isinstance(device, AutonicsCt):
            device.follow(self.hammer.elapsed_s)
            device.follow(self.hammer.contact, channel=2)


class SimulatedBench(Bench):
    """Two balances, a press, a hammer, an oven, a bath and a water thermometer.

    The press moves `dial.displacement`, `lvdt.displacement`, `cell.force` and
    `ring.displacement`. The hammer moves `hammer.contact` and `hammer.force`.
    """

    def __init__(self, folder: Path, *, seed: int = 0, paced: bool = True) -> None:
        super().__init__(folder, seed=seed, paced=paced)

    def _populate(self) -> None:
        self.balance = self.add(MtSics, "balance")
        self.platform = self.add(Sbi22, "platform", capacity_g=35_000.0, resolution_g=0.1)
        self._wire(self.add(Digimatic, "dial"))
        self._wire(self.add(PlainCell, "cell", tcp=True))
        self.add(Sylvac, "ring").follow(self.press.ring_mm)
        self._wire(self.add(WaveshareAnalog, "lvdt", bus="rs485", baudrate=19200))
        self._wire(self.add(HammerSensor, "hammer", bus="rs485"))
        self.oven = self.add(OmronE5, "oven", bus="rs485")
        self.bath = self.add(AutonicsTk, "bath", bus="rs485")
        self.water = self.add(Thermometer, "water")
