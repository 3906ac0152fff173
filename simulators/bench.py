"""A usual laboratory bench, simulated: what the demo and the end-to-end tests run against."""

from pathlib import Path

from simulators.balances.sbi import Sbi22
from simulators.balances.sics import MtSics
from simulators.gauges import Digimatic, Sylvac, Thermometer
from simulators.machines import Hammer, Press
from simulators.modbus.cells import PlainCell
from simulators.modbus.inputs import HammerSensor, WaveshareAnalog
from simulators.modbus.temperature import AutonicsTk, OmronE5
from simulators.rack import Rack
from simulators.soil import Soil

__all__ = ["SimulatedBench", "Soil"]


class SimulatedBench(Rack):
    """Two balances, a press, a hammer, an oven, a bath and a water thermometer.

    The press moves `dial.displacement`, `lvdt.displacement`, `cell.force` and
    `ring.displacement`. The hammer moves `hammer.contact` and `hammer.force`.
    """

    def __init__(self, folder: Path, *, seed: int = 0, paced: bool = True) -> None:
        super().__init__(folder, seed=seed, paced=paced)
        self.press = Press(seed)
        self.hammer = Hammer(seed)

    def _populate(self) -> None:
        self.balance = self.add(MtSics, "balance")
        self.platform = self.add(Sbi22, "platform", capacity_g=35_000.0, resolution_g=0.1)
        self.add(Digimatic, "dial").follow(self.press.gauge_mm)
        self.add(PlainCell, "cell", tcp=True).follow(self.press.load_kn)
        self.add(Sylvac, "ring").follow(self.press.ring_mm)
        self.add(WaveshareAnalog, "lvdt", bus="rs485", baudrate=19200).follow(self.press.gauge_mm)
        sensor = self.add(HammerSensor, "hammer", bus="rs485")
        sensor.follow(self.hammer.contact, 1)
        sensor.follow(self.hammer.force_kn, 2)
        self.oven = self.add(OmronE5, "oven", bus="rs485")
        self.bath = self.add(AutonicsTk, "bath", bus="rs485")
        self.water = self.add(Thermometer, "water")
