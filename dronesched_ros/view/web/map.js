// The Leaflet map of a scene. Leaflet takes a string for HTML, so it is only ever given elements.
"use strict";

const ORDER_STYLES = {
  waiting: { color: "#64748b", fillColor: "#fff" },
  planned: { color: "#334155", fillColor: "#fff" },
  loaded: { color: "#1d4ed8", fillColor: "#bfd3ff" },
  delivered: { color: "#15803d", fillColor: "#4ade80" },
  unconfirmed: { color: "#b45309", fillColor: "#fcd34d" },
  undelivered: { color: "#b91c1c", fillColor: "#f87171" },
  unserved: { color: "#b91c1c", fillColor: "#f87171" },
};
const FEW_ORDERS = 40; // up to here, each is named on the map
const ZONE_STYLE = { color: "#dc2626", fillColor: "#fecaca" };

function makeMap(scene, legend, options = {}) {
  const view = scene.tiles ? { maxZoom: 19 } : { crs: L.CRS.Simple, minZoom: -14, maxZoom: 3 };
  const map = L.map("map", { zoomSnap: 0.1, ...view, ...options });
  map.attributionControl.setPrefix("Leaflet");
  // Zones and orders share a canvas, as only the top canvas is told of the pointer.
  map.createPane("places").style.zIndex = 450;
  map.placeCanvas = L.canvas({ pane: "places", tolerance: 4 });
  map.showAll = () => map.fitBounds(scene.bounds, { paddingTopLeft: [56, 44], paddingBottomRight: [56, 64], maxZoom: scene.tiles ? 17 : 0 });
  map.showAll();
  if (scene.tiles) {
    const host = scene.tiles.split("/")[2].replace("{s}.", "");
    L.tileLayer(scene.tiles, { maxZoom: 19, opacity: 0.75, attribution: `Tiles: ${host}` }).addTo(map);
  } else {
    drawGrid(map, scene.grid);
  }
  L.control.scale({ imperial: false }).addTo(map);
  for (const zone of scene.zones) drawZone(map, zone);
  for (const depot of scene.depots) pin(depot.at, "depot", 14, depot.id).addTo(map);
  const keys = legend.map((state) => [state, ORDER_STYLES[state]]);
  if (scene.zones.length) keys.push(["no-fly", ZONE_STYLE]);
  if (keys.length) addControl(map, "bottomright", drawLegend(keys));
  if (scene.wind) addControl(map, "topright", drawWind(scene.wind));
  addControl(map, "topleft", fitButton(map));
  return map;
}

function pin(at, className, size, name, ...parts) {
  const html = element("div", "", ...parts, element("span", "name clip", name));
  const icon = L.divIcon({ html, className: `pin ${className}`, iconSize: [size, size] });
  return L.marker(at, { icon, keyboard: false });
}

function withTip(layer, text) {
  return layer.bindTooltip(() => element("span", "", text()), { sticky: true });
}

function orderDot(map, id, at, state, count) {
  const size = count > 300 ? { radius: 2.5, weight: 1 } : { radius: 5.5, weight: 2 };
  const dot = L.circleMarker(at, { renderer: map.placeCanvas, fillOpacity: 1, ...size, ...ORDER_STYLES[state] });
  if (count <= FEW_ORDERS) {
    const caption = pin(at, "caption", 10, id);
    L.setOptions(caption, { interactive: false });
    dot.on("add", () => caption.addTo(map)).on("remove", () => caption.remove());
    dot.on("move", ({ latlng }) => caption.setLatLng(latlng));
  }
  return dot;
}

function drawZone(map, zone) {
  const look = zone.keepIn ? { fill: false, dashArray: "8 6", weight: 2 } : { fillOpacity: 0.4, weight: 1.2 };
  const shape = L.polygon(zone.rings, { renderer: map.placeCanvas, ...ZONE_STYLE, ...look });
  withTip(shape, () => `${zone.keepIn ? "Stay inside" : "No-fly"}: ${zone.name}`).addTo(map);
}

function drawGrid(map, step) {
  const centre = map.getCenter();
  const [north, east] = [centre.lat, centre.lng].map((metres) => Math.round(metres / step) * step);
  const reach = 40 * step;
  const lines = [];
  for (let offset = -reach; offset <= reach; offset += step) {
    lines.push([[north + offset, east - reach], [north + offset, east + reach]]);
    lines.push([[north - reach, east + offset], [north + reach, east + offset]]);
  }
  const renderer = L.svg({ pane: "tilePane" });
  L.polyline(lines, { renderer, color: "#e3e8ef", weight: 1, interactive: false }).addTo(map);
}

function drawLegend(keys) {
  const entries = keys.map(([name, style]) => {
    const dot = element("i", style === ZONE_STYLE ? "area" : "");
    Object.assign(dot.style, { color: style.color, background: style.fillColor });
    return element("span", "", dot, name);
  });
  return element("div", "map-note legend", ...entries);
}

function drawWind(wind) {
  const arrow = element("b", "", "↓");
  arrow.style.transform = `rotate(${wind.from}deg)`;
  return element("div", "map-note wind", arrow, `Forecast wind ${wind.speed.toFixed(1)} m/s from ${Math.round(wind.from)}°`);
}

function fitButton(map) {
  const button = element("a", "", "⌂");
  Object.assign(button, { href: "#", title: "Show everything", role: "button" });
  L.DomEvent.on(button, "click", L.DomEvent.stop).on(button, "click", map.showAll);
  return element("div", "leaflet-bar", button);
}

function addControl(map, position, node) {
  Object.assign(L.control({ position }), { onAdd: () => node }).addTo(map);
}
