"""Check that Linux has the libraries Qt needs. Standard library only, since `run.py` uses it."""

import ctypes
import os
import shutil
import sys

_ALWAYS = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_ON_X11 = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}
_DEBIAN_PACKAGES = {**_ALWAYS, **_ON_X11}


def missing_libraries(*, on_x11: bool) -> list[str]:
    if not sys.platform.startswith("linux"):
        return []
    return [name for name in (_DEBIAN_PACKAGES if on_x11 else _ALWAYS) if not _loads(name)]


def debian_packages(libraries: list[str]) -> list[str]:
    return [_DEBIAN_PACKAGES[name] for name in libraries]


def advice(libraries: list[str]) -> str:
    """Return a message on how to install the missing libraries on this system."""
    if shutil.which("apt-get"):
        how = f"sudo apt-get update && sudo apt-get install {' '.join(debian_packages(libraries))}"
    elif shutil.which("dnf") or shutil.which("zypper"):
        provided = " ".join(f"'{name}()(64bit)'" for name in libraries)
        how = f"sudo {'dnf' if shutil.which('dnf') else 'zypper'} install {provided}"
    else:
        how = f"the packages that hold {', '.join(libraries)}"
    return f"Qt needs system libraries that are missing. Install them with: {how}"


def uses_x11() -> bool:
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    return platform.startswith("xcb") or not (platform or os.environ.get("WAYLAND_DISPLAY"))


def why_no_window() -> str:
    """Return the reason why Qt would abort at start-up, or empty."""
    if not sys.platform.startswith("linux"):
        return ""
    if missing := missing_libraries(on_x11=uses_x11()):
        return advice(missing)
    if uses_x11() and not _can_connect_to_display():
        return "there is no display to open the window on; the commands in --help need none"
    return ""


def _loads(name: str) -> bool:
    try:
        ctypes.CDLL(name)
    except OSError:
        return False
    return True


def _can_connect_to_display() -> bool:
    if not os.environ.get("DISPLAY"):
        return False
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    # Left open: a bare X server resets when its last client leaves, and would refuse Qt.
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None)))
