"""Build script for pip and colcon; package.xml holds the version and the maintainer."""

from glob import glob
from pathlib import Path
from xml.etree import ElementTree

from setuptools import find_packages, setup

NAME = "rhino_kinematics"
MANIFEST = {tag.tag: tag for tag in ElementTree.parse(Path(__file__).with_name("package.xml")).iter()}

setup(
    name=NAME,
    version=MANIFEST["version"].text,
    description=MANIFEST["description"].text,
    maintainer=MANIFEST["maintainer"].text,
    maintainer_email=MANIFEST["maintainer"].get("email"),
    license=MANIFEST["license"].text,
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    package_data={NAME: ["py.typed", "settings/*.rviz"], f"{NAME}.standalone": ["*.xml", "interfaces/*/*/*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        (f"share/{NAME}/launch", glob("launch/*.launch.py")),
        (f"share/{NAME}/config", glob("config/*")),
    ],
    install_requires=["numpy", "transforms3d", "pyserial", "PyYAML"],
    # colcon picks pytest as the runner when it finds it here.
    extras_require={"test": ["pytest", "hypothesis"]},
    entry_points={
        "console_scripts": [
            f"rhino = {NAME}.cli._main:main",
            f"kinematics_node = {NAME}.cli._nodes:kinematics_node",
            f"driver_node = {NAME}.cli._nodes:driver_node",
            f"detector_node = {NAME}.cli._nodes:detector_node",
            f"demo_node = {NAME}.cli._nodes:demo_node",
        ]
    },
)
