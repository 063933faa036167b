"""What to put on a drone for one flight, in drop order, as CSV."""

import csv
import io

from dronesched_ros.flight.checked_plan import ScheduledFlight
from dronesched_ros.formats.exports.text import cell
from dronesched_ros.model.place import LatLon


def loading_sheet(sortie: ScheduledFlight, origin: LatLon) -> bytes:
    flight = sortie.flight
    rows = []
    for drop, (order, leg) in enumerate(zip(flight.stops, flight.legs, strict=False), 1):
        at = origin.to_globe(order.place)
        rows.append(
            {
                "drop": drop,
                "order": cell(order.id),
                "weight (kg)": round(order.weight, 4),
                "lat": round(at.lat, 7),
                "lon": round(at.lon, 7),
                "arrives (min)": round((sortie.start + leg.lands) / 60, 1),
                "flight": sortie.number,
                "drone": cell(sortie.drone),
                "depot": cell(flight.depot.id),
                "starts (min)": round(sortie.start / 60, 1),
                "battery (%)": round(flight.start_charge * 100, 1),
            }
        )
    text = io.StringIO()
    sheet = csv.DictWriter(text, list(rows[0]))
    sheet.writeheader()
    sheet.writerows(rows)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel takes it for a Windows code page
