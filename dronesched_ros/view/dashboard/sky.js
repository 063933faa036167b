// The drones on the map, with what is left of their missions.
"use strict";

const CROWD = 12; // with more in the air, names would hide the map

class Sky {
  constructor(map, glide, onChoose) {
    Object.assign(this, { map, glide, onChoose, marks: new Map(), canvas: L.canvas(), frame: 0 });
  }

  update(drones, chosen) {
    for (const drone of drones) {
      const mark = this.marks.get(drone.id) ?? (drone.at && this.add(drone));
      if (mark) this.move(mark, drone, drone.id === chosen);
    }
    this.map.getContainer().classList.toggle("crowded", drones.filter((drone) => drone.flying).length > CROWD);
    this.since = performance.now();
    cancelAnimationFrame(this.frame);
    this.animate();
  }

  add(drone) {
    const arrow = find("#aircraft").content.firstElementChild.cloneNode(true);
    const marker = pin(drone.at, "aircraft", 28, drone.id, arrow).addTo(this.map);
    marker.on("click", () => this.onChoose(drone.id));
    marker.getElement().style.setProperty("--colour", drone.colour);
    const path = L.polyline([], { renderer: this.canvas, interactive: false }).addTo(this.map);
    const mark = { marker, arrow, path, to: marker.getLatLng() };
    this.marks.set(drone.id, mark);
    return mark;
  }

  move(mark, drone, chosen) {
    const node = mark.marker.getElement();
    node.classList.toggle("parked", !drone.flying);
    node.classList.toggle("silent", !drone.inTouch);
    node.classList.toggle("chosen", chosen);
    setText(find(".name", node), drone.inTouch ? drone.id : `${drone.id}: no link`);
    mark.from = mark.marker.getLatLng();
    mark.to = drone.at ? L.latLng(drone.at) : mark.to;
    if (drone.speed > 1 && !mark.from.equals(mark.to)) {
      const [a, b] = [mark.from, mark.to].map((at) => this.map.project(at));
      mark.arrow.style.rotate = `${Math.atan2(b.x - a.x, a.y - b.y)}rad`;
    }
    mark.path.setLatLngs(drone.path.length ? [mark.from, mark.to, ...drone.path] : []).setStyle({
      color: drone.inTouch ? drone.colour : "#94a3b8",
      weight: chosen ? 4 : 2,
      opacity: drone.flying ? 0.85 : 0.45,
      dashArray: drone.flying && drone.inTouch ? null : "3 7",
    });
  }

  // Marks glide to the last reported position, and never past it.
  animate() {
    const part = Math.min(1, (performance.now() - this.since) / this.glide);
    const moving = [...this.marks.values()].filter(({ from, to }) => !from.equals(to));
    for (const { marker, from, to } of moving) {
      const between = [from.lat + (to.lat - from.lat) * part, from.lng + (to.lng - from.lng) * part];
      marker.setLatLng(part < 1 ? between : to);
    }
    if (part < 1 && moving.length) this.frame = requestAnimationFrame(() => this.animate());
  }
}
