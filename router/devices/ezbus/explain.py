"""Its messages in words."""

from router.devices.ezbus import protocol
from router.devices.ezbus.protocol import ALL, MASTER_LED, Op


def explain(sysex: bytes) -> str:
    message = protocol.parse(sysex)
    assert message
    unit = "all units" if message.unit == ALL else f"unit {message.unit}"
    return f"{unit}, {_meaning(message.op, message.data)}"


def _meaning(op: Op, data: bytes) -> str:
    match op:
        case Op.SET_DEVICE_ID:
            return f"the next unit takes device ID {data[0]}"
        case Op.UNIQUE_ID:
            return f"unique ID {data.decode()!r}"
        case Op.SET_LEDS:
            v_button, select = divmod(data[0], 16)
            lit = select + 1 if select < MASTER_LED else "master" if select == MASTER_LED else "off"
            return f"Select LED {lit}, V-button LED {v_button + 1}"
        case Op.SET_LCD:
            return f"display from cell {data[1] + 1}: {data[2:].decode()!r}"
        case Op.MIX_REQUEST:
            return f"request for mix {data[0]}"
        case Op.MIX:
            return f"mix {data[0]}"
    return op.name.lower().replace("_", " ")
