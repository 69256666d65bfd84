"""The emulated controllers, by the names of the `controller` parameter."""

from rhino_kinematics.hardware.emulator._device import Device
from rhino_kinematics.hardware.emulator._mark3 import Mark3Device
from rhino_kinematics.hardware.emulator._mark4 import Mark4Device
from rhino_kinematics.hardware.emulator._megamotor6 import MegaMotor6Device

DEVICES: dict[str, type[Device]] = {
    "mark3": Mark3Device,
    "mark4": Mark4Device,
    "megamotor6": MegaMotor6Device,
}
