"""The plugin protocol: the messages, the handshake and the server."""

import io
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, Callable, Mapping, NoReturn

import grpc
import numpy as np
from google.protobuf import descriptor_pb2, message_factory
from numpy.typing import NDArray

from .errors import NotInstalled, Refusal, describe

PROTOCOL_VERSION = 1
PACKAGE = "headroom.plugin.v1."

# The compiled form of headroom.proto. Unlike generated code, it suits every version of protobuf.
CONTRACT = descriptor_pb2.FileDescriptorSet.FromString(Path(__file__).with_name("headroom.binpb").read_bytes())
MESSAGES = {name.removeprefix(PACKAGE): kind for name, kind in message_factory.GetMessages(CONTRACT.file).items()}

Vector = NDArray[np.float64]
Clock = Callable[[], float]  # the seconds that a call has left: none once it is cancelled
Method = Callable[[Any, Clock], Any]  # from a request to its response


def vector(field: Any, kind: type = np.float64) -> NDArray[Any]:
    """Copy a repeated field."""
    return np.fromiter(field, kind, len(field))


def serve(service: str, methods: Mapping[str, Method]) -> NoReturn:
    """Answer the host's calls, one at a time, until it goes away."""
    if os.environ.get("HEADROOM_PLUGIN") != "reserve-before-the-call":
        sys.exit("This is a Headroom plugin; the host starts it. Try: headroom plugins check PATH")
    handlers = {
        name: grpc.unary_unary_rpc_method_handler(partial(_answer, name, method)) for name, method in methods.items()}
    server = grpc.server(
        ThreadPoolExecutor(max_workers=1),
        handlers=[grpc.method_handlers_generic_handler(PACKAGE + service, handlers)],
        options=[("grpc.max_receive_message_length", -1)])
    socket = Path(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "plugin")
    server.add_insecure_port(f"unix:{socket}")
    server.start()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)  # so that the log has all that was printed before a crash
    print(f"1|{PROTOCOL_VERSION}|unix|{socket}|grpc", flush=True)
    # The host holds standard input open for as long as it wants the plugin. A call in progress is not waited for.
    sys.stdin.buffer.read()
    os._exit(0)


def _answer(name: str, method: Method, request: bytes, context: Any) -> bytes:
    def seconds_left() -> float:
        return float(min(context.time_remaining(), 1e9)) if context.is_active() else 0.0

    try:
        return bytes(method(MESSAGES[name + "Request"].FromString(request), seconds_left).SerializeToString())
    except BaseException as error:  # even sys.exit, which would end this thread alone and leave the host waiting
        context.set_code(_code(name, error))
        context.set_details(describe(error)[:2000])
        return b""


def _code(method: str, error: BaseException) -> Any:
    if isinstance(error, NotInstalled) and method == "Info":
        return grpc.StatusCode.FAILED_PRECONDITION
    return grpc.StatusCode.INVALID_ARGUMENT if isinstance(error, Refusal) else grpc.StatusCode.ABORTED
