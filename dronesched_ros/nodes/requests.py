"""The operator's requests, as calls of the dispatcher's services."""

from typing import Any

from dronesched_ros import srv
from dronesched_ros.dispatch.events import ConfirmLoading, Instruct
from dronesched_ros.model.errors import JobError

_SERVICES = {
    "confirm_loading": srv.ConfirmLoading,
    "add_order": srv.AddOrder,
    "cancel_order": srv.CancelOrder,
    **dict.fromkeys(("hold", "resume", "recall"), srv.InstructDrones),
}


class Requests:
    """Each method returns the future of the service's reply."""

    def __init__(self, node: Any) -> None:
        self._clients = {name: node.create_client(kind, name) for name, kind in _SERVICES.items()}

    def send(self, request: ConfirmLoading | Instruct) -> Any:
        if isinstance(request, ConfirmLoading):
            return self.call("confirm_loading", drone=request.drone, flight=request.flight or 0)
        return self.call(request.instruction, drone=request.drone or "")

    def call(self, service: str, **fields: Any) -> Any:
        if not self._clients[service].service_is_ready():
            raise JobError("The dispatcher is not there, so nothing was done.")
        return self._clients[service].call_async(_SERVICES[service].Request(**fields))
