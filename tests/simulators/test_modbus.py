"""Expected frames follow the makers' register maps; their CRCs were computed apart from ours."""

import minimalmodbus
import pytest

h = bytes.fromhex


@pytest.fixture
def master(connect):
    def open_master(unit):
        return minimalmodbus.Instrument(connect(unit).serial, unit.device_id)

    return open_master


@pytest.mark.parametrize(
    ("protocol", "values", "request_", "reply"),
    [
        ("laumas-tlb", [-0.125], "01 03 0006 0003 E5CA", "01 03 06 0980 0000 007D E013"),
        ("dini-argeo-dgt", [3.055], "01 04 0000 0005 3009", "01040A 00000BEF 00000BEF 0004 BC12"),
        ("waveshare-analog-8ch", [25], "01 04 0000 0001 31CA", "01 04 02 2710"),
        ("xy-md02", [30.5, 54.6], "01 04 0001 0002 200B", "01 04 04 0131 0222 2ACE"),
        ("xy-md02", [-20.5], "01 04 0001 0002 200B", "01 04 04 FF33"),
        ("autonics-tk", [105], "01 04 03E8 0003 307B", "01 04 06 041A 0001 0000 6915"),
        ("autonics-ct", [60], "01 04 03EB 0002 01BB", "01 04 04 EA60 0000 CF82"),
        ("autonics-ct", [60], "01 05 0000 FF00 8C3A", "01 05 0000 FF00 8C3A"),
        ("waveshare-io-8ch", [0], "01 02 0000 0008 79CC", "01 02 01 00 A188"),
        ("waveshare-io-8ch", [1], "01 02 0000 0008 79CC", "01 02 01 01 6048"),
        ("modbus", [0], "01 03 0006 0003 E5CA", "01 83 02 C0F1"),
    ],
)
def test_rtu_frames(rack, connect, protocol, values, request_, reply):
    unit = rack.add(protocol)
    for channel, value in enumerate(values, 1):
        unit.set(value, channel)
    connect(unit).expect(h(request_), h(reply))


def test_omron_flags_a_broken_sensor_beside_a_likely_value(rack, connect):
    oven = rack.add("omron-e5cc")
    oven.set(105)
    oven.set_fault("device-fault")
    connect(oven).expect(h("01 03 2000 0002 CFCB"), h("01 03 04 041A 0040 DB34"))


def test_a_request_is_found_after_noise_and_a_bad_checksum(rack, connect):
    unit = rack.add("waveshare-io-8ch")
    noise = h("FF 10 00") + h("01 02 0000 0008 79CD")
    connect(unit).expect(noise + h("01 02 0000 0008 79CC"), h("01 02 01 00 A188"))
    assert unit.commands == [h("01 02 0000 0008 79CC")]


def test_tcp_repeats_the_transaction_and_refuses_a_short_request(rack, connect):
    cell = rack.add("modbus", tcp=True)
    cell.set(-0.002)
    client = connect(cell)
    client.expect(h("ABCD 0000 0006 01 03 0000 0002"), h("ABCD 0000 0007 01 03 04 FFFFFFFE"))
    client.expect(h("0001 0000 0002 01 03"), h("0001 0000 0003 01 83 03"))


def test_units_share_a_line_and_leave_it_one_by_one(rack, master):
    oven, bath = rack.add("omron-e5cc", bus="rs485"), rack.add("autonics-tk", bus="rs485")
    oven.set(-0.1)
    bath.set(20)
    assert oven.port == bath.port
    assert master(oven).read_long(0, signed=True) == -1
    oven.unplug()
    assert master(bath).read_register(0x03E8, 1, functioncode=4) == 20
    assert len(oven.commands) == len(bath.commands) == 1


@pytest.mark.parametrize("protocol", ["seneca-z-sg", "seneca-z-sg2"])
def test_seneca_sends_a_float(rack, master, protocol):
    cell = rack.add(protocol)
    cell.set(8.8)
    assert master(cell).read_float(63) == 8800


def test_adam_4117_is_offset_binary(rack, master):
    unit = rack.add("advantech-adam-4117")
    unit.set(25, channel=1)
    unit.set(-25, channel=3)
    assert master(unit).read_registers(0, 3) == [0xFFFF, 0x8000, 0]


def test_laumas_zeroes_and_flags_overload(rack, master):
    cell = rack.add("laumas-tlb")
    cell.set(1)
    client = master(cell)
    client.write_register(5, 8)
    assert cell.commands == [h("01 10 0005 0001 02 0008 A7C3")]
    assert client.read_long(7) == 0
    cell.set_fault("overload")
    assert client.read_register(6) & 0b1100 == 0b1100


def test_dini_argeo_ignores_a_repeated_command_until_0_is_written(rack, master):
    cell = rack.add("dini-argeo-dgt")
    client = master(cell)
    nets = []
    for load_kn, command in [(1, 2), (3, 2), (3, 0), (3, 2)]:
        cell.set(load_kn)
        client.write_register(0, command)
        nets.append(client.read_long(2, functioncode=4))
    assert nets == [0, 2000, 2000, 0]


def test_autonics_tk_sends_its_sentinel(rack, master):
    bath = rack.add("autonics-tk")
    bath.set_fault("underload")
    assert master(bath).read_register(0x03E8, functioncode=4, signed=True) == -30000
