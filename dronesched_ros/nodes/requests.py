"""The operator's requests, as calls of the dispatcher's services."""

from typing import Any

from dronesched_ros import msg, srv
from dronesched_ros.model.errors import InputError, JobError
from dronesched_ros.operations.requests import Abandon, CancelOrder, Confirm, Instruct, Request
from dronesched_ros.station.console import TypedOrder

_SERVICES = {
    "confirm_loading": srv.ConfirmLoading,
    "add_order": srv.AddOrder,
    "cancel_order": srv.CancelOrder,
    **dict.fromkeys(("hold", "resume", "recall", "abandon"), srv.InstructDrones),
}


class Requests:
    """The clients of those services."""

    def __init__(self, node: Any) -> None:
        self._clients = {name: node.create_client(kind, name) for name, kind in _SERVICES.items()}

    def send(self, request: Request | TypedOrder) -> Any:
        """Gives the future of the service's reply."""
        match request:
            case Confirm(drone, flight):
                return self._call("confirm_loading", drone=drone, flight=flight or 0)
            case Instruct(instruction, drone):
                return self._call(instruction, drone=drone or "")
            case Abandon():
                return self._call("abandon")
            case CancelOrder(order):
                return self._call("cancel_order", order=order)
            case TypedOrder(order, point, weight):
                place = msg.Place(latitude=point.lat, longitude=point.lon)
                return self._call("add_order", order=msg.Order(id=order, place=place, weight=weight))
        raise InputError("The dispatcher has no service for that.")

    def _call(self, service: str, **fields: Any) -> Any:
        if not self._clients[service].service_is_ready():
            raise JobError("The dispatcher is not there, so nothing was done.")
        return self._clients[service].call_async(_SERVICES[service].Request(**fields))
