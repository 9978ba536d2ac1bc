"""Bytes in and out through PyVISA: a vendor's library where one is installed, else pyvisa-py."""

import contextlib
import os
import re
import select
import socket
import threading
from functools import cache
from typing import Any

from budgets.errors import InputError
from instruments.drivers._replies import shown
from instruments.drivers._setup import LinkSettings
from resources.language import _

__all__ = ["Port", "is_serial", "list_addresses", "open_port", "visa_address"]

_CHUNK = 4096
_LOCAL_BUSES = ("ASRL", "GPIB", "USB")
_manager_lock = threading.Lock()


def list_addresses() -> list[str]:
    """Return the serial ports and the GPIB and USB instruments of this computer. No network is searched."""
    manager = _manager()
    found: list[str] = []
    for bus in _LOCAL_BUSES:
        # A bus whose system driver is missing or broken must not hide the others.
        with contextlib.suppress(Exception):
            found += _listed(manager, bus)
    return sorted(set(found))


def _listed(manager: Any, bus: str) -> list[str]:
    from pyvisa.constants import InterfaceType
    from pyvisa_py.highlevel import PyVisaLibrary  # type: ignore[import-untyped]
    from pyvisa_py.sessions import Session  # type: ignore[import-untyped]

    if isinstance(manager.visalib, PyVisaLibrary):
        # Its own list_resources broadcasts on the network, whatever the filter.
        return list(Session.get_session_class(InterfaceType[bus.lower()], "INSTR").list_resources())
    return list(manager.list_resources(f"{bus}?*::INSTR"))


def visa_address(typed: str) -> str:
    """Return the VISA address for what a user typed: such an address, a serial port, or host:port."""
    from pyvisa.rname import InvalidResourceName, parse_resource_name

    address = re.sub(r"(?i)::(INSTR|SOCKET)$", lambda kind: kind[0].upper(), typed.strip())
    if port := re.fullmatch(r"(?i:COM)([0-9]+)|(/dev/\S+)", address):
        address = f"ASRL{port[1] or port[2]}::INSTR"
    elif host := re.fullmatch(r"([\w.-]+):([0-9]{1,5})", address):
        address = f"TCPIP::{host[1]}::{host[2]}::SOCKET"
    with contextlib.suppress(InvalidResourceName, ValueError, IndexError):
        if address.isprintable():
            return str(parse_resource_name(address))
    raise InputError(
        _("“{address}” is not an address. Examples: COM3, GPIB0::9::INSTR, 192.0.2.7:5025.").format(
            address=shown(typed)
        )
    )


def is_serial(address: str) -> bool:
    """Whether a VISA address is that of a serial port."""
    return address.startswith("ASRL")


def _manager() -> Any:
    with _manager_lock:
        return _manager_of(os.environ.get("PYVISA_LIBRARY", ""))


@cache
def _manager_of(library: str) -> Any:
    """It is never closed, since that would close every instrument."""
    import pyvisa

    try:
        return pyvisa.ResourceManager(library)
    except (OSError, ValueError, pyvisa.Error):
        return pyvisa.ResourceManager("@py")


class Port:
    """A bus on which a reply is a message that waits until it is fetched: GPIB, USB, VXI-11, HiSLIP."""

    def __init__(self, resource: Any) -> None:
        self._resource = resource

    def send(self, data: bytes) -> None:
        """Write the bytes as they are."""
        self._resource.write_raw(data)

    def receive(self, wait_s: float) -> bytes:
        """Return the next bytes, or none after the wait. With no wait, return only what came unasked."""
        if not wait_s:
            return b""
        usual_ms, self._resource.timeout = self._resource.timeout, max(1.0, wait_s * 1000)
        try:
            data = self._read(_CHUNK)
        finally:
            self._resource.timeout = usual_ms
        ended_by_bus = 0 < len(data) < _CHUNK and not data.endswith(b"\n")
        return data + b"\n" if ended_by_bus else data

    def clear(self) -> bool:
        """Make the instrument forget the replies that it owes, and say whether that is possible here."""
        from pyvisa import VisaIOError

        try:
            self._resource.clear()
        except (VisaIOError, NotImplementedError):
            return False
        return True

    def close(self) -> None:
        """Let go of the link, in whatever state it is."""
        with contextlib.suppress(Exception):
            self._resource.close()

    def _read(self, count: int) -> bytes:
        from pyvisa import VisaIOError
        from pyvisa.constants import StatusCode

        try:
            with self._resource.ignore_warning(StatusCode.success_max_count_read):
                return bytes(self._resource.visalib.read(self._resource.session, count)[0])
        except VisaIOError as error:
            if error.error_code == StatusCode.error_timeout:
                return b""
            raise


class _Stream(Port):
    """A serial port or a vendor's socket. It is read byte by byte, because VISA drops a part that times out."""

    def receive(self, wait_s: float) -> bytes:
        if wait_s:
            return self._read(1)
        if hasattr(type(self._resource), "bytes_in_buffer"):
            return self._read(1) if self._resource.bytes_in_buffer else b""
        usual_ms, self._resource.timeout = self._resource.timeout, 0
        try:
            return self._read(1)
        finally:
            self._resource.timeout = usual_ms

    def clear(self) -> bool:
        return False


class _Socket(_Stream):
    """A socket of pyvisa-py, which can neither switch Nagle's delay off nor tell a closed peer from a silent one."""

    def __init__(self, resource: Any, connection: socket.socket) -> None:
        super().__init__(resource)
        self._connection = connection
        if code := connection.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
            raise OSError(code, os.strerror(code))
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def receive(self, wait_s: float) -> bytes:
        if not select.select([self._connection], [], [], wait_s)[0]:
            return b""
        waiting = len(self._connection.recv(_CHUNK, socket.MSG_PEEK))
        if not waiting:
            raise ConnectionError(_("the instrument closed the connection"))
        return self._read(waiting)


def open_port(address: str, settings: LinkSettings) -> Port:
    """Open a VISA address. A failure raises whatever the VISA library does."""
    timeout_ms = round((settings.timeout_s or 0) * 1000)
    resource = _manager().open_resource(address, open_timeout=timeout_ms)
    try:
        resource.timeout = timeout_ms
        if is_serial(address):
            _set_serial(resource, settings)
            return _Stream(resource)
        if address.endswith("::SOCKET"):
            session = getattr(resource.visalib, "sessions", {}).get(resource.session)
            connection = getattr(session, "interface", None)
            return _Socket(resource, connection) if isinstance(connection, socket.socket) else _Stream(resource)
        resource.read_termination = "\n"
        port = Port(resource)
        port.clear()
    except Exception:
        Port(resource).close()
        raise
    return port


def _set_serial(resource: Any, settings: LinkSettings) -> None:
    from pyvisa.constants import ControlFlow, Parity, StopBits

    resource.baud_rate = settings.baud
    resource.data_bits = settings.data_bits
    resource.parity = Parity[str(settings.parity)]
    resource.stop_bits = StopBits.two if settings.stop_bits == 2 else StopBits.one
    resource.flow_control = ControlFlow[str(settings.handshake).replace("-", "_")]
