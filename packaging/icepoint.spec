# PyInstaller's recipe for the bundle. make_bundle.py runs it in an environment that has Icepoint installed.
#
# The bundle is a folder and not one file, so that Qt's libraries can be replaced, as their licence requires.

import re
import sys
from importlib.metadata import distribution
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules, copy_metadata

HERE = Path(SPECPATH)

# Commands, pages, tools and procedures are imported by name, so all that the wheel holds goes in.
shipped = [file for file in distribution("icepoint").files if file.parts[0].isidentifier() and file.suffix != ".pyc"]
modules = [".".join(file.with_suffix("").parts).removesuffix(".__init__") for file in shipped if file.suffix == ".py"]
# Alembic reads the migrations as files.
data = [(str(file.locate()), str(file.parent)) for file in shipped if file.suffix != ".py" or "_migrations" in file.parts]
for library in ("pyvisa_py", "keyring.backends", "sqlalchemy.dialects.postgresql", "psycopg_binary"):
    modules += collect_submodules(library, filter=lambda name: "testsuite" not in name)
for library in ("numpy", "scipy", "pint", "pyvisa", "pyvisa-py"):  # their versions are read at run time
    data += copy_metadata(library)

found = Analysis(
    [str(HERE / "_start.py"), str(HERE / "_probe.py")],
    hiddenimports=modules,
    datas=data,
    # readline is under the GPL.
    excludes=["readline", "tkinter", "setuptools", "pkg_resources", "pyqtgraph.examples", "pyqtgraph.opengl"],
)

# Only these parts of Qt go in. Others come along with its plug-ins, and some of those are under the GPL alone.
QT_LIBRARIES = (
    "Core DBus Gui Network OpenGL OpenGLWidgets Pdf PdfWidgets PrintSupport Svg SvgWidgets Test WaylandClient Widgets "
    "WlShellIntegration XcbQpa"
).split()
UNWANTED_PLUGINS = re.compile(
    "virtualkeyboard|gtk3|eglfs|linuxfb|minimalegl|vkkhr|vnc|/(egldeviceintegrations|generic|networkinformation|tls)/"
)
# From a Linux system come the libraries of Python and of Qt's core, and X helpers that desktops often lack. Graphics,
# fonts and the C++ library must be the desktop's own, or its drivers fail to load.
SYSTEM_LIBRARIES = (
    "bz2 crypto expat ffi glib-2.0 gthread-2.0 lzma pcre2-8 sqlite3 ssl uuid xcb-cursor xcb-icccm xcb-image "
    "xcb-keysyms xcb-render-util xcb-util zstd"
).split()


def is_wanted(entry):
    name = Path(entry[0]).as_posix()
    if library := re.search(r"Qt6(\w+)\.(so|dll)", name):
        return library[1] in QT_LIBRARIES
    return not ("/plugins/" in name and UNWANTED_PLUGINS.search(name))


if sys.platform == "linux":
    found.exclude_system_libraries([f"lib{name}.so*" for name in SYSTEM_LIBRARIES])
archive = PYZ(found.pure)


def program(name, script, *, console):
    scripts = [entry for entry in found.scripts if entry[0] == script or Path(entry[1]).parent != HERE]
    icon = str(HERE / "icepoint.ico") if sys.platform == "win32" else None
    return EXE(archive, scripts, name=name, console=console, icon=icon, exclude_binaries=True, upx=False)


COLLECT(
    program("icepoint", "_start", console=True),
    program("icepoint-gui", "_start", console=False),
    program("icepoint-probe", "_probe", console=True),  # make_bundle.py removes it after the trial
    list(filter(is_wanted, found.binaries)),
    list(filter(is_wanted, found.datas)),
    name="Icepoint",
    upx=False,
)
