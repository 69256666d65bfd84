"""The emulated controllers, by the names of the `controller` parameter."""

from rhino_kinematics.hardware.emulator._device import Device
from rhino_kinematics.hardware.emulator._mark3 import Mark3Device

DEVICES: dict[str, type[Device]] = {"mark3": Mark3Device}
